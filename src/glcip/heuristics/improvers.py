"""The heuristics as engines: generators that yield the work of each slice."""

import itertools
from collections.abc import Iterator

from glcip.heuristics.annealing import Annealer, neighbours_of
from glcip.heuristics.random_numbers import generator
from glcip.heuristics.repair import Moves, Repairer
from glcip.heuristics.smoothing import smoothed, typical_payment
from glcip.model.run import SLICE, Run


def repairing(run: Run, stream: int) -> Iterator[int]:
    """Reverse greedy, then remove-and-repair."""
    problem = run.problem
    repairer = Repairer(problem, generator(run.seed, 2 * stream))
    repairer.adopt(run.order())
    moves = Moves(problem.target, 0.0, 0.0, 8, 2_000_000, SLICE, 0)
    waiting = repairer.payees()
    while len(waiting):
        work, done = repairer.improve(moves, waiting)
        waiting = waiting[done:]
        yield work
    run.offer(repairer.order())
    moves = moves._replace(temperature=0.2 * typical_payment(problem), pairs=0.3)
    while True:
        yield repairer.improve(moves._replace(record=run.cost))[0] + 1
        if repairer.cost < run.cost:
            run.offer(repairer.order())


def annealing(run: Run, stream: int) -> Iterator[int]:
    """Ever longer coolings, each from the best plan."""
    problem = run.problem
    random = generator(run.seed, 2 * stream + 1)
    annealer = Annealer(problem, neighbours_of(problem.graph), smoothed(problem, 0.3), random)
    unit = typical_payment(problem)
    for cooling in itertools.count():
        annealer.adopt(run.order())
        slices = 2 << min(cooling, 8)
        for at in range(slices):
            yield annealer.anneal(unit * 0.45 * (0.08 / 0.45) ** (at / (slices - 1)), SLICE)
            if annealer.best_cost < run.cost:
                run.offer(annealer.best_order())
