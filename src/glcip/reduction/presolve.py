"""Applying the reductions, and solving the components that are easy."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from glcip.model.numbers import Array
from glcip.model.problem import Problem
from glcip.reduction import rules, small
from glcip.reduction.components import strong_components
from glcip.reduction.remainder import discounted, part_of, remainder
from glcip.reduction.trees import are_trees, solve_trees

# A rule is worth rebuilding a large graph for only if it takes this share of the nodes or arcs.
_WORTHWHILE = 0.03
_SMALL_GRAPH = 500


class Part(NamedTuple):
    problem: Problem
    origin: Array


class Reduction(NamedTuple):
    """The least cost is that of `payments` plus each part's, and a plan adds up the same way."""

    payments: Array
    parts: list[Part]


def reduce(problem: Problem, reachable: Array, is_over: Callable[[], bool]) -> Reduction | None:
    """Reduce a problem whose target is all its reachable nodes; None if time runs out first."""
    payments = np.zeros(problem.nodes, np.int64)
    whole = len(reachable) == problem.nodes
    left = discounted(problem) if whole else remainder(problem, *rules.only(problem, reachable))
    origin, stalled = left.origin, False
    payments[origin] = left.owed
    while not is_over():
        before, rewrite = left.problem, rules.separate(left.problem)
        if not len(rewrite.kept):
            return Reduction(payments, [])
        least = _WORTHWHILE if before.nodes > _SMALL_GRAPH else 0
        is_apart = (
            len(rewrite.kept) == before.nodes and len(rewrite.arcs[0]) == before.instance.arcs
        )
        is_last = stalled or is_apart
        stalled = len(rewrite.arcs[0]) > (1 - least) * before.instance.arcs
        if is_last and rules.relay_count(before) > least * before.nodes:
            rewrite, is_last, stalled = rules.bypass_relays(before), False, False
        elif is_apart and (np.diff(rewrite.kept) > 0).all():
            return _solve_easy_parts(before, origin, payments)
        left = remainder(before, *rewrite)
        origin = origin[left.origin]
        payments[origin] += left.owed
        if is_last:
            return _solve_easy_parts(left.problem, origin, payments)
    return None


def _solve_easy_parts(problem: Problem, origin: Array, payments: Array) -> Reduction:
    """The problem's components are strongly connected, and each is a span of its nodes."""
    graph = problem.graph
    component = strong_components(graph.in_start, graph.in_node, np.ones(len(graph.in_node), bool))
    bounds = np.concatenate(([0], np.flatnonzero(np.diff(component)) + 1, [problem.nodes]))
    spans = np.column_stack((bounds[:-1], bounds[1:]))
    found = np.zeros(problem.nodes, np.int64)
    is_small = np.diff(bounds) <= small.MOST_NODES
    small.solve_small(problem, spans[is_small], found)
    spans = spans[~is_small]
    is_solved = are_trees(graph, spans)
    if is_solved.any():
        is_solved[is_solved] = solve_trees(problem, spans[is_solved], found)
    payments[origin] += found
    parts = [
        Part(
            problem if end - first == problem.nodes else part_of(problem, first, end),
            origin[first:end],
        )
        for first, end in spans[~is_solved].tolist()
    ]
    return Reduction(payments, parts)
