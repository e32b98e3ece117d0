"""A compact model of a goal with groups or a deadline, on OR-Tools CP-SAT.

Reads a case as JSON, and prints the cost, the bound and the seconds.
"""

import json
import sys

from ortools.sat.python import cp_model


def by_rounds(model, case, paid):
    """A column for each node and round. Returns those of the last round."""
    before = None
    for _ in range(case["rounds"] + 1):
        now = [model.new_bool_var("") for _ in paid]
        for node, arcs in enumerate(case["arcs_in"]):
            influence = sum(weight * before[tail] for tail, weight in arcs) if before else 0
            model.add(influence + paid[node] >= case["free"][node] * now[node])
            if before:
                model.add_implication(before[node], now[node])
        before = now
    return before


def by_order(model, case, paid):
    """An arc counts only if its tail has a lower rank."""
    active = [model.new_bool_var("") for _ in paid]
    rank = [model.new_int_var(0, len(paid) - 1, "") for _ in paid]
    for node, arcs in enumerate(case["arcs_in"]):
        influence = 0
        for tail, weight in arcs:
            counts = model.new_bool_var("")
            model.add_implication(counts, active[tail])
            model.add(rank[tail] < rank[node]).only_enforce_if(counts)
            influence += weight * counts
        model.add(influence + paid[node] >= case["free"][node] * active[node])
    return active


def solve(case):
    model, paid, cost = cp_model.CpModel(), [], 0
    for free, steps in zip(case["free"], case["steps"], strict=True):
        chosen = [(model.new_bool_var(""), need, price) for need, price in steps]
        model.add_at_most_one(level for level, _, _ in chosen)
        paid.append(sum((free - need) * level for level, need, _ in chosen))
        cost += sum(price * level for level, _, price in chosen)
    active = (by_order if case["rounds"] is None else by_rounds)(model, case, paid)
    for members, quota in case["quotas"]:
        model.add(sum(active[node] for node in members) >= quota)
    model.minimize(cost)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, case["seconds"]
    has_plan = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    best = round(solver.objective_value) if has_plan else None
    return best, round(solver.best_objective_bound), round(solver.wall_time, 2)


if __name__ == "__main__":
    print(json.dumps(solve(json.load(sys.stdin))))
