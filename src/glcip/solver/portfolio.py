"""Engines taking turns by work done, not by the clock, so that one thread is repeatable."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from glcip.heuristics.improvers import annealing, repairing
from glcip.model.run import Run
from glcip.search.deepening import Deepening
from glcip.search.searcher import searching

# What a turn costs in Python, whatever the kernel does.
_TURN_WORK = 20_000


@dataclass
class Engine:
    """Slices of work, and the share of time that they deserve at the moment."""

    slices: Iterator[int]
    share: Callable[[], float] = lambda: 1.0
    used: float = 0.0


def take_turns(run: Run, engines: list[Engine]) -> None:
    while engines and not run.is_over():
        engine = min(engines, key=lambda engine: engine.used)
        work = next(engine.slices, None)
        if work is None:
            engines.remove(engine)
        else:
            run.limits.charge(work + _TURN_WORK)
            engine.used += (work + _TURN_WORK) / engine.share()


def on_threads(run: Run, engines_of: Callable[[int], list[Engine]]) -> None:
    """Give each thread its engines. An error in one stops them all."""

    def work(thread: int) -> None:
        try:
            take_turns(run, engines_of(thread))
        except BaseException:
            run.limits.stop()
            raise

    with ThreadPoolExecutor(run.threads) as pool:
        others = [pool.submit(work, thread) for thread in range(1, run.threads)]
        work(0)
        for other in others:
            other.result()


def heuristic(run: Run) -> None:
    on_threads(run, lambda thread: [Engine(repairing(run, thread)), Engine(annealing(run, thread))])


def search(run: Run) -> None:
    deepening = Deepening(run, run.threads)
    on_threads(run, lambda _: [Engine(searching(run, deepening))])


def auto(run: Run) -> None:
    deepening = Deepening(run, run.threads)
    on_threads(
        run,
        lambda thread: [
            Engine(searching(run, deepening), lambda: 4.0),
            Engine(repairing(run, thread)),
            Engine(annealing(run, thread)),
        ],
    )
