"""The open subproblems, by least bound and within a limit of memory."""

import heapq
import itertools
from typing import NamedTuple

from glcip.engines.covering.relaxation import Subproblem
from glcip.kernels.arrays import Array

# Subproblems are kept whole up to the first number of bytes, and as outlines up to the second.
_WHOLE_BYTES, _MOST_BYTES = 500_000_000, 1_000_000_000


class Outline(NamedTuple):
    """A subproblem less its LP. Rows hold everywhere, so it can start again from the root's."""

    first: Array
    last: Array
    bound: float

    @property
    def size(self) -> int:
        return 8 * len(self.first) + 500

    def filled_in(self, root: Subproblem) -> Subproblem:
        copy = root.copy()
        working = copy.working._replace(first=self.first, last=self.last)
        return Subproblem(working, copy.rows, self.bound)


class Frontier:
    def __init__(self) -> None:
        self._heap: list[tuple[float, int, Subproblem | Outline]] = []
        self._tie_break = itertools.count()
        self._bytes = 0

    def __len__(self) -> int:
        return len(self._heap)

    @property
    def is_full(self) -> bool:
        return self._bytes > _MOST_BYTES

    def push(self, subproblem: Subproblem) -> None:
        kept: Subproblem | Outline = subproblem
        if self._bytes > _WHOLE_BYTES:
            kept = Outline(subproblem.working.first, subproblem.working.last, subproblem.bound)
        heapq.heappush(self._heap, (kept.bound, next(self._tie_break), kept))
        self._bytes += kept.size

    def pop(self) -> Subproblem | Outline:
        kept = heapq.heappop(self._heap)[2]
        self._bytes -= kept.size
        return kept
