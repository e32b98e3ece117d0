"""The most reach from least costs: target after target, each for any plan within the budget."""

from collections.abc import Iterator

from glcip.engines.limits import Limits
from glcip.engines.reach_run import ReachRun
from glcip.engines.run import Run
from glcip.solver.frontier import Frontier, Passes

# Most attempts fail, so their work grows gently.
_GROWTH = 3
# A pass makes this many attempts at a lower bound. More would bring it little closer.
_REFUTATIONS = 4
# From this share of the bound a plan may reach it, where the reductions help.
_NEAR = 0.8


def is_near_bound(run: ReachRun) -> bool:
    return run.reach >= _NEAR * run.bound


def attempts(run: ReachRun, limits: Limits, threads: int) -> Iterator[Run]:
    """Least-cost runs for the caller to work on. What they find is passed on to the whole run."""
    frontier = Frontier(run.problem, [])
    run.prove(frontier.reachable)

    def one_pass() -> Iterator[tuple[int, int]]:
        for target in _targets(run):
            if run.is_over():
                return
            if run.plan is not None:
                frontier.offer(run.order())
            yield target, 1
            if (reach := frontier.reach(run.budget)) > run.reach:
                run.offer(frontier.order(reach))
            if frontier.bound(target) > run.budget:
                run.prove(target - 1)

    options = {"threads": threads, "cutoff": run.budget + 1, "good_enough": run.budget}
    return frontier.attempts(Passes(one_pass, _GROWTH), limits, run.seed, **options)


def _targets(run: ReachRun) -> Iterator[int]:
    """Up from the best plan in strides that shrink after a failure; then down from the bound."""
    if is_near_bound(run):
        yield run.bound
    stride = run.bound
    while run.reach < run.bound:
        yield (least := run.reach + 1)
        if run.reach < least:
            break
        if (stride := min(stride, (run.bound - run.reach) // 2)) > 1:
            yield (target := run.reach + stride)
            stride //= 4 if run.reach < target <= run.bound else 1
    undecided = run.reach + 1
    for _ in range(_REFUTATIONS):
        if (undecided := max(undecided, run.reach)) < run.bound:
            yield (target := (undecided + run.bound + 1) // 2)
            undecided = target if target <= run.bound else undecided
