"""A formulation with its cuts, as an LP or MPS file."""

import json
import tempfile
from pathlib import Path

from glcip.engines.limits import Limits
from glcip.engines.mip.formulations.formulation import Formulation
from glcip.engines.mip.program import Row
from glcip.engines.mip.scip import Scip
from glcip.io.files import FilePath, write_text


def write_relaxation(model: Formulation, cuts: list[Row], method: str, path: FilePath) -> None:
    problem, suffix = model.problem, Path(path).suffix.lower()
    distinct = {(cut.columns.tobytes(), cut.low): cut for cut in cuts}
    with Scip() as scip, tempfile.TemporaryDirectory() as folder:
        scip.model.setProbName("glcip_relaxation")
        scip.load(model, Limits(), cost_unit=model.levels.cost_unit / problem.instance.cost_scale)
        scip.add_constraints(distinct.values())
        written = Path(folder, f"model{suffix}")
        scip.model.writeProblem(str(written), verbose=False)
        body = written.read_text()
    header = [
        f"glcip model, format 1: method {method}, target {problem.target}, gamma {problem.gamma}",
        f"RELAXATION: of exponentially many constraints it holds the {len(distinct)} cuts found.",
        "Its optimum is a lower bound, and its solutions need not be plans.",
        *(
            f"node {node} is {json.dumps(str(label))[:200]}"
            for node, label in enumerate(problem.instance.labels)
        ),
    ]
    comment = "\\" if suffix == ".lp" else "*"
    write_text(path, "".join(f"{comment} {line}\n" for line in header) + body)
