"""Engines taking turns by work done, not by the clock, so that one thread is repeatable."""

import heapq
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from glcip.model.run import Run

# What a turn costs in Python, whatever the kernel does.
_TURN_WORK = 20_000


class Engine(NamedTuple):
    """Slices of work, and the share of time that they deserve at the moment."""

    slices: Iterator[int]
    share: Callable[[], float] = lambda: 1.0


def interleaved(run: Run, engines: list[Engine]) -> Iterator[int]:
    """The engines as one, until the run is over or they have all ended."""
    queue = [(0.0, place) for place in range(len(engines))]
    while queue and not run.is_over():
        used, place = heapq.heappop(queue)
        work = next(engines[place].slices, None)
        if work is not None:
            work += _TURN_WORK
            heapq.heappush(queue, (used + work / engines[place].share(), place))
            yield work


def take_turns(run: Run, engines: list[Engine]) -> None:
    for work in interleaved(run, engines):
        run.limits.charge(work)


def on_threads(run: Run, engines_of: Callable[[int], list[Engine]]) -> None:
    """Give each thread its engines. An error in one thread stops them all."""

    def drive(thread: int) -> None:
        try:
            take_turns(run, engines_of(thread))
        except BaseException:
            run.limits.stop()
            raise

    with ThreadPoolExecutor(run.threads) as pool:
        others = [pool.submit(drive, thread) for thread in range(1, run.threads)]
        drive(0)
        for other in others:
            other.result()
