"""The ordering model on HiGHS, with Miller-Tucker-Zemlin rows for the ranks."""

import highspy
from ordering import build, serve


def solve(case, seconds_left):
    model = highspy.Highs()
    model.silent()
    cost, active, rank = build(
        case,
        binary=model.addBinary,
        rank_variable=lambda last: model.addVariable(0, last),
        add=model.addConstr,
        add_precedence=lambda arc, tail, head: model.addConstr(
            tail + 1 <= head + max(case["target"], 1) * (1 - arc)
        ),
    )
    model.setOptionValue("threads", case["threads"])
    model.setOptionValue("mip_rel_gap", 0.0)
    model.setOptionValue("time_limit", seconds_left())
    model.minimize(cost)
    info = model.getInfo()
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return info.mip_dual_bound, None
    value = model.getSolution().col_value
    ranks = {node: value[rank[node].index] for node, x in enumerate(active) if value[x.index] > 0.5}
    return info.mip_dual_bound, ranks


if __name__ == "__main__":
    serve(solve)
