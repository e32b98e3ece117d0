"""Generalized propagation cuts, by tabu search over the set X from each node.

The cut for a set X and its node k says that someone in X is activated without help from X, or that
k stays out. Where X is too large for all of it to stay out, the second way is dropped.
"""

import math
from typing import NamedTuple

import numpy as np

from glcip.covering.columns import STAYS_OUT, Columns, Slots
from glcip.covering.rows import Rows, blank_rows
from glcip.heuristics.random_numbers import uniform
from glcip.model.graph import owners
from glcip.model.jit import hot_kernel, subroutine
from glcip.model.numbers import Array

_LEAST_VIOLATION = 0.02
_NOISE = 0.08


class _Support(NamedTuple):
    """The columns in use, with their members, and for each node the columns that it is in."""

    start: Array
    owner: Array
    weight: Array
    member_start: Array
    member: Array
    user_start: Array
    user: Array
    stays_out: Array


class _Walk(NamedTuple):
    in_set: Array
    # By column: how many of its members are in X, and their sum.
    inside: Array
    inside_sum: Array
    # By node: the weight of its columns that avoid X; and that of other columns of X that would
    # stop avoiding X if it came in, or start to if it left.
    unaided: Array
    blocks: Array
    frees: Array
    # The nodes in or next to X, when each may be flipped again (0 if not listed), and the flips.
    near: Array
    tabu_until: Array
    flips: Array
    keys: Array
    random: Array


class Effort(NamedTuple):
    flips: int
    # A set of this many nodes cannot all stay out.
    big: int


class Separator:
    def __init__(self, slots: Slots, random: Array) -> None:
        self._slots, self._random = slots, random
        self._keys = np.random.default_rng(0).integers(2**62, size=len(slots.granted))

    def cuts(self, columns: Columns, seeds: Array, effort: Effort) -> tuple[Rows, int]:
        """Violated cuts, at most one from each seed and some perhaps alike; and the work done."""
        nodes, support = len(self._keys), self._support(columns)
        walk = _Walk(
            in_set=np.zeros(nodes, np.bool_),
            inside=np.zeros(len(support.owner), np.int64),
            inside_sum=np.zeros(len(support.owner), np.int64),
            unaided=np.bincount(support.owner, support.weight, nodes).astype(float),
            blocks=np.zeros(nodes),
            frees=np.zeros(nodes),
            near=np.zeros(nodes, np.int64),
            tabu_until=np.zeros(nodes, np.int64),
            flips=np.zeros(effort.flips + 1, np.int64),
            keys=self._keys,
            random=self._random,
        )
        rows = blank_rows(len(seeds), len(seeds) * (effort.flips + 1))
        count, work = _separate(self._slots, support, walk, seeds, effort, rows)
        entries = rows.start[count]
        parts = (part[:count] for part in rows[3:])
        return Rows(
            rows.start[: count + 1], rows.node[:entries], rows.mask[:entries], *parts
        ), 2 * work + 60 * len(support.member) + 200_000

    def _support(self, columns: Columns) -> _Support:
        slots, nodes = self._slots, len(self._keys)
        used = columns.where((columns.weight > 1e-4) & (columns.mask != STAYS_OUT))
        owner = owners(used.start)
        bits = np.unpackbits(used.mask.astype("<i4").view(np.uint8), bitorder="little")
        column, slot = np.divmod(np.flatnonzero(bits), 32)
        member = slots.node[slots.start[owner[column]] + slot].astype(np.int64)
        by_member = np.argsort(member << 32 | column)
        return _Support(
            start=used.start,
            owner=owner,
            weight=used.weight,
            member_start=np.searchsorted(column, np.arange(len(owner) + 1)),
            member=member,
            user_start=np.searchsorted(member[by_member], np.arange(nodes + 1)),
            user=column[by_member],
            stays_out=np.add.reduceat(
                columns.weight * (columns.mask == STAYS_OUT), columns.start[:-1]
            ),
        )


@subroutine
def _count_column(support: _Support, walk: _Walk, column: int, sign: float) -> None:
    """Add or take away what a column of a node in X contributes to `blocks` and `frees`."""
    weight = sign * support.weight[column]
    if walk.inside[column] == 0:
        for at in range(support.member_start[column], support.member_start[column + 1]):
            walk.blocks[support.member[at]] += weight
    elif walk.inside[column] == 1:
        walk.frees[walk.inside_sum[column]] += weight


@subroutine
def _flip(support: _Support, walk: _Walk, node: int) -> int:
    sign = -1 if walk.in_set[node] else 1
    walk.in_set[node] = sign > 0
    for column in range(support.start[node], support.start[node + 1]):
        _count_column(support, walk, column, sign)
    for at in range(support.user_start[node], support.user_start[node + 1]):
        column = support.user[at]
        owner, before = support.owner[column], walk.inside[column]
        if walk.in_set[owner]:
            _count_column(support, walk, column, -1)
        walk.inside[column] += sign
        walk.inside_sum[column] += sign * node
        walk.unaided[owner] -= sign * support.weight[column] * (min(before, before + sign) == 0)
        if walk.in_set[owner]:
            _count_column(support, walk, column, 1)
    return 40 + 8 * (support.user_start[node + 1] - support.user_start[node])


@subroutine
def _write_cut(slots: Slots, walk: _Walk, listed: int, anchor: int, rows: Rows, row: int) -> None:
    end, key = rows.start[row], anchor + 2
    for at in range(listed):
        node = walk.near[at]
        if walk.in_set[node]:
            mask = 0 if node == anchor else STAYS_OUT
            for slot in range(slots.start[node + 1] - slots.start[node]):
                mask |= walk.in_set[slots.node[slots.start[node] + slot]] * (1 << slot)
            rows.node[end], rows.mask[end] = node, mask
            key ^= walk.keys[node]
            end += 1
    rows.start[row + 1], rows.key[row] = end, key


@hot_kernel
def _separate(
    slots: Slots, support: _Support, walk: _Walk, seeds: Array, effort: Effort, rows: Rows
) -> tuple[int, int]:
    count = work = 0
    for seed in seeds:
        node, listed, size, left_side, flips = seed, 1, 0, 0.0, 0
        walk.near[0] = seed
        best_score, found = 0.0, False
        while node >= 0:
            if walk.in_set[node]:
                left_side, size = left_side - walk.unaided[node] + walk.frees[node], size - 1
            else:
                left_side, size = left_side + walk.unaided[node] - walk.blocks[node], size + 1
                for slot in range(slots.start[node], slots.start[node + 1]):
                    if walk.tabu_until[slots.node[slot]] == 0:
                        walk.tabu_until[slots.node[slot]], walk.near[listed] = 1, slots.node[slot]
                        listed += 1
            work += _flip(support, walk, node) + 3 * listed
            flips += 1
            walk.tabu_until[node] = flips + 3 + int(4 * uniform(walk.random))
            anchor = -1 if size >= effort.big else seed
            violation = 1 - left_side - (0.0 if anchor < 0 else support.stays_out[seed])
            score = violation / math.sqrt(math.sqrt(size))
            if violation > _LEAST_VIOLATION and score > best_score:
                best_score, found = score, True
                _write_cut(slots, walk, listed, anchor, rows, count)
            node, least = -1, np.inf
            for at in range(1, listed if flips < effort.flips else 0):
                other = walk.near[at]
                change = walk.unaided[other] - walk.blocks[other]
                if walk.in_set[other]:
                    change = walk.frees[other] - walk.unaided[other]
                elif walk.blocks[other] < 1e-6:
                    continue
                if change < least + _NOISE and walk.tabu_until[other] <= flips:
                    change += _NOISE * (uniform(walk.random) - 1)
                    if change < least:
                        node, least = other, change
        count += found
        for at in range(listed):
            walk.tabu_until[walk.near[at]] = 0
            if walk.in_set[walk.near[at]]:
                work += _flip(support, walk, walk.near[at])
    return count, work
