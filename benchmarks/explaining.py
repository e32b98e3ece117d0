"""The figures of docs/explaining.md.

python benchmarks/explaining.py curve FILE GAMMA [POINTS...]   a curve against separate solves
python benchmarks/explaining.py report NODES                   the time and size of a report
"""

import sys
import tempfile
import time
from fractions import Fraction
from pathlib import Path

import glcip
from glcip.explain.report.page import write_report
from glcip.questions.curve import curve


def compare_curve(path: str, gamma: float, counts: list[int]) -> None:
    instance = glcip.read(path)
    for points in counts:
        found = curve(instance, gamma=gamma, points=points, threads=1)
        alone = [
            glcip.solve(
                instance, alpha=Fraction(point.target, instance.nodes), gamma=gamma, threads=1
            )
            for point in found.points
        ]
        agreed = sum(
            point.status == result.status == "optimal" and point.cost == result.cost
            for point, result in zip(found.points, alone, strict=True)
        )
        print(
            f"{len(alone)} points, {agreed} proved alike by both: curve {found.seconds:.2f} s, "
            f"separate solves {sum(result.seconds for result in alone):.2f} s"
        )


def time_report(nodes: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder, "report.html")
        for size in (30, nodes):  # the first loads the kernels
            instance = glcip.generate("small-world", nodes=size, degree=10)
            result = glcip.solve(instance, time_limit=5, threads=1)
            began = time.perf_counter()
            write_report(instance, result, page)
        seconds, megabytes = time.perf_counter() - began, page.stat().st_size / 1e6
    print(f"{instance}, {len(result.plan):,} paid: {seconds:.2f} s, {megabytes:.2f} MB")


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["curve", path, gamma, *counts]:
            compare_curve(path, float(gamma), [int(count) for count in counts] or [21])
        case ["report", nodes]:
            time_report(int(nodes))
        case _:
            sys.exit(__doc__)
