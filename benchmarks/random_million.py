"""`glcip solve --model` on one thread, for generated networks of a million nodes.

Usage: python benchmarks/random_million.py FOLDER, where the networks are kept
"""

import json
import sys
from pathlib import Path

from million import measured

QUESTIONS = (
    "--model ic --rescale --budget 50",
    "--model lt --rescale --budget 500",
    "--model ic --probability 0.1 --budget 50",
)


def main() -> None:
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    for kind in sys.argv[2:] or ("scale-free", "small-world"):
        path, saved = folder / f"{kind}-1000000.txt", folder / "expected.json"
        if not path.exists():
            measured("generate", kind, "-n", 10**6, "-k", 10, "--seed", 1, "-o", path)
        for question in QUESTIONS:
            gigabytes = measured("solve", path, *question.split(), "--threads", 1, "-o", saved)[1]
            result = json.loads(saved.read_text())
            print(
                f"{kind} {question}: reach {result['expected_reach']:,.0f}, gap "
                f"{result['gap']:.1%}, {result['seconds']:.1f} s after reading, {gigabytes:.2f} GB,"
                f" stopped by {result['details']['sampling']['stopped_by']}",
                flush=True,
            )


if __name__ == "__main__":
    main()
