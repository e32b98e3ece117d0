import itertools
import math

import numpy as np
import pytest
from hypothesis import assume, given

from glcip.covering import columns as columns_module
from glcip.covering.columns import STAYS_OUT, covering_columns
from glcip.covering.separation import Effort, Separator
from glcip.covering.sieve import sieving
from glcip.covering.tree import Tree
from glcip.heuristics.random_numbers import generator
from glcip.model.run import Run
from glcip.reduction.remainder import discounted
from tests import brute_force
from tests.strategies import problems


def members(slots, node, mask):
    neighbours = slots.node[slots.start[node] : slots.start[node + 1]]
    return frozenset(other for slot, other in enumerate(neighbours.tolist()) if mask >> slot & 1)


def own_columns(columns, node):
    return range(columns.start[node], columns.start[node + 1])


@given(problems(max_nodes=6))
def test_columns_are_exactly_the_minimal_sets_at_their_prices(problem):
    slots, columns = covering_columns(problem)
    for node in range(problem.nodes):

        def price(sources, node=node):
            influence = brute_force.influence_from(problem.instance, node, sources)
            return brute_force.least_price(problem.instance, problem.gamma, node, influence)

        everyone = members(slots, node, 2**22 - 1)
        subsets = (itertools.combinations(everyone, size) for size in range(len(everyone) + 1))
        minimal = {
            subset: price(subset)
            for subset in map(frozenset, itertools.chain(*subsets))
            if price(subset) < min((price(subset - {one}) for one in subset), default=math.inf)
        }
        assert minimal == {
            members(slots, node, columns.mask[column]): columns.cost[column]
            for column in own_columns(columns, node)
            if columns.mask[column] != STAYS_OUT
        }


@given(problems(max_nodes=6))
def test_cuts_are_violated_by_their_point_and_by_no_activation_order(problem):
    slots, columns = covering_columns(problem)
    nodes = range(problem.nodes)
    assume(np.diff(columns.start).all())
    columns.weight[:] = np.random.default_rng(0).random(len(columns.weight)) ** 4 + 1e-3
    totals = np.add.reduceat(columns.weight, columns.start[:-1])
    columns.weight[:] /= totals.repeat(np.diff(columns.start))
    effort = Effort(10, problem.nodes - problem.target + 1)
    cuts, _ = Separator(slots, generator(0, 0)).cuts(columns, np.arange(problem.nodes), effort)
    for begin, end in itertools.pairwise(cuts.start):
        masks = dict(zip(cuts.node[begin:end].tolist(), cuts.mask[begin:end].tolist(), strict=True))
        chosen = ((c, mask) for node, mask in masks.items() for c in own_columns(columns, node))
        assert sum(columns.weight[c] for c, mask in chosen if not columns.mask[c] & mask) < 1
        sizes = range(problem.target, problem.nodes + 1)
        for order in itertools.chain(*(itertools.permutations(nodes, size) for size in sizes)):
            assert any(
                members(slots, node, mask).isdisjoint(order[: order.index(node)])
                if node in order
                else not mask & STAYS_OUT
                for node, mask in masks.items()
            )


@given(problems())
def test_the_tree_alone_finds_and_proves_the_optimum(problem):
    best = brute_force.optimum(problem)
    assume(best < math.inf)
    run = Run(problem, cutoff=best + 1 + best // 2)
    for _ in Tree(run).rounds():
        assert run.bound <= best
    assert run.cost == run.bound == best


@given(problems())
def test_bounds_hold_when_arcs_are_granted_for_lack_of_slots(problem):
    best = brute_force.optimum(problem)
    assume(best < math.inf)
    run = Run(problem, cutoff=best + 5)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(columns_module, "_MOST_SLOTS", 2)
        list(itertools.islice(Tree(run).rounds(), 30))
    assert run.bound <= best


@given(problems(max_nodes=10))
def test_the_sieve_never_passes_the_optimum(problem):
    best = brute_force.least_costs(problem.instance, problem.gamma)[-1]
    assume(best < math.inf)
    left = discounted(problem)
    run = Run(left.problem, cutoff=best + 10)
    list(sieving(run))
    assert run.bound + left.owed.sum() <= best
    assert run.bound + left.owed.sum() == best or problem.nodes > 8
