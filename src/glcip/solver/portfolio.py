"""Which engines each method runs, and how they share the time."""

from collections.abc import Callable, Iterator

from glcip.engines.covering.sieve import can_sieve, sieving
from glcip.engines.covering.tree import Tree
from glcip.engines.heuristics.improvers import improving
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
_HEAD_START = 20_000_000
# However large the network, the provers keep this share: a bound is wanted too.
_LEAST_HOPE = 0.1
# A prover's share falls with this power of its gap against the best one's. A higher power backs
# the leader sooner, and the least shares let a slow starter catch up.
_SHARPNESS, _LEAST_SHARE, _LEAST_ROOT_SHARE = 4, 0.02, 0.3
# The heuristics keep their full share for this multiple of the work that last paid off, and for
# some work on each arc; then it fades to the least. Longer finds more plans, and delays proofs.
_PATIENCE, _FIRST_WORK_PER_ARC, _LEAST_FRESHNESS = 3, 200_000, 0.5
# Their share equals a prover's at this many nodes, and follows the size within these limits.
_EVEN_NODES, _LEAST_BY_SIZE, _MOST_BY_SIZE = 500, 0.5, 3


def can_search(problem: Problem) -> bool:
    return problem.instance.arcs <= _SEARCH_ARCS


def heuristic(run: Run) -> None:
    solve_in_parts(run, lambda part: lambda thread: [_Heuristics(part, thread).engine])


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


class _Heuristics:
    """The heuristics, whose share shrinks the longer ago they last found a better plan."""

    def __init__(self, run: Run, thread: int) -> None:
        self._run, self._work, self._fruitful_work = run, 0, 0
        self.engine = Engine(self._watch(improving(run, thread)), self._share)

    def _watch(self, slices: Iterator[int]) -> Iterator[int]:
        before = self._run.cost
        for work in slices:
            self._work += work
            self._run.tally("heuristics", work=work, improvements=int(self._run.cost < before))
            if self._run.cost < before:
                self._fruitful_work = self._work
            yield work
            before = self._run.cost

    def _share(self) -> float:
        problem = self._run.problem
        deserved = _PATIENCE * self._fruitful_work + _FIRST_WORK_PER_ARC * problem.instance.arcs
        freshness = min(1.0, deserved / max(self._work, 1))
        by_size = min(max(_LEAST_BY_SIZE, problem.nodes / _EVEN_NODES), _MOST_BY_SIZE)
        return max(_LEAST_FRESHNESS, freshness) * by_size


class _Provers:
    """The search and the branch-and-cut. The one nearer to a proof gets most of the time."""

    def __init__(self, run: Run, searches: bool) -> None:
        arcs, twists = run.problem.instance.arcs, run.problem.twists
        self._run = run
        searches = searches and twists in VALID_TWISTS
        self._deepening = Deepening(run, run.threads) if searches else None
        self._tree = Tree(run) if arcs <= _COVERING_ARCS and twists in Tree.TWISTS else None
        self._hope = max(_LEAST_HOPE, min(1.0, _BRANCHING_NODES / run.problem.nodes))

    def engines(self, thread: int) -> list[Engine]:
        engines = [_Heuristics(self._run, thread).engine]
        if self._deepening:
            engines.insert(0, Engine(searching(self._run, self._deepening), self._search_share))
        if self._tree and thread == 0:
            engines.append(Engine(self._after_head_start(self._tree), self._tree_share))
        elif thread == 0 and can_sieve(self._run.problem):
            engines.append(Engine(sieving(self._run)))
        return engines

    def _after_head_start(self, tree: Tree) -> Iterator[int]:
        yield _HEAD_START
        yield from tree.rounds()

    def _search_share(self) -> float:
        assert self._deepening is not None
        return self._hope * self._share(self._deepening.bound)

    def _tree_share(self) -> float:
        assert self._tree is not None
        share = self._share(self._tree.bound)
        return max(share, _LEAST_ROOT_SHARE) if self._tree.is_at_root else self._hope * share

    def _share(self, bound: float) -> float:
        run = self._run
        nearness = (run.ceiling - run.bound + 1) / max(run.ceiling - bound + 1, 1)
        return max(_LEAST_SHARE, min(nearness, 1.0) ** _SHARPNESS)
