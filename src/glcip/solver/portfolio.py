"""Which engines each method runs, and how they share the time."""

from collections.abc import Callable, Iterator

from glcip.engines.bounds.bounding import bounding
from glcip.engines.covering.sieve import can_sieve, sieving
from glcip.engines.covering.tree import Tree
from glcip.engines.heuristics.improvers import improving, is_partial, is_small
from glcip.engines.reach.episodes import trading
from glcip.engines.reach_run import ReachRun
from glcip.engines.run import Run
from glcip.engines.search.deepening import Deepening
from glcip.engines.search.searcher import VALID_TWISTS, searching
from glcip.engines.turns import Engine
from glcip.model.problem import Problem
from glcip.solver.parts import solve_in_parts

# Beyond these sizes an engine's steps are too slow for it to prove anything.
_SEARCH_ARCS = 50_000
_COVERING_ARCS = 500_000
# Beyond this size a proof by branching is unlikely, and it gets less of the time.
_BRANCHING_NODES = 200
# Most cases are proved before the branch-and-cut would have been set up.
HEAD_START = 20_000_000
# On a large network with a partial target it waits longer. Its root then gets a full share only if
# the bound is this part of the cost: the covering model does well where the charges do.
_HEAD_START_PER_ARC, _PROMISING_BOUND = 200, 0.3
# With a whole target, that holds once the run has done this work. Sooner delays the first bound.
_ROOT_TRIAL_WORK = 4e9
# However large the network, the provers keep this share: a bound is wanted too.
_LEAST_HOPE = 0.1
# A prover's share falls with this power of its gap against the best one's. A higher power backs
# the leader sooner, and the least shares let a slow starter catch up.
_SHARPNESS, _LEAST_SHARE, _LEAST_ROOT_SHARE = 4, 0.02, 0.3
# The heuristics keep their full share for this multiple of the work that last paid off, and for
# some work on each arc; then it fades to the least. Longer finds more plans, and delays proofs.
_PATIENCE, _FIRST_WORK_PER_ARC, _LEAST_FRESHNESS = 3, 200_000, 0.5
# On a small network the best plan comes early, and a proof is within reach.
_LEAST_SMALL_FRESHNESS = 0.2
# Their share equals a prover's at this many nodes, and follows the size within these limits.
_EVEN_NODES, _LEAST_BY_SIZE, _MOST_BY_SIZE = 500, 0.5, 3
# Beside the trades, remove-and-repair has half of that share for this multiple of the work that
# last paid off, and for some work on each node and arc. Then it fades to the least.
_REPAIR_PATIENCE, _FIRST_REPAIR_WORK, _LEAST_REPAIR_SHARE = 1.5, 1000, 0.1
# The charges end by themselves; a higher share gives their bound sooner, and plans later.
_BOUNDS_SHARE = 0.3


def can_search(problem: Problem) -> bool:
    return problem.instance.arcs <= _SEARCH_ARCS


def can_cover(problem: Problem) -> bool:
    return problem.instance.arcs <= _COVERING_ARCS and problem.twists in Tree.TWISTS


def hope_of_branching(problem: Problem) -> float:
    return max(_LEAST_HOPE, min(1.0, _BRANCHING_NODES / problem.nodes))


def share_by_size(problem: Problem) -> float:
    return min(max(_LEAST_BY_SIZE, problem.nodes / _EVEN_NODES), _MOST_BY_SIZE)


def heuristic(run: Run) -> None:
    solve_in_parts(run, lambda part: lambda thread: planners(part, thread))


def search(run: Run) -> None:
    def team(part: Run) -> Callable[[int], list[Engine]]:
        deepening = Deepening(part, part.threads)
        return lambda _: [Engine(searching(part, deepening))]

    solve_in_parts(run, team)


def auto(run: Run) -> None:
    solve_in_parts(run, all_engines)


def all_engines(part: Run) -> Callable[[int], list[Engine]]:
    return _Provers(part, can_search(part.problem)).engines


def all_but_search(part: Run) -> Callable[[int], list[Engine]]:
    return _Provers(part, searches=False).engines


def for_one_of_many_targets(part: Run) -> Callable[[int], list[Engine]]:
    """Without the trades and the charges, which serve all targets at once."""
    return _Provers(part, can_search(part.problem), is_alone=False).engines


def only_improvers(part: Run) -> Callable[[int], list[Engine]]:
    return lambda thread: [_Heuristics(part, "heuristics", improving(part, thread)).engine]


def trades(run: Run | ReachRun, thread: int) -> Engine:
    return _Heuristics(run, "trades", trading(run, thread)).engine


def bounds(run: Run | ReachRun) -> Engine:
    def slices() -> Iterator[int]:
        if is_small(run.problem):
            yield HEAD_START
        for work in bounding(run):
            run.tally("charges", work=work)
            yield work

    return Engine(slices(), lambda: _BOUNDS_SHARE)


def _has_regions(problem: Problem) -> bool:
    """Whether a plan must choose where in a large network to spread."""
    return is_partial(problem) and not is_small(problem)


def planners(run: Run, thread: int) -> list[Engine]:
    problem = run.problem
    if not _has_regions(problem):
        return only_improvers(run)(thread)
    repairs, trader = _Heuristics(run, "heuristics", improving(run, thread)), trades(run, thread)
    first_work = _FIRST_REPAIR_WORK * (problem.nodes + problem.instance.arcs)

    def repair_share() -> float:
        return max(repairs.freshness(_REPAIR_PATIENCE, first_work) ** 2 / 2, _LEAST_REPAIR_SHARE)

    return [
        Engine(repairs.engine.slices, lambda: trader.share() * repair_share()),
        Engine(trader.slices, lambda: trader.share() * (1 - repair_share())),
    ]


class _Heuristics:
    """A heuristic, whose share shrinks the longer ago it last found a better plan."""

    def __init__(self, run: Run | ReachRun, name: str, slices: Iterator[int]) -> None:
        self._run, self._work, self._fruitful_work = run, 0, 0
        self.engine = Engine(self._watch(name, slices), self._share)

    def freshness(self, patience: float, first_work: float) -> float:
        return min(1.0, (patience * self._fruitful_work + first_work) / max(self._work, 1))

    def _watch(self, name: str, slices: Iterator[int]) -> Iterator[int]:
        before = self._run.plan
        for work in slices:
            self._work += work
            is_better = self._run.plan is not before
            self._run.tally(name, work=work, improvements=int(is_better))
            if is_better:
                self._fruitful_work = self._work
            yield work
            before = self._run.plan

    def _share(self) -> float:
        problem = self._run.problem
        freshness = self.freshness(_PATIENCE, _FIRST_WORK_PER_ARC * problem.instance.arcs)
        least = _LEAST_SMALL_FRESHNESS if is_small(problem) else _LEAST_FRESHNESS
        return max(least, freshness) * share_by_size(problem)


class _Provers:
    """The search and the branch-and-cut. The one nearer to a proof gets most of the time."""

    def __init__(self, run: Run, searches: bool, is_alone: bool = True) -> None:
        self._run, self._is_alone = run, is_alone
        searches = searches and run.problem.twists in VALID_TWISTS
        self._deepening = Deepening(run, run.threads) if searches else None
        self._tree = Tree(run) if can_cover(run.problem) else None
        self._hope = hope_of_branching(run.problem)

    def engines(self, thread: int) -> list[Engine]:
        run, problem = self._run, self._run.problem
        engines = planners(run, thread) if self._is_alone else only_improvers(run)(thread)
        # On a small network the covering model's bound is soon the better one.
        needs_charges = is_partial(problem) and not (self._tree and is_small(problem))
        if needs_charges and self._is_alone and thread == 0:
            engines.append(bounds(run))
        if self._deepening:
            engines.insert(0, Engine(searching(self._run, self._deepening), self._search_share))
        if self._tree and thread == 0:
            engines.append(Engine(self._after_head_start(self._tree), self._tree_share))
        elif self._tree:
            engines.append(Engine(self._tree.rounds(thread), self._branch_share))
        elif thread == 0 and can_sieve(self._run.problem):
            engines.append(Engine(sieving(self._run)))
        return engines

    def _after_head_start(self, tree: Tree) -> Iterator[int]:
        problem = self._run.problem
        yield HEAD_START + _has_regions(problem) * _HEAD_START_PER_ARC * problem.instance.arcs
        yield from tree.rounds()

    def _search_share(self) -> float:
        assert self._deepening is not None
        return self._hope * self._share(self._deepening.bound)

    def _tree_share(self) -> float:
        assert self._tree is not None
        run, share = self._run, self._share(self._tree.bound)
        is_past_trial = not is_small(run.problem) and run.limits.work_done > _ROOT_TRIAL_WORK
        if self._tree.is_at_root and (_has_regions(run.problem) or is_past_trial):
            return 1.0 if run.bound >= _PROMISING_BOUND * run.ceiling else _LEAST_ROOT_SHARE
        return max(share, _LEAST_ROOT_SHARE) if self._tree.is_at_root else self._hope * share

    def _branch_share(self) -> float:
        """The other threads have nothing to do in the tree until its root is solved."""
        assert self._tree is not None
        return _LEAST_SHARE if self._tree.is_at_root else self._tree_share()

    def _share(self, bound: float) -> float:
        run = self._run
        nearness = (run.ceiling - run.bound + 1) / max(run.ceiling - bound + 1, 1)
        return max(_LEAST_SHARE, min(nearness, 1.0) ** _SHARPNESS)
