"""The unit of search work, which any kernel, thread or machine can take on."""

from typing import NamedTuple, Protocol

from glcip.kernels.arrays import Array
from glcip.model.problem import Problem

# How a kernel's slice of work ends.
PAUSED, EXHAUSTED, FOUND = 0, 1, 2


class Subtree(NamedTuple):
    """All ways to go on from a closed set of active nodes."""

    # The active nodes, in order of activation.
    order: Array
    spent: int
    # Node i may only be paid less than `caps[i]`: dearer plans belong to other subtrees.
    caps: Array
    # If some are prepaid, the influence at which each node is free. Caps are then on the rest.
    needs: Array | None = None


class Explorer(Protocol):
    """A resumable depth-first search for plans within a budget."""

    # The worth that a plan needs: at first the problem's target.
    target: int

    @property
    def states(self) -> int: ...

    def for_prices_of(self, problem: Problem) -> "Explorer":
        """An explorer of the same network at lower prices."""

    def load(self, subtree: Subtree) -> None: ...

    def advance(self, budget: int, work: int) -> tuple[int, int]:
        """Go on for about this much work; return how that ended, and the work done.

        Between calls the budget may fall and the target may rise. After `FOUND`, one of them must
        rule out `order()`.
        """

    def order(self) -> Array:
        """The activation order that was just found."""
