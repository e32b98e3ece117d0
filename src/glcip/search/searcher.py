"""One thread's part in the search."""

from collections.abc import Generator, Iterator

from glcip.model.run import SLICE, Run
from glcip.search.deepening import Deepening, Task
from glcip.search.dense import DenseExplorer, fits
from glcip.search.sparse import SparseExplorer
from glcip.search.subtree import EXHAUSTED, FOUND, Explorer


def explorer_for(run: Run) -> Explorer:
    return DenseExplorer(run.problem) if fits(run.problem) else SparseExplorer(run.problem)


def searching(run: Run, deepening: Deepening) -> Iterator[int]:
    """The search as an engine: yields the work of each slice, until no task is left to take."""
    explorer = explorer_for(run)
    while task := deepening.take():
        work = yield from exploring(run, explorer, task)
        if work is not None:
            deepening.finish(task, work)


def exploring(run: Run, explorer: Explorer, task: Task) -> Generator[int, None, int | None]:
    """Exhaust a task and return its work, or None if the bound has overtaken its budget."""
    explorer.load(task.subtree)
    total = 0
    while task.budget >= run.bound:
        end, work = explorer.advance(min(task.budget, run.ceiling - 1), SLICE)
        total += work
        if end == FOUND:
            run.offer(explorer.order())
        yield work
        if end == EXHAUSTED:
            return total
    return None
