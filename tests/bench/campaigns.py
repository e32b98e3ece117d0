"""What the tests of campaigns share."""

import json
import subprocess
import sys
import time
from contextlib import contextmanager

import glcip
from glcip.io.formats.benchmark import write_benchmark

# What depends on the clock.
_TIMED = ("seconds", "history", "details")


def write_networks(folder, count=2, nodes=20, degree=4):
    folder.mkdir(exist_ok=True)
    for seed in range(count):
        instance = glcip.generate("small-world", nodes=nodes, degree=degree, seed=seed)
        write_benchmark(instance, folder / f"net{seed}", [nodes, degree, 0.1, 1, 10, 0, seed])
    return folder


def lines_of(log):
    return [json.loads(line) for line in log.read_text().splitlines()]


def untimed(log):
    kept = ({k: v for k, v in line.items() if k not in _TIMED} for line in lines_of(log))
    return sorted(map(json.dumps, kept))


def count_lines(log):
    return log.read_bytes().count(b"\n") if log.exists() else 0


def wait_for(condition, seconds=300):
    """The condition's first true value. The wait is long since kernels may need compiling."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


@contextmanager
def started(module, *arguments, **options):
    command = [sys.executable, "-m", module, *map(str, arguments)]
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def is_gone(process):
    import psutil

    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
