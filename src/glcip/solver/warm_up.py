"""Compiling the kernels before the clock starts."""

import functools
import itertools
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
from numba.core import event

from glcip.heuristics.construction import by_out_influence
from glcip.heuristics.improvers import annealing, repairing
from glcip.model.graph import build_graph
from glcip.model.instance import Instance, same_menu
from glcip.model.problem import Problem
from glcip.model.run import Run
from glcip.search.deepening import Deepening
from glcip.search.searcher import searching
from glcip.search.sparse import SparseExplorer, root


def toy_run() -> Run:
    """A run on a two-way ring of five nodes, with a first plan."""
    ring = np.arange(5)
    graph = build_graph(5, [*ring, *np.roll(ring, 1)], [*np.roll(ring, 1), *ring], [1] * 10)
    menus = same_menu(5, [1, 2], [2, 3])
    run = Run(Problem.of(Instance(tuple(ring), graph, np.full(5, 2), menus, ring < 0), 1, 5))
    run.offer(by_out_influence(run.problem))
    return run


@functools.cache
def warm_up_engines() -> None:
    run = toy_run()
    for engine in (repairing(run, 0), annealing(run, 0), searching(run, Deepening(run))):
        list(itertools.islice(engine, 1))
    list(SparseExplorer(run.problem).children(root(run.problem), run.cost))


@contextmanager
def announcing_compilation(announce: Callable[[], None]) -> Iterator[None]:
    """Call `announce` once, as soon as a kernel turns out not to be cached."""
    once = functools.cache(announce)

    class Listener(event.Listener):
        def on_start(self, _: event.Event) -> None:
            once()

        def on_end(self, _: event.Event) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
