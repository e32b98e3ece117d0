"""glcip beside pynetim's OPIM-C and IMM, on one thread, with CyNetDiff judging every plan.

`--python` names an interpreter that has pynetim and cynetdiff. A row gives the median seconds for
the guarantee of 1 - 1/e - epsilon, and the mean reach of the plans. After each rival comes glcip
with that rival's seconds as its limit.
"""

import argparse
import itertools
import json
import subprocess
import sys
import time
from functools import partial
from pathlib import Path
from statistics import median

import glcip

WORKER = Path(__file__).parent / "baselines" / "with_pynetim.py"


def ask(python, graph, timeout=None, **job):
    """The worker's answer, or None if it takes too long."""
    job |= {"starts": graph.out_start.tolist(), "heads": graph.out_node.tolist()}
    options = {"input": json.dumps(job), "stdout": subprocess.PIPE, "text": True, "check": True}
    try:
        return json.loads(subprocess.run([python, WORKER], timeout=timeout, **options).stdout)
    except subprocess.TimeoutExpired:
        return None


def ours(instance, count, repeats, **keywords):
    for seed in range(repeats):
        began = time.perf_counter()
        result = glcip.solve(instance, budget=count, threads=1, seed=seed, **keywords)
        seconds = time.perf_counter() - began
        if epsilon := keywords["epsilon"]:
            assert result.details["sampling"]["guarantee"] >= 0.6321 - epsilon
        yield seconds, [instance.index[name] for name in result.seeds]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, help="undirected edge lists")
    parser.add_argument("--python", default=sys.executable)
    parser.add_argument("--models", nargs="+", default=["ic", "lt"])
    parser.add_argument("--seeds", nargs="+", type=int, default=[50, 500])
    parser.add_argument("--rivals", nargs="+", default=["OPIM-C", "IMM"])
    parser.add_argument("--epsilon", type=float, default=0.02)
    parser.add_argument("--repeats", type=int, default=7, help="IMM is slow, and runs once")
    parser.add_argument("--timeout", type=float, default=30, help="seconds for a rival")
    parser.add_argument("--cascades", type=int, default=2000, help="that judge each row")
    options = parser.parse_args()
    for file, model, count in itertools.product(options.files, options.models, options.seeds):
        instance = glcip.read(file, undirected=True, model=model)
        worker = partial(ask, options.python, instance.graph, model=model)
        glcip.solve(instance, budget=count, epsilon=0.1, threads=1)  # loads the kernels
        runs = {"glcip": list(ours(instance, count, options.repeats, epsilon=options.epsilon))}
        case = f"{file.stem} {model} {count}"
        for rival in options.rivals:
            job = {"count": count, "repeats": 1 if rival == "IMM" else options.repeats}
            if theirs := worker(options.timeout, task=rival, epsilon=options.epsilon, **job):
                limit = median(seconds for seconds, _ in theirs)
                equal = list(ours(instance, **job, epsilon=0, time_limit=limit))
                runs |= {rival: theirs, f"at {rival}'s time": equal}
            else:
                print(f"{case}  {rival} takes over {options.timeout:g} s")
        groups = [[seeds for _, seeds in each] for each in runs.values()]
        judged = worker(task="judge", groups=groups, cascades=options.cascades)
        for (name, each), (reach, error) in zip(runs.items(), judged, strict=True):
            seconds = median(seconds for seconds, _ in each)
            print(f"{case}  {name:16} {seconds:8.4f} s {reach:9.1f} ± {error:.1f}", flush=True)


if __name__ == "__main__":
    main()
