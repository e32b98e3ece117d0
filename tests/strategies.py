"""Small random instances that cover every feature of the model."""

import itertools
import random
from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

from glcip.io.generators import generate
from glcip.io.network.conventions import benchmark_instance
from glcip.model.graph import build_graph, incoming_weight, owners
from glcip.model.instance import MENU_ONLY, Instance, Menus
from glcip.model.problem import Problem

gammas = st.sampled_from([1.0, 0.9, 1.1, 0.5, 2.0])


def random_instance(seed, nodes, *, any_amount=False, awkward=True):
    """One-way arcs and uneven menus; if awkward, also decimals and free or unpayable nodes."""
    rng = random.Random(seed)
    rarely = lambda: awkward and rng.random() < 0.08  # noqa: E731
    density, two_way = rng.choice([0.25, 0.5, 0.8]), rng.choice([0.3, 0.9, 1.0])
    arcs = []
    for pair in itertools.combinations(range(nodes), 2):
        if rng.random() < density:
            tail, head = rng.sample(pair, 2)
            arcs.append((tail, head, 0 if rarely() else rng.randint(1, 6)))
            if rng.random() < two_way:
                arcs.append((head, tail, rng.randint(1, 6)))
    largest = rng.choice([6, 12, 20])
    thresholds = [0 if rarely() else rng.randint(1, largest) for _ in range(nodes)]
    start, amounts, costs, unit_costs = [0], [], [], []
    for _ in range(nodes):
        by_unit = any_amount and rng.random() < 0.7
        unit_costs.append(rng.randint(0 if rarely() else 1, 3) if by_unit else MENU_ONLY)
        if not by_unit and not rarely():
            levels = set(rng.sample(range(1, largest), rng.randint(0, 3)))
            levels = sorted(levels if rarely() else levels | {largest})
            amounts += levels
            costs += [rng.randint(0, 9) if rarely() else p + rng.randint(0, 2) for p in levels]
        start.append(len(amounts))
    return Instance(
        labels=[f"n{node}" for node in range(nodes)],
        graph=build_graph(nodes, *np.array(arcs, np.int64).reshape(-1, 3).T),
        threshold=thresholds,
        menus=Menus(start, amounts, costs, unit_costs),
        already_active=[rarely() and rng.random() < 0.5 for _ in range(nodes)],
        scale=rng.choice([1, 1, 10]) if awkward else 1,
        cost_scale=rng.choice([1, 1, 10]) if awkward else 1,
        rounded=rng.random() < 0.2,
    )


def with_users_costs(instance, rng):
    """Costs that are large, close, tiny, or all of these in one instance."""
    sizes = [1, 3_000, 10**5, 5 * 10**6, 10**9, 10**11]
    sizes = rng.sample(sizes, rng.choice([1, 1, 1, 2, 3]))
    multiples = rng.choice([1, 1, 2, 5])

    def drawn(costs):
        fresh = [rng.choice(sizes) * rng.randint(1, multiples) + rng.randint(0, 4) for _ in costs]
        return np.where(costs > 0, fresh, costs)

    menus = instance.menus
    menus = menus._replace(cost=drawn(menus.cost), unit_cost=drawn(menus.unit_cost))
    return replace(instance, menus=menus, cost_scale=rng.choice([1, 100, 10**12]))


def with_users_weights(instance, rng):
    """Weights of many digits, whose sums miss or meet the thresholds in the last one."""
    graph, menus, finer = instance.graph, instance.menus, rng.choice([100, 10**4, 10**8])
    weights = [max(0, weight * finer + rng.randint(-1, 1)) for weight in graph.out_weight.tolist()]
    return replace(
        instance,
        graph=build_graph(instance.nodes, owners(graph.out_start), graph.out_node, weights),
        threshold=instance.threshold * finer,
        menus=menus._replace(amount=menus.amount * finer),
        scale=instance.scale * finer,
    )


def instances(max_nodes=8, any_amount=True):
    return st.integers(0, 2**32).map(lambda seed: varied_instance(seed, max_nodes, any_amount))


def varied_instance(seed, max_nodes=8, any_amount=True):
    rng = random.Random(seed)
    instance = random_instance(
        seed,
        max(rng.randint(1, max_nodes), rng.randint(1, max_nodes)),
        any_amount=any_amount and rng.random() < 0.25,
        awkward=rng.random() < 0.6,
    )
    if rng.random() < 0.2 and (instance.menus.unit_cost == MENU_ONLY).all():
        instance = with_users_weights(instance, rng)
    return with_users_costs(instance, rng) if rng.random() < 0.5 else instance


@st.composite
def problems(draw, max_nodes=8, any_amount=True):
    """Problems of any target; some are infeasible."""
    instance = draw(instances(max_nodes, any_amount))
    spared = draw(st.just(0) | st.integers(0, instance.nodes))
    return Problem.of(instance, draw(gammas), instance.nodes - spared)


def stubborn_problem(nodes, target, seed):
    """A small world of degree 8 in which most active nodes are paid."""
    graph = generate("small-world", nodes=nodes, degree=8, rewire=0.3, seed=seed).graph
    thresholds = incoming_weight(graph) * 6 // 10
    return Problem.of(benchmark_instance(graph, thresholds, int(thresholds.max())), 0.9, target)
