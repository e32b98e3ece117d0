import csv
import importlib.util
import os
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import glcip
from glcip.model.problem import Problem

SCRIPTS = Path(__file__).parents[2] / "benchmarks"


def test_the_workbook_gives_the_published_record(data, tmp_path):
    made, folder = tmp_path / "known.csv", data / "benchmark"
    script = SCRIPTS / "make_reference.py"
    subprocess.run([sys.executable, script, folder / "final_results.xlsx", made], check=True)
    ours, theirs = (
        {(*row[:5], bool(row[5])) for row in csv.reader(path.read_text().splitlines())}
        for path in (made, folder / "best_known.csv")
    )
    assert (len(ours), ours) == (811, theirs)


@pytest.mark.parametrize(("name", "package"), [("cpsat", "ortools"), ("highs", "highspy")])
@pytest.mark.parametrize(("alpha", "gamma"), [(0.5, 1.1), (1.0, 0.9)])
def test_a_baseline_proves_the_same_optimum(name, package, alpha, gamma):
    python = os.environ.get("GLCIP_BASELINES_PYTHON")
    if not python and not importlib.util.find_spec(package):
        pytest.skip(f"needs {package}: set GLCIP_BASELINES_PYTHON to a Python that has it")
    run_baseline = runpy.run_path(str(SCRIPTS / "compare_baselines.py"))["run_baseline"]
    instance = glcip.generate("small-world", nodes=10, degree=4, seed=3)
    result = glcip.solve(instance, alpha=alpha, gamma=gamma)
    problem = Problem.of(instance, gamma, result.target)
    cost, bound, _ = run_baseline(name, python or sys.executable, problem, 60, 1)
    assert cost == bound == result.cost
