"""One thread's part in the search."""

from collections.abc import Generator, Iterator

from glcip.engines.run import SLICE, Run
from glcip.engines.search.deepening import Deepening, Task
from glcip.engines.search.dense import DenseExplorer, fits
from glcip.engines.search.sparse import SparseExplorer
from glcip.engines.search.subtree import EXHAUSTED, FOUND, PAUSED, Explorer


def explorer_for(run: Run) -> Explorer:
    return DenseExplorer(run.problem) if fits(run.problem) else SparseExplorer(run.problem)


def searching(run: Run, deepening: Deepening) -> Iterator[int]:
    """The search as an engine: yields the work of each slice, until no task is left to take."""
    explorer = explorer_for(run)
    while task := deepening.take():
        deepening.finish(task, (yield from exploring(run, explorer, task)))


def exploring(run: Run, explorer: Explorer, task: Task) -> Generator[int, None, int]:
    """Exhaust a task, and return its work."""
    explorer.load(task.subtree)
    total, end = 0, PAUSED
    while end != EXHAUSTED:
        states = explorer.states
        end, work = explorer.advance(min(task.budget, run.ceiling - 1), SLICE)
        total += work
        run.tally("search", work=work, states=explorer.states - states)
        if end == FOUND:
            run.offer(explorer.order())
        yield work
    return total
