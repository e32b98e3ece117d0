"""A bound against known sources, from an integer program on the nodes close to them.

A set of active nodes is closed if each node outside is protected or lacks influence. Asking that
only within a region is a relaxation. The region grows wherever the program's answer leaks.
"""

import math
from collections.abc import Generator, Iterator

import numpy as np

from glcip.engines.defence.game import Game
from glcip.engines.defence.game_run import GameRun
from glcip.engines.mip.program import Program, Row, row
from glcip.kernels.arrays import Array
from glcip.model.graph import per_node

# Numbers are rounded, always in the defender's favour, to at most these sizes, so that the
# solver's tolerances cannot make the bound wrong.
_FINEST_NEED, _FINEST_BUDGET, _FINEST_WORTH = 1000, 10_000, 100_000
_BOUND_TOLERANCE = 1e-6
_FIRST_REGION, _MOST_REGION, _MOST_ENTRIES = 100, 10_000, 300_000
# A leak adds this share to the region. More means fewer programs, and slower ones.
_GROWTH = 0.3
_NODES_PER_SLICE = 20
# A region whose answer leaks is left once its bound is this close to that answer.
_LEAKY_GAP = 0.03


class _Fences(Program):
    """The least worth of a set that is closed within a region."""

    def __init__(self, game: Game, region: Array, sure: Array, ceiling: int) -> None:
        super().__init__()
        graph, terms = game.problem.graph, game.terms
        self.offset = int(game.worth[sure].sum())
        self.unit = _unit(game.worth[region], ceiling - self.offset, _FINEST_WORTH)
        worth = np.minimum(game.worth[region], ceiling) // self.unit
        active = self.add_columns("active", region, cost=worth)
        self.protectable = region[terms.affordable[region]]
        self.protected = self.add_columns("protected", self.protectable)
        costs = terms.cost[self.protectable]
        cost_unit = _unit(costs, terms.budget, _FINEST_BUDGET)
        self.add(row((costs // cost_unit, self.protected), high=terms.budget // cost_unit))
        column, protection = np.full((2, game.problem.nodes), -1)
        column[region], protection[self.protectable] = active, self.protected
        given = per_node(np.add, graph.in_start, graph.in_weight * sure[graph.in_node])
        for node in region.tolist():
            arcs = slice(graph.in_start[node], graph.in_start[node + 1])
            sources, weights = column[graph.in_node[arcs]], graph.in_weight[arcs]
            own = [at for at in (column[node], protection[node]) if at >= 0]
            lack = int(game.problem.prices.free[node] - given[node])
            is_there = (sources >= 0) & (weights > 0)
            self.added_rows += _closure_rows(own, lack, sources[is_there], weights[is_there])


def _unit(numbers: Array, largest: int, finest: int) -> int:
    common = int(np.gcd.reduce(numbers)) or 1
    return common * max(1, -(-largest // (common * finest)))


def _closure_rows(own: list[int], lack: int, sources: Array, weights: Array) -> Iterator[Row]:
    """A node that gets what it lacks is active or protected, which its own columns say."""
    yield row((1, own), low=1 if lack <= 0 else 0, high=1)
    if lack <= 0:
        return
    for source in sources[weights >= lack]:
        yield row((1, source), (-1, own), high=0)
    sources, weights = sources[weights < lack], weights[weights < lack]
    unit = _unit(weights, lack, _FINEST_NEED)
    weights, most = weights // unit, (lack - 1) // unit
    if (excess := int(weights.sum()) - most) > 0:
        yield row((weights, sources), (-excess, own), high=most)


def bounding(run: GameRun) -> Iterator[int]:
    game, is_sure = run.game, run.game.is_sure
    is_taken, degree = is_sure.copy(), np.diff(game.problem.graph.in_start)
    leaky = run.undefended.protected
    while True:
        order = run.replay(leaky).order
        fresh = order[~is_taken[order]][: _FIRST_REGION + int(_GROWTH * is_taken.sum())]
        is_taken[fresh] = True
        region = np.flatnonzero(is_taken & ~is_sure)
        if not len(fresh) or len(region) > _MOST_REGION or degree[region].sum() > _MOST_ENTRIES:
            return
        program = _Fences(game, region, is_sure, run.leader.harm)
        run.tally("fence program", programs=1)
        if (found := (yield from _solving(run, program))) is None:
            return
        leaky = found


def _solving(run: GameRun, program: _Fences) -> Generator[int, None, Array | None]:
    """Raise the bound, and return a defence that only the program takes for a better one."""
    from glcip.engines.mip.scip import Scip, lp_work

    with Scip(run.seed) as scip:
        model, iterations = scip.model, 0
        if not scip.load(program, run.limits):
            return None
        entries = sum(len(constraint.columns) for constraint in program.rows())
        yield 10_000 * entries
        while True:
            ceiling = run.leader.harm
            limit = -(-(ceiling - program.offset) // program.unit)
            model.setObjlimit(limit - 0.5)
            model.setParam("limits/totalnodes", model.getNTotalNodes() + _NODES_PER_SLICE)
            scip.solve(run.limits)
            if run.limits.reached() and model.getStatus() == "unknown":
                return None
            dual = limit if model.getStatus() == "infeasible" else model.getDualbound()
            bound = math.ceil(min(max(dual, 0), limit) * (1 - _BOUND_TOLERANCE) - _BOUND_TOLERANCE)
            run.prove(min(program.offset + bound * program.unit, ceiling))
            defence, value = None, limit
            if model.getNSols() and (value := model.getSolObjVal(model.getBestSol())) < limit - 0.5:
                is_chosen = scip.values(model.getBestSol(), program.protected) > 0.5
                defence = run.game.terms.first_affordable(program.protectable[is_chosen])
                run.offer(defence)
            is_leaky = program.offset + round(value) * program.unit < run.leader.harm
            if model.getStatus() != "totalnodelimit":
                return defence
            if defence is not None and is_leaky and bound >= (1 - _LEAKY_GAP) * value:
                return defence
            before, iterations = iterations, model.getNLPIterations()
            yield lp_work(iterations - before + 100, 2 * program.size)
