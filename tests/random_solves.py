"""One random small solve, through the public interface, judged by brute force."""

import math
import random

import glcip
from glcip.model.numbers import unscaled
from glcip.solver.mip_methods import MIP_METHODS
from tests.brute_force import least_costs
from tests.strategies import varied_instance

METHODS = ("auto", "search", "heuristic", *MIP_METHODS)
INEXACT = ("heuristic", "price+", "price+e")


def judged(seed):
    """The method that the seed chooses, whether it proved its answer, and each false claim."""
    rng, method = random.Random(-seed), METHODS[seed % len(METHODS)]
    instance, gamma = varied_instance(seed), rng.choice([1.0, 1.0, 0.9, 1.1, 0.5, 2.0])
    costs, scale = least_costs(instance, gamma), instance.cost_scale
    options = {"method": method, "gamma": gamma, "threads": 1, "seed": seed}
    options["work_limit"] = 0.005 if method == "heuristic" else 0.3 if method in INEXACT else 20
    if method in MIP_METHODS:
        options["mip"] = glcip.MipOptions(
            warm_start=rng.random() < 0.1,
            separation=rng.choice(["fast", "fast", "exact"]),
            cascade_branching=rng.random() < 0.5,
        )
    if rng.random() < 0.25:
        budget = max(0, rng.choice([cost for cost in costs if cost < math.inf]) - rng.randint(0, 1))
        result = glcip.solve(instance, budget=unscaled(budget, scale), **options)
        most = sum(cost <= budget for cost in costs) - 1
        holds = result.active <= most <= result.reach_bound
    else:
        target = rng.choice([instance.nodes, rng.randint(1, instance.nodes)])
        result = glcip.solve(instance, alpha=f"{target}/{instance.nodes}", **options)
        holds = result.status == "infeasible"
        if costs[target] < math.inf:
            least = unscaled(costs[target], scale)
            holds = not holds and result.lower_bound <= least <= (result.cost or least)
    faults = list(glcip.check(instance, result).faults) if result.has_plan else []
    if not holds:
        faults.append(f"{result} against the least costs {costs}")
    return method, result.status in ("optimal", "infeasible"), faults
