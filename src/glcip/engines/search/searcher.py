"""One thread's part in the search."""

from collections.abc import Callable, Generator, Iterator

from glcip.engines.run import SLICE, Run
from glcip.engines.search.deepening import Deepening, Task
from glcip.engines.search.dense import DenseExplorer, fits
from glcip.engines.search.sparse import SparseExplorer
from glcip.engines.search.subtree import EXHAUSTED, FOUND, PAUSED, Explorer
from glcip.model.goal import Twists

# A closed set forgets when its nodes activated, so deadlines are beyond this search.
VALID_TWISTS = Twists.VALUES | Twists.GROUPS


def explorer_for(run: Run) -> Explorer:
    assert run.problem.twists in VALID_TWISTS
    return DenseExplorer(run.problem) if fits(run.problem) else SparseExplorer(run.problem)


def searching(
    run: Run, deepening: Deepening, target: Callable[[], int] | None = None
) -> Iterator[int]:
    """The search as an engine: yields the work of each slice, until no task is left to take."""
    explorer = explorer_for(run)
    while task := deepening.take():
        deepening.finish(task, (yield from exploring(run, explorer, task, target)))


def exploring(
    run: Run, explorer: Explorer, task: Task, target: Callable[[], int] | None = None
) -> Generator[int, None, int]:
    """Exhaust a task, and return its work. A target that keeps rising may replace the problem's."""
    explorer.load(task.subtree)
    total, end = 0, PAUSED
    while end != EXHAUSTED:
        states = explorer.states
        if target:
            explorer.target = target()
        end, work = explorer.advance(min(task.budget, run.ceiling - 1), SLICE)
        total += work
        run.tally("search", work=work, states=explorer.states - states)
        if end == FOUND:
            run.offer(explorer.order())
        yield work
    return total
