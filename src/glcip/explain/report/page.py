"""One self-contained page about a plan."""

import base64
import hashlib
import itertools
import json
import math
from html import escape
from importlib import resources
from string import Template
from typing import TYPE_CHECKING, Any

import numpy as np

from glcip import __version__
from glcip.errors import InputError
from glcip.explain.report.page_data import groups_data, network_data, ranked_payments, rounds_data
from glcip.explain.simulation import Simulation, simulate
from glcip.io.files import FilePath, write_text
from glcip.model.check import verdict_on
from glcip.model.claims import bound_claimed, contradictions
from glcip.model.instance import Instance
from glcip.model.numbers import unscaled
from glcip.model.payments import costs_of, on_offer, payments_of
from glcip.model.result import Result
from glcip.model.sentences import answer, assurances
from glcip.wording import printable

if TYPE_CHECKING:
    from glcip.explain.stress import StressTest
    from glcip.questions.curve import Curve

_MOST_DATA_BYTES = 4_400_000
_MOST_MOMENTS = 1000
_SCRIPTS = (
    "d3.min.js",
    "elements.js",
    "charts.js",
    "tables.js",
    "layout.js",
    "network.js",
    "report.js",
)


def write_report(
    instance: Instance,
    result: Result,
    path: FilePath,
    *,
    title: str = "",
    curve: "Curve | None" = None,
    stress: "StressTest | None" = None,
) -> None:
    """Write a page that explains a result, works offline, and stays under 5 MB.

    >>> import glcip, pathlib, tempfile
    >>> instance = glcip.generate("small-world", nodes=30, degree=4, seed=1)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     page = pathlib.Path(folder, "report.html")
    ...     glcip.write_report(instance, glcip.solve(instance, alpha=0.5), page)
    ...     page.stat().st_size < 5_000_000
    True
    """
    simulation = replayed(instance, result)
    paid, lost = ranked_payments(simulation)
    data = _overview(simulation, result) | {
        "curve": curve and _curve_data(curve),
        "stress": stress and _stress_data(stress),
    }
    # Long labels can make even a bounded number of nodes too large.
    for halvings in itertools.count():
        payload = _json(data | network_data(simulation, paid, lost, 2**halvings))
        if len(payload.encode()) <= _MOST_DATA_BYTES:
            break
    write_text(path, _page(result, printable(title)[:200], payload))


def replayed(instance: Instance, result: Result) -> Simulation:
    """The result's cascade, provided that it is the one that the result claims."""
    simulation = simulate(instance, result)
    amounts = on_offer(instance, simulation.amounts)
    cost = unscaled(costs_of(instance, amounts).sum(), instance.cost_scale)
    due = payments_of(instance, np.array(list(simulation.payments), np.int64), amounts)
    if (
        (simulation.active, cost, instance.nodes) != (result.active, result.cost, result.nodes)
        or [payment[1:] for payment in due] != [payment[1:] for payment in result.plan]
        or contradictions(result)
        or (result.settings.get("margin") and not verdict_on(instance, result))
    ):
        raise InputError("the plan does not do what the result claims; glcip check says how")
    return simulation


def _overview(simulation: Simulation, result: Result) -> dict[str, Any]:
    moments = [*result.history[-_MOST_MOMENTS:], (result.seconds, result.cost, result.lower_bound)]
    return {
        "nodes": simulation.instance.nodes,
        "target": result.target,
        "active": result.active,
        "cost": result.cost,
        "bound": result.lower_bound,
        "payments": len(result.plan),
        "steps": rounds_data(simulation),
        "groups": groups_data(simulation),
        "history": [list(map(_plotted, moment)) for moment in moments] if result.history else [],
    }


def _plotted(value: object) -> object:
    """A stored history is not validated when it is read."""
    return value if isinstance(value, int | float) and math.isfinite(value) else None


def _curve_data(curve: "Curve") -> dict[str, Any]:
    return {"words": str(curve), "points": curve.outline(), "tip": curve.tipping_point}


def _stress_data(stress: "StressTest") -> dict[str, Any]:
    return {"words": str(stress), "target": stress.target, "bins": stress.histogram()}


def _json(data: dict[str, Any]) -> str:
    # Without a `<`, nothing in a label can end the script element that holds the data.
    return json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")


def _page(result: Result, title: str, payload: str) -> str:
    script = "\n".join([f"/* D3\n{_asset('d3.LICENSE')}*/", *map(_asset, _SCRIPTS)])
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    gamma = result.settings.get("gamma", 1.0)
    facts = f"{result.nodes:,} nodes and {result.arcs:,} arcs; Γ = {gamma:g}."
    if result.fingerprint:
        method = printable(result.method)[:40]
        facts += f" Solved in {result.seconds:,.2f} s with method {method}."
    words = assurances(result)
    if bound_claimed(result):
        words.append("This page replayed the plan, but takes that bound on trust.")
        facts += " glcip check --prove tests the bound."
    return Template(_asset("report.html")).substitute(
        title=escape(title or "Incentive plan"),
        answer=escape(answer(result)),
        assurances=escape(printable(" ".join(words))[:1000]),
        facts=escape(f"{facts} Page made by glcip {__version__}."),
        style=_asset("report.css"),
        data=payload,
        script=script,
        digest=digest,
    )


def _asset(name: str) -> str:
    return (resources.files("glcip.explain.report") / "assets" / name).read_text(encoding="utf-8")
