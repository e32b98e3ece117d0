"""The compact ordering model that both baselines solve, and how they take and answer a case.

Each active node takes one level, which has a cost and needs some influence. An arc counts only if
its tail ranks before its head. A case comes as JSON on the standard input, with `levels` (for each
node, pairs of need and cost), `arcs` (tail, head, weight), `target`, `seconds` and `threads`.
"""

import json
import sys
import time


def build(case, binary, rank_variable, add, add_precedence):
    """Add the constraints through the solver's functions; return cost, activity and ranks."""
    levels, target = case["levels"], case["target"]
    active = [binary() for _ in levels]
    rank = [rank_variable(max(target - 1, 0)) for _ in levels]
    # Influence beyond a node's largest need is of no use, and would only weaken the relaxation.
    largest = [max((need for need, _ in menu), default=0) for menu in levels]
    counts, influence = {}, [[] for _ in levels]
    for tail, head, weight in case["arcs"]:
        counts[tail, head] = binary()
        influence[head].append(min(weight, largest[head]) * counts[tail, head])
        add_precedence(counts[tail, head], rank[tail], rank[head])
    for (tail, head), arc in counts.items():
        either_way = arc + counts.get((head, tail), 0)
        add(either_way <= active[tail])
        if (head, tail) not in counts:
            add(arc <= active[head])

    costs, starters = [], []
    for node, menu in enumerate(levels):
        taken = [(binary(), need, cost) for need, cost in menu]
        add(active[node] == sum(level for level, _, _ in taken))
        if taken:
            add(sum(need * level for level, need, _ in taken) <= sum(influence[node]))
        costs += [cost * level for level, _, cost in taken]
        starters += [level for level, need, _ in taken if need == 0]
    # The first `target` nodes of any cascade are a plan too, and the very first has no influence.
    add(sum(active) == target)
    if target:
        add(sum(starters) >= 1)
    return sum(costs), active, rank


def serve(solve):
    """`solve(case, seconds_left)` gives the bound, and the active nodes' ranks or None."""
    case = json.load(sys.stdin)
    began = time.perf_counter()
    bound, ranks = solve(case, lambda: max(0.0, case["seconds"] - time.perf_counter() + began))
    order = None if ranks is None else sorted(ranks, key=ranks.get)
    print(
        json.dumps({"bound": max(bound, 0), "order": order, "seconds": time.perf_counter() - began})
    )
