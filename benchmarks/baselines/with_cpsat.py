"""The ordering model on OR-Tools CP-SAT."""

from ordering import build, serve
from ortools.sat.python import cp_model


def solve(case, seconds_left):
    model = cp_model.CpModel()
    cost, active, rank = build(
        case,
        binary=lambda: model.new_bool_var(""),
        rank_variable=lambda last: model.new_int_var(0, last, ""),
        add=model.add,
        add_precedence=lambda arc, tail, head: model.add(tail < head).only_enforce_if(arc),
    )
    model.minimize(cost)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = case["threads"]
    solver.parameters.max_time_in_seconds = seconds_left()
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return solver.best_objective_bound, None
    ranks = {node: solver.value(rank[node]) for node, x in enumerate(active) if solver.value(x)}
    return solver.best_objective_bound, ranks


if __name__ == "__main__":
    serve(solve)
