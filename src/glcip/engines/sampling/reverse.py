"""Reverse-reachable samples: a random node, and all who would activate it in one random world.

Seeds hit a sample with a chance that is their expected share of the whole worth.
"""

import math
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from glcip.engines.limits import Limits
from glcip.engines.sampling.chances import Chances, RandomNetwork, chance_of
from glcip.kernels.arrays import Array
from glcip.kernels.jit import hot_kernel, subroutine
from glcip.kernels.random_numbers import hashed_uniform
from glcip.model.graph import Graph

# Marks a node whose arcs are so likely that it is quicker to toss a coin for each.
_COINS = -1.0
_MOST_THROWS = 500
# A batch is what a thread takes at once, and all that a stop wastes. Its roots come in order, so
# on a large network it is larger, for them to lie close together in memory.
_BATCH_WORK, _BATCH_WORK_PER_NODE, _FIRST_BATCH = 4_000_000, 250, 16
# The members that a kernel gathers before it returns to Python.
_SLICE = 1 << 18
# A step from node to node, and how much slower it gets as the arcs outgrow the caches.
_STEP_WORK, _ARCS_IN_CACHE, _MOST_SLOWDOWN = 14, 2_000_000, 5
# What a kept sample and each of its members take, with the index that a cover adds.
_SAMPLE_BYTES, _MEMBER_BYTES = 16, 8


class _Lottery(NamedTuple):
    """How a node finds its live incoming arcs without looking at the others.

    It throws at its arcs: under linear threshold at most once, in proportion to their weights.
    Under independent cascade the number of throws is Poisson, and an arc of chance p draws
    -ln(1 - p) of them on average, so that it is hit with chance p, whatever becomes of the others.
    """

    # The chance of no throw, or `_COINS`.
    none: Array
    # If weights count: the share of its head's throws that go to this arc or an earlier one.
    upto: Array
    # If nodes have values: their running sum, as a share.
    roots: Array


class Chunk(NamedTuple):
    sizes: Array
    members: Array


class Drawn(NamedTuple):
    samples: int
    # The samples that are hit without any seed, and then by each longer prefix of the groups.
    hits: Array
    # If they were kept: the samples that are not hit without a seed.
    chunks: list[Chunk]


class Sampler:
    """Draws samples that are independent of its earlier ones, alike on any number of threads."""

    def __init__(self, network: RandomNetwork, seed: int, threads: int, stream: int = 1) -> None:
        self._network, self._threads = network, threads
        self._keys = np.random.PCG64([seed, stream])
        graph, chances, has_values = network.graph, network.chances, network.instance.values
        self._lottery = _Lottery(
            np.empty(network.nodes),
            np.empty(len(graph.in_node) * chances.is_weighted),
            np.empty(0) if has_values is None else _running_shares(network.worth),
        )
        _prepare(graph, chances, self._lottery)
        slowdown = min(_MOST_SLOWDOWN, 1 + len(graph.in_node) / _ARCS_IN_CACHE)
        self.step_work = round(_STEP_WORK * slowdown)
        self._batch_work = max(_BATCH_WORK, _BATCH_WORK_PER_NODE * network.nodes)
        self._samples = self._work = 0
        self._local, self._given = threading.local(), network.given

    @property
    def sample_work(self) -> float:
        return self._work / self._samples if self._samples else _BATCH_WORK / _FIRST_BATCH

    def take_as_given(self, seeds: Array) -> None:
        """Later samples count as hit, and end, at these too."""
        self._given, self._samples, self._work = np.concatenate((self._given, seeds)), 0, 0

    def gather(self, samples: int, limits: Limits, room: Limits) -> Drawn:
        """Samples to keep. `room` is charged their bytes, and ends the draw as the limits do."""
        return self._draw(self._ranks(1), 0, samples, limits, room)

    def count_hits(self, seeds: Array, samples: int, limits: Limits) -> Drawn:
        """`hits[0]` is for all the seeds, so that a sample can end at its first."""
        ranks = self._ranks(1)
        ranks[seeds] = 0
        return self._draw(ranks, 0, samples, limits)

    def count_prefixes(self, order: Array, samples: int, limits: Limits) -> Drawn:
        """`hits[k]` is for the first k of the order."""
        ranks = self._ranks(len(order) + 1)
        ranks[order] = np.minimum(ranks[order], np.arange(1, len(order) + 1))
        return self._draw(ranks, len(order), samples, limits)

    def _ranks(self, others: int) -> Array:
        ranks = np.full(self._network.nodes, others, np.int32)
        ranks[self._given] = 0
        return ranks

    def _draw(
        self, ranks: Array, last: int, samples: int, limits: Limits, room: Limits | None = None
    ) -> Drawn:
        """Fewer samples than were asked for only if the limits are reached."""
        firsts, chunks, drawn = np.zeros(last + 2, np.int64), list[Chunk](), 0
        while drawn < samples and not (limits.reached() or (room and room.reached())):
            # The size of a batch rests on the work of the samples so far, so they grow in steps.
            wave = min(samples - drawn, max(_FIRST_BATCH, 16 * self._samples))
            batches = min(wave, math.ceil(wave * self.sample_work / self._batch_work))
            sizes = [(wave + place) // batches for place in range(batches)]
            jobs = iter(list(enumerate(zip(sizes, self._keys.random_raw(batches), strict=True))))
            shared = ranks, last, jobs, limits, room
            if (helpers := min(self._threads, batches) - 1) == 0:
                parts = [self._work_on(*shared)]
            else:
                with ThreadPoolExecutor(helpers) as pool:
                    others = [pool.submit(self._work_on, *shared) for _ in range(helpers)]
                    parts = [self._work_on(*shared), *(other.result() for other in others)]
            firsts += sum(counts for counts, _ in parts)
            for place, work, kept in sorted(batch for _, done in parts for batch in done):
                drawn, chunks = drawn + sizes[place], chunks + kept
                self._samples, self._work = self._samples + sizes[place], self._work + work
        return Drawn(drawn, firsts[:-1].cumsum(), chunks)

    def _work_on(
        self,
        ranks: Array,
        last: int,
        jobs: Iterator[tuple[int, tuple[int, Any]]],
        limits: Limits,
        room: Limits | None,
    ) -> tuple[Array, list[tuple[int, int, list[Chunk]]]]:
        """One thread's samples by their first rank, and its batches' places, work and chunks."""
        network, marks = self._network, ranks.copy()
        if not hasattr(self._local, "buffers"):
            lengths = _SLICE, _SLICE + network.nodes + 1
            self._local.buffers = [np.empty(length, np.uint32) for length in lengths]
        sizes, members = self._local.buffers
        fixed = network.graph, network.chances, self._lottery
        firsts, done = np.zeros(last + 2, np.int64), list[tuple[int, int, list[Chunk]]]()
        for place, (size, key) in jobs:
            at, work, chunks, found = 0, 0, [], []
            while at < size:
                if limits.reached() or (room and not at and room.reached()):
                    return firsts, done
                ranked = np.empty(min(size - at, _SLICE), np.int32)
                batch = key, at, size, room is not None
                count, kept, used, steps = _sample(*fixed, batch, marks, ranked, sizes, members)
                limits.charge(steps * self.step_work)
                at, work = at + count, work + steps * self.step_work
                found.append(ranked[:count])
                if room and kept:
                    room.charge(_SAMPLE_BYTES * kept + _MEMBER_BYTES * used)
                    chunks.append(Chunk(sizes[:kept].copy(), members[:used].copy()))
            np.add.at(firsts, np.concatenate(found), 1)
            done.append((place, work, chunks))
        return firsts, done


def _running_shares(worth: Array) -> Array:
    sums = worth.cumsum()
    return sums / sums[-1]


@hot_kernel
def _prepare(graph: Graph, chances: Chances, lottery: _Lottery) -> None:
    for node in range(len(lottery.none)):
        first, last = graph.in_start[node], graph.in_start[node + 1]
        throws = 0.0
        if chances.is_weighted:
            for arc in range(first, last):
                throws += _throws(chances, chance_of(chances, node, graph.in_weight, arc))
                lottery.upto[arc] = throws
            for arc in range(first, last):
                lottery.upto[arc] /= throws
        elif last > first:
            throws = (last - first) * _throws(chances, chances.factor[node])
        if chances.is_linear:
            lottery.none[node] = max(0.0, 1 - throws)
        elif throws > min((last - first) / 2, _MOST_THROWS):
            lottery.none[node] = _COINS
        else:
            lottery.none[node] = math.exp(-throws)


@subroutine
def _throws(chances: Chances, chance: float) -> float:
    if chances.is_linear:
        return chance
    return -math.log1p(-chance) if chance < 1 else math.inf


@subroutine
def _first_above(shares: Array, low: int, high: int, point: float) -> int:
    """The first place in `low:high` whose share is above the point; tried first as if all equal."""
    guess = low + int(point * (high - low))
    if shares[guess] > point and (guess == low or shares[guess - 1] <= point):
        return guess
    high -= 1
    while low < high:
        middle = (low + high) // 2
        if shares[middle] > point:
            high = middle
        else:
            low = middle + 1
    return low


@hot_kernel
def _sample(
    graph: Graph,
    chances: Chances,
    lottery: _Lottery,
    batch: tuple[int, int, int, bool],
    marks: Array,
    ranked: Array,
    sizes: Array,
    members: Array,
) -> tuple[int, int, int, int]:
    """Go on with a batch. Returns the samples drawn, those kept, their members, and the steps.

    `marks` holds each node's rank, inverted while it is in the sample. `ranked` gets each sample's
    lowest rank. Each sample of a batch has its root in its own equal part of the worth.
    """
    key, begun, size, keep = batch
    count = kept = used = steps = 0
    while count < len(ranked) and steps < _SLICE:
        draw = (begun + count) << 32
        point = min((begun + count + hashed_uniform(key, draw)) / size, 1 - 2.0**-53)
        root = int(point * len(marks))
        if len(lottery.roots):
            root = _first_above(lottery.roots, 0, len(marks), point)
        lowest = marks[root]
        members[used], marks[root] = root, ~lowest
        done, end = used, used + 1
        while done < end and lowest:
            node = members[np.uint32(done)]
            done += 1
            first, last, none = graph.in_start[node], graph.in_start[node + 1], lottery.none[node]
            arc, product = first - 1, 1.0
            while lowest:
                draw += 2
                if none == _COINS:
                    arc += 1
                    if arc == last:
                        steps += (last - first) >> 2
                        break
                    if hashed_uniform(key, draw) >= chance_of(chances, node, graph.in_weight, arc):
                        continue
                else:
                    product *= hashed_uniform(key, draw)
                    if product <= none:
                        break
                    point = hashed_uniform(key, draw + 1)
                    arc = first + int(point * (last - first))
                    if chances.is_weighted:
                        arc = _first_above(lottery.upto, first, last, point)
                tail = np.uint32(graph.in_node[np.uint64(arc)])
                rank = marks[tail]
                steps += 1
                if rank >= 0:
                    members[np.uint32(end)], marks[tail], lowest = tail, ~rank, min(lowest, rank)
                    end += 1
                if chances.is_linear:
                    break
        for at in range(used, end):
            node = members[np.uint32(at)]
            marks[node] = ~marks[node]
        if keep and lowest:
            sizes[kept] = end - used
            kept, used = kept + 1, end
        ranked[count] = lowest
        count, steps = count + 1, steps + 2
    return count, kept, used, steps
