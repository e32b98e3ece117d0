"""Seeds that hit many samples: greedy, then swaps, and a bound on what any seeds can hit."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from glcip.engines.limits import Limits
from glcip.engines.sampling.reverse import Chunk
from glcip.kernels.arrays import Array
from glcip.kernels.jit import hot_kernel, subroutine
from glcip.model.numbers import NEVER

# A sample's tally is the sum, over its seeds, of this plus the seed's number.
_SEED = 1 << 32
_HITS, _SPENT, _SEEDS, _MOVED, _STEPS = range(5)
# Steps between returns to Python, and how many of them are the work of one step of sampling.
_SLICE, _STEPS_PER_SAMPLING = 1 << 21, 4
# After a swap, refilling gives up at this many nodes that are too dear.
_MOST_PASSED = 32
# The outsiders that are forced into a plan, in each pass, where costs differ.
_FORCED = 48
_FREE_RATE = 1e30


class _State(NamedTuple):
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


class Ceiling(NamedTuple):
    """No seeds hit more samples than this concave function of their cost."""

    costs: Array
    hits: Array

    def most_hits(self, cost: float) -> float:
        return float(np.interp(cost, self.costs, self.hits))

    def least_cost(self, hits: float) -> float:
        return float(np.interp(hits, self.hits, self.costs))


class Cover:
    """Samples, and a set of seeds that starts empty. Of use only if the limits were not reached."""

    def __init__(self, samples: Chunk, cost: Array, limits: Limits, step_work: int) -> None:
        self._limits, self._step_work = limits, step_work / _STEPS_PER_SAMPLING
        nodes, count = len(cost), len(samples.sizes)
        starts = np.zeros(count + 1, np.uint32)
        samples.sizes.cumsum(out=starts[1:])
        rate = np.divide(1, cost, out=np.full(nodes, _FREE_RATE), where=cost > 0) * (cost < NEVER)
        self._state = state = _State(
            sample_start=starts,
            members=samples.members,
            node_start=np.zeros(nodes + 1, np.uint32),
            node_samples=np.empty(len(samples.members), np.uint32),
            tally=np.zeros(count, np.int64),
            gain=np.zeros(nodes, np.int32),
            loss=np.zeros(nodes, np.int32),
            cost=cost,
            rate=rate,
            tree=np.zeros(2 * nodes),
            seeds=np.empty(nodes, np.int64),
            place=np.full(nodes, -1, np.int32),
            moved=np.empty(2 * nodes + 1, np.int64),
            passed=np.empty(nodes, np.uint32),
            totals=np.zeros(5, np.int64),
            cheapest=int(cost.min()),
        )
        self.has_equal_costs = not ((cost > state.cheapest) & (cost < NEVER)).any()
        for stage in range(2):
            at = 0
            while at >= 0 and not self._is_stopped():
                at = _index(state, stage, at)

    @property
    def hits(self) -> int:
        return int(self._state.totals[_HITS])

    @property
    def spent(self) -> int:
        return int(self._state.totals[_SPENT])

    @property
    def seeds(self) -> Array:
        """In the order in which they were chosen, unless there were swaps."""
        return self._state.seeds[: self._state.totals[_SEEDS]].copy()

    def by_merit(self) -> Array:
        """The seeds, from the one that is missed most for its cost to the one missed least."""
        seeds, state = self.seeds, self._state
        return seeds[np.argsort(-state.loss[seeds] * state.rate[seeds], kind="stable")]

    def grow(self, budget: int, goal: int) -> None:
        """Add the seeds that hit most for their cost, within the budget, until `goal` are hit."""
        is_done = False
        while not is_done and not self._is_stopped():
            self._state.totals[_MOVED] = 0
            is_done = _fill(self._state, budget, goal, -1)

    def improve(self, budget: int, goal: int, slight: float) -> None:
        """Swap seeds for more hits within the budget, or, once `goal` are hit, for less cost.

        It ends with a pass over all seeds that improves neither by more than the share `slight`.
        """
        while True:
            hits, spent, nodes = self.hits, self.spent, self.by_merit()[::-1]
            if not self.has_equal_costs:
                nodes = np.concatenate((nodes, self._outsiders()))
            while len(nodes) and not self._is_stopped():
                nodes = nodes[_swap(self._state, np.ascontiguousarray(nodes), budget, goal) :]
            if self.hits <= hits * (1 + slight) and self.spent >= spent * (1 - slight):
                return

    def ceilings(self, budget: int) -> Iterator[Ceiling]:
        """Bounds for all costs up to the budget, which are tightest near the seeds' own cost.

        Give each sample a price from 0 to 1. No seeds hit more than the sum of 1 - price over all
        samples, plus the prices of the samples that each seed is in: a knapsack. Samples that are
        not hit have the price 1, and those that only one seed hits share what it is worth to keep.
        """
        state, seeds = self._state, self.seeds
        worth = (state.gain * state.rate).max() / state.rate[seeds]
        prices, shared = np.zeros(len(state.gain)), np.zeros(len(state.gain))
        prices[seeds] = np.minimum(1, worth / state.loss[seeds].clip(1))
        if not len(seeds) or self._is_stopped():
            yield self._knapsack(self.hits, state.gain, budget)
            return
        _share(state, prices, shared)
        for part in (0.5, 1):
            unpriced = self.hits - part * shared[seeds].sum()
            yield self._knapsack(unpriced, state.gain + part * shared, budget)

    def _knapsack(self, base: float, loads: Array, budget: int) -> Ceiling:
        state = self._state
        merit = loads * state.rate
        most = budget // state.cheapest + 1 if state.cheapest else len(merit)
        best = np.flatnonzero(merit > 0)
        if most < len(best):
            best = best[np.argpartition(merit[best], -most)[-most:]]
        best = best[np.argsort(-merit[best])]
        costs = np.append(0, state.cost[best].cumsum())
        hits = base + np.append(0, loads[best].cumsum())
        free = np.count_nonzero(costs == 0) - 1
        state.totals[_STEPS] += 2 * len(merit)
        return Ceiling(costs[free:], hits[free:])

    def _outsiders(self) -> Array:
        """Those that would add most, whatever they cost, and the one that hits most alone."""
        state = self._state
        is_outside = (state.rate > 0) & (state.place < 0)
        most = min(_FORCED, len(is_outside))
        nodes = np.argpartition(state.gain * is_outside, -most)[-most:]
        nodes = np.append(nodes, (np.diff(state.node_start) * is_outside).argmax())
        return np.asarray(nodes[is_outside[nodes]])

    def _is_stopped(self) -> bool:
        totals = self._state.totals
        self._limits.charge(int(totals[_STEPS] * self._step_work))
        totals[_STEPS] = 0
        return self._limits.reached()


@hot_kernel
def _index(state: _State, stage: int, sample: int) -> int:
    """Count each node's samples, or in stage 1 list them. Returns where to go on, or -1."""
    start, nodes = state.sample_start, len(state.gain)
    while sample < len(state.tally):
        if state.totals[_STEPS] > _SLICE:
            return sample
        for at in range(start[sample], start[sample + 1]):
            node = state.members[at]
            if stage:
                state.node_start[node] -= 1
                state.node_samples[state.node_start[node]] = sample
            else:
                state.gain[node] += 1
        state.totals[_STEPS] += 2 + start[sample + 1] - start[sample]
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
def _toggle(state: _State, node: int) -> None:
    """Make the node a seed, or no longer one."""
    totals, nodes = state.totals, len(state.gain)
    sign = 1 if state.place[node] < 0 else -1
    if sign > 0:
        state.seeds[totals[_SEEDS]], state.place[node] = node, totals[_SEEDS]
    else:
        last = state.seeds[totals[_SEEDS] - 1]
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
    totals[_HITS] += sign * alone
    totals[_SPENT] += sign * state.cost[node]
    totals[_SEEDS] += sign
    totals[_STEPS] += steps


@hot_kernel
def _fill(state: _State, budget: int, goal: int, dropped: int) -> bool:
    """Greedy. After a swap, without the node that it `dropped`; otherwise for one slice only."""
    tree, totals, nodes = state.tree, state.totals, len(state.gain)
    passed, is_done = 0, True
    while totals[_HITS] < goal and budget - totals[_SPENT] >= state.cheapest and tree[1] > 0:
        at = 1
        while at < nodes:
            at = 2 * at + (tree[2 * at + 1] > tree[2 * at])
        node = at - nodes
        merit = state.gain[node] * state.rate[node]
        totals[_STEPS] += 30
        if merit < tree[at]:
            _set_leaf(tree, node, merit)
            continue
        _set_leaf(tree, node, 0.0)
        if node == dropped or state.cost[node] > budget - totals[_SPENT]:
            state.passed[passed] = node
            passed += 1
            if dropped >= 0 and passed > _MOST_PASSED:
                break
            continue
        _toggle(state, node)
        state.moved[totals[_MOVED]] = node
        totals[_MOVED] += 1
        if dropped < 0 and totals[_STEPS] > _SLICE:
            is_done = False
            break
    for at in range(passed):
        node = state.passed[at]
        _set_leaf(tree, node, state.gain[node] * state.rate[node])
    return is_done


@hot_kernel
def _swap(state: _State, nodes: Array, budget: int, goal: int) -> int:
    """Toggle each node, shed and refill, and undo it unless it helps. Returns the nodes done."""
    totals = state.totals
    for done in range(len(nodes)):
        if totals[_STEPS] > _SLICE:
            return done
        node, hits, spent = nodes[done], totals[_HITS], totals[_SPENT]
        limit = spent if hits >= goal else budget
        if state.cost[node] > limit:
            continue
        _toggle(state, node)
        state.moved[0], totals[_MOVED] = node, 1
        while totals[_SPENT] > limit:
            weakest, least = node, np.inf
            for place in range(totals[_SEEDS]):
                seed = state.seeds[place]
                merit = state.loss[seed] * state.rate[seed]
                if seed != node and state.cost[seed] > 0 and merit < least:
                    weakest, least = seed, merit
            totals[_STEPS] += totals[_SEEDS]
            _toggle(state, weakest)
            state.moved[totals[_MOVED]] = weakest
            totals[_MOVED] += 1
        _fill(state, limit, goal, node)
        gained, saved = min(totals[_HITS], goal) - min(hits, goal), spent - totals[_SPENT]
        if (gained, saved, totals[_HITS] - hits) <= (0, 0, 0):
            for at in range(totals[_MOVED] - 1, -1, -1):
                _toggle(state, state.moved[at])
    return len(nodes)


@hot_kernel
def _share(state: _State, prices: Array, shared: Array) -> None:
    """For each node, the prices of its samples that only one seed hits, by that seed."""
    for sample in range(len(state.tally)):
        if _SEED <= state.tally[sample] < 2 * _SEED:
            price = prices[state.tally[sample] - _SEED]
            first, last = state.sample_start[sample], state.sample_start[sample + 1]
            for at in range(first, last):
                shared[state.members[at]] += price
            state.totals[_STEPS] += last - first
    state.totals[_STEPS] += len(state.tally)
