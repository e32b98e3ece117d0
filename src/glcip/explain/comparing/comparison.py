"""`glcip.compare`."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from glcip.errors import InputError
from glcip.explain.comparing.contest import Contest, Entry, best_of
from glcip.explain.comparing.random_contest import RandomContest
from glcip.explain.comparing.rankings import rankings
from glcip.explain.comparing.standings import GIVEN, OURS, UNGROUPED, Comparison
from glcip.explain.outcomes import require_made_for
from glcip.explain.simulation import simulate
from glcip.model.aim import Aim
from glcip.model.defence.result import refuse_defence
from glcip.model.expectation import is_random, target_of
from glcip.model.instance import Instance
from glcip.model.numbers import Number
from glcip.model.payments import node_named
from glcip.model.progress import Progress
from glcip.model.result import Result
from glcip.model.result_fields import Payment
from glcip.model.shares import Share
from glcip.questions.expected.reach import posed
from glcip.questions.expected.settings import model_for, model_settings, refuse
from glcip.questions.margin import margin_of
from glcip.questions.request import split_keywords
from glcip.questions.solve import solve_robust

# The random rival is the median of this many tries, or of as many as this many arcs allow.
_MOST_TRIES, _ARCS_FOR_TRIES = 15, 20_000_000

Lists = Mapping[str, Iterable[Hashable]]


def compare(
    instance: Instance,
    result: Result | None = None,
    *,
    lists: Lists | None = None,
    margin: Share | None = None,
    time_limit: float | None = 60,
    on_progress: Callable[[Progress], None] | None = None,
    **keywords: Any,
) -> Comparison:
    """Set a plan beside paying by degree, weighted degree, PageRank, betweenness, k-core and luck.

    The keywords ask the question as in `glcip.solve`; or a `result` brings its own question and
    plan. `lists` adds rivals of your own, as `{"teachers' choice": ["Ann", "Bo"]}`. With groups,
    half of the time goes to the plan that ignores them. docs/explaining.md has the rules.

    >>> import glcip
    >>> instance = glcip.generate("small-world", nodes=30, degree=4, seed=1)
    >>> ours, *rivals = glcip.compare(instance, alpha=0.5).rows
    >>> ours.strategy, all(ours.cost <= rival.cost for rival in rivals)
    ('glcip', True)
    """
    refuse_defence(result)
    if "noise" in keywords or (result is not None and "noise" in result.settings):
        raise InputError("the rivals do not plan for noise, so a comparison would be unfair")
    model = model_for(instance, keywords, result.settings if result else None)
    request, effort = split_keywords(keywords | {"time_limit": time_limit})
    settings = request.settings(instance, effort)
    if model:
        refuse(model["model"], margin=margin)
        instance, settings = posed(instance, model, request, effort)
    if margin is not None:
        settings["margin"] = float(margin_of(margin))
    if result is not None:
        if (
            request != type(request)()
            or margin is not None
            or model != model_settings(result.settings)
        ):
            raise InputError("a result has its own question; give only limits and lists with it")
        settings = _question_of(instance, result)
    contest = (RandomContest if model else Contest)(instance, settings)
    entries = list(_rivals(instance, contest, lists or {}, effort.recorded["seed"]))
    keywords |= {"time_limit": time_limit, "on_progress": on_progress}
    if result is None and isinstance(contest, RandomContest):
        result = solve_robust(instance, **keywords, **model)
    elif result is None and isinstance(contest, Contest):
        keywords |= _halved(keywords) if "group" in settings else {}
        start = request.start or _start(instance, contest.payments(best_of(entries)[1]))
        result = solve_robust(instance, margin=margin, **keywords | dict[str, Any](start=start))
        keywords |= {"time_limit": 0} if result.interrupted else {}
    assert result is not None
    rows = [contest.judge(OURS if result.fingerprint else GIVEN, result)]
    if "group" in settings:
        rows.append(contest.judge(UNGROUPED, _without_groups(instance, settings, result, keywords)))
    return Comparison((*rows, *(row for row, _ in entries)), result, settings["budget"])


def _question_of(instance: Instance, result: Result) -> dict[str, Any]:
    """A plan that has no target, or misses it, meets its rivals at equal cost."""
    require_made_for(result, instance)
    settings = {"alpha": None, "budget": None, "gamma": 1.0, **result.settings}
    is_on_target = settings["alpha"] is not None and (
        not result.has_plan or (result.interval or (0, 0))[1] >= target_of(result)
        if is_random(result)
        else simulate(instance, result).meets_target
    )
    if settings["budget"] is None and not is_on_target:
        settings |= {"alpha": None, "group_alpha": None, "budget": result.cost}
    return settings


def _rivals(
    instance: Instance, contest: Contest | RandomContest, lists: Lists, seed: int
) -> Iterator[Entry]:
    orders = {}
    for name, labels in lists.items():
        nodes = dict.fromkeys(node_named(instance, label) for label in labels)
        orders[f"list: {name}"] = np.array(list(nodes), np.int64)
    random = np.random.default_rng(seed)
    for strategy, ranking in rankings(instance.graph, random):
        yield contest.run(strategy, ranking)
    tries = min(_MOST_TRIES, _ARCS_FOR_TRIES // (instance.nodes + instance.arcs)) | 1
    draws = [contest.run("random", random.permutation(instance.nodes)) for _ in range(tries)]
    yield sorted(draws, key=lambda entry: entry[0].merit)[tries // 2]
    for strategy, order in orders.items():
        yield contest.run(strategy, order)


def _halved(keywords: Mapping[str, Any]) -> dict[str, Number]:
    limits = {name: keywords.get(name) for name in ("time_limit", "work_limit")}
    return {name: limit / 2 for name, limit in limits.items() if limit is not None}


def _start(instance: Instance, plan: tuple[Payment, ...]) -> Result:
    """A plan for a solve to begin from, with no claim."""
    return Result(
        status="unknown",
        cost=None,
        lower_bound=None,
        gap=None,
        seconds=0.0,
        method="given",
        nodes=instance.nodes,
        arcs=instance.arcs,
        target=0,
        active=0,
        plan=plan,
    )


def _without_groups(
    instance: Instance, settings: Mapping[str, Any], result: Result, keywords: dict[str, Any]
) -> Result:
    """The same budget or share, but never more reach than the groups ask for together."""
    aim, alpha = Aim(instance, settings), None
    if settings["budget"] is None:
        together = Fraction(aim.target(aim.share), max(aim.total, 1))
        alpha = str(together if settings.get("group_alpha") else min(together, aim.share))
    margin = settings.get("margin")
    question = {name: settings.get(name) for name in ("gamma", "budget", "rounds")}
    question |= {"alpha": alpha, "margin": margin and f"{100 * margin:.15g}%"}
    question |= {"group": None, "group_alpha": None, "start": result}
    return solve_robust(instance, **keywords | question)
