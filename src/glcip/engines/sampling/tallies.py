"""Which seeds hit each sample, kept up to date as seeds come and go."""

from typing import NamedTuple

import numpy as np

from glcip.kernels.arrays import Array
from glcip.kernels.jit import hot_kernel, subroutine

# A sample's tally is the sum, over its seeds, of this plus the seed's number.
_SEED = 1 << 32
HITS, SPENT, SEEDS, MOVED, STEPS = range(5)
# Steps between returns to Python.
_SLICE = 1 << 21
# After a swap, refilling gives up at this many nodes that are too dear.
_MOST_PASSED = 32


class Tallies(NamedTuple):
    sample_start: Array
    members: Array
    node_start: Array
    node_samples: Array
    tally: Array
    # The samples that a node would add, and those that only this seed hits.
    gain: Array
    loss: Array
    cost: Array
    # One over the cost; 0 for a node that cannot be chosen.
    rate: Array
    # A tournament whose leaf for each node is at least its gain times its rate.
    tree: Array
    seeds: Array
    # Each node's place among the seeds, or -1.
    place: Array
    # The nodes that a swap has toggled, and those that it has passed over.
    moved: Array
    passed: Array
    totals: Array
    cheapest: int


@hot_kernel
def index(state: Tallies, stage: int, sample: int) -> int:
    """Count each node's samples, or in stage 1 list them. Returns where to go on, or -1."""
    start, nodes = state.sample_start, len(state.gain)
    while sample < len(state.tally):
        if state.totals[STEPS] > _SLICE:
            return sample
        for at in range(start[sample], start[sample + 1]):
            node = state.members[at]
            if stage:
                state.node_start[node] -= 1
                state.node_samples[state.node_start[node]] = sample
            else:
                state.gain[node] += 1
        state.totals[STEPS] += 2 + start[sample + 1] - start[sample]
        sample += 1
    if not stage:
        end = 0
        for node in range(nodes):
            end += state.gain[node]
            state.node_start[node] = end
            state.tree[nodes + node] = state.gain[node] * state.rate[node]
        state.node_start[nodes] = end
        for at in range(nodes - 1, 0, -1):
            state.tree[at] = max(state.tree[2 * at], state.tree[2 * at + 1])
    return -1


@subroutine
def _set_leaf(tree: Array, node: int, merit: float) -> None:
    at = len(tree) // 2 + node
    tree[at] = merit
    while at > 1:
        at >>= 1
        merit = max(tree[2 * at], tree[2 * at + 1])
        if tree[at] == merit:
            break
        tree[at] = merit


@subroutine
def _toggle(state: Tallies, node: int) -> None:
    """Make the node a seed, or no longer one."""
    totals, nodes = state.totals, len(state.gain)
    sign = 1 if state.place[node] < 0 else -1
    if sign > 0:
        state.seeds[totals[SEEDS]], state.place[node] = node, totals[SEEDS]
    else:
        last = state.seeds[totals[SEEDS] - 1]
        state.seeds[state.place[node]], state.place[last] = last, state.place[node]
        state.place[node] = -1
    steps = alone = 0
    for entry in range(state.node_start[node], state.node_start[node + 1]):
        sample = state.node_samples[entry]
        tally = state.tally[sample]
        state.tally[sample] += sign * (_SEED + node)
        others = min(tally, state.tally[sample])
        steps += 2
        if others == 0:
            alone += 1
            for at in range(state.sample_start[sample], state.sample_start[sample + 1]):
                member = state.members[at]
                state.gain[member] -= sign
                steps += 1
                if sign < 0:
                    merit = state.gain[member] * state.rate[member]
                    if merit > state.tree[nodes + member]:
                        _set_leaf(state.tree, member, merit)
        elif others < 2 * _SEED:
            state.loss[others - _SEED] -= sign
    state.loss[node] += sign * alone
    totals[HITS] += sign * alone
    totals[SPENT] += sign * state.cost[node]
    totals[SEEDS] += sign
    totals[STEPS] += steps


@hot_kernel
def fill(state: Tallies, budget: int, goal: int, dropped: int) -> bool:
    """Greedy. After a swap, without the node that it `dropped`; otherwise for one slice only."""
    tree, totals, nodes = state.tree, state.totals, len(state.gain)
    passed, is_done = 0, True
    while totals[HITS] < goal and budget - totals[SPENT] >= state.cheapest and tree[1] > 0:
        at = 1
        while at < nodes:
            at = 2 * at + (tree[2 * at + 1] > tree[2 * at])
        node = at - nodes
        merit = state.gain[node] * state.rate[node]
        totals[STEPS] += 30
        if merit < tree[at]:
            _set_leaf(tree, node, merit)
            continue
        _set_leaf(tree, node, 0.0)
        if node == dropped or state.cost[node] > budget - totals[SPENT]:
            state.passed[passed] = node
            passed += 1
            if dropped >= 0 and passed > _MOST_PASSED:
                break
            continue
        _toggle(state, node)
        state.moved[totals[MOVED]] = node
        totals[MOVED] += 1
        if dropped < 0 and totals[STEPS] > _SLICE:
            is_done = False
            break
    for at in range(passed):
        node = state.passed[at]
        _set_leaf(tree, node, state.gain[node] * state.rate[node])
    return is_done


@hot_kernel
def swap(state: Tallies, nodes: Array, budget: int, goal: int) -> int:
    """Toggle each node, shed and refill, and undo it unless it helps. Returns the nodes done."""
    totals = state.totals
    for done in range(len(nodes)):
        if totals[STEPS] > _SLICE:
            return done
        node, hits, spent = nodes[done], totals[HITS], totals[SPENT]
        limit = spent if hits >= goal else budget
        if state.cost[node] > limit:
            continue
        _toggle(state, node)
        state.moved[0], totals[MOVED] = node, 1
        while totals[SPENT] > limit:
            weakest, least = node, np.inf
            for place in range(totals[SEEDS]):
                seed = state.seeds[place]
                merit = state.loss[seed] * state.rate[seed]
                if seed != node and state.cost[seed] > 0 and merit < least:
                    weakest, least = seed, merit
            totals[STEPS] += totals[SEEDS]
            _toggle(state, weakest)
            state.moved[totals[MOVED]] = weakest
            totals[MOVED] += 1
        fill(state, limit, goal, node)
        gained, saved = min(totals[HITS], goal) - min(hits, goal), spent - totals[SPENT]
        if (gained, saved, totals[HITS] - hits) <= (0, 0, 0):
            for at in range(totals[MOVED] - 1, -1, -1):
                _toggle(state, state.moved[at])
    return len(nodes)


@hot_kernel
def share_prices(state: Tallies, prices: Array, shared: Array) -> None:
    """For each node, the prices of its samples that only one seed hits, by that seed."""
    for sample in range(len(state.tally)):
        if _SEED <= state.tally[sample] < 2 * _SEED:
            price = prices[state.tally[sample] - _SEED]
            first, last = state.sample_start[sample], state.sample_start[sample + 1]
            for at in range(first, last):
                shared[state.members[at]] += price
            state.totals[STEPS] += last - first
    state.totals[STEPS] += len(state.tally)
