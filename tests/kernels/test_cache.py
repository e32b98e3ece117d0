"""A stale, damaged or unwritable cache of kernels costs a recompile, and nothing else."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import glcip

# A kernel that takes a constant from a module without any kernel.
KERNEL = """
from glcip.kernels.jit import kernel
from glcip.model.numbers import NEVER

@kernel
def never():
    return NEVER
"""
CALL = """
import logging
logging.basicConfig()
logging.getLogger("glcip.compiling").setLevel("INFO")
from glcip.toy import never
print(never())
"""


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    """A copy of the package, with one kernel compiled."""
    folder = tmp_path_factory.mktemp("compiled")
    uncompiled = shutil.ignore_patterns("__pycache__", "assets")
    shutil.copytree(Path(glcip.__file__).parent, folder / "glcip", ignore=uncompiled)
    (folder / "glcip/toy.py").write_text(KERNEL)
    assert call(folder) == (2**61, True)
    return folder


@pytest.fixture
def installed(compiled, tmp_path):
    return shutil.copytree(compiled, tmp_path / "installed")


def call(folder, before=""):
    """The kernel's answer in a new process, and whether that had to compile it."""
    settings = {name: value for name, value in os.environ.items() if "NUMBA" not in name}
    command = [sys.executable, "-c", before + CALL]
    ran = subprocess.run(command, cwd=folder, env=settings, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
    return int(ran.stdout), "Compiling" in ran.stderr


def cached(folder):
    return list(folder.rglob("toy.*.nb?"))


def test_a_second_run_compiles_nothing_and_does_not_say_so(installed):
    assert call(installed) == (2**61, False)


def test_a_changed_constant_in_another_module_is_noticed(installed):
    numbers = installed / "glcip/model/numbers.py"
    numbers.write_text(numbers.read_text().replace("NEVER = 2**61", "NEVER = 61"))
    assert call(installed) == (61, True)


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda code: code[:-900] + bytes(400) + code[-500:]],
    ids=["empty", "overwritten"],
)
def test_a_damaged_file_is_compiled_again(installed, damage):
    for path in cached(installed):
        path.write_bytes(damage(path.read_bytes()))
    assert call(installed) == (2**61, True)


@pytest.mark.skipif(sys.platform == "win32", reason="limits the size of files")
def test_a_full_disk_leaves_no_file_and_no_error(installed):
    for path in cached(installed):
        path.unlink()
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"
    assert call(installed, "import sys; sys.dont_write_bytecode = True; " + full) == (2**61, True)
    assert not list(installed.rglob("toy.never*"))
