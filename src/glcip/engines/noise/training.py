"""Fitting a plan to a fixed set of samples: raising payments, and lowering them again."""

from collections.abc import Callable

import numpy as np

from glcip.engines.noise.sampler import Sampler
from glcip.kernels.arrays import Array
from glcip.model.instance import MENU_ONLY, Instance
from glcip.model.payments import costs_of

# A plan that needs more is being fitted to single samples, and would fail on fresh ones.
_MOST_REPAIRS = 100


class Training:
    """A plan passes if it misses the target in at most `most_misses` of the samples."""

    def __init__(
        self,
        instance: Instance,
        sampler: Sampler,
        target: int,
        keys: Array,
        most_misses: int,
        charge: Callable[[int], None],
    ) -> None:
        self._instance, self._sampler, self.target = instance, sampler, target
        self._keys, self.most_misses = keys, most_misses
        # Told the number of cascades after each batch; it raises to end the search.
        self._charge = charge

    def misses(self, aid: Array, keys: Array, most: int) -> Array:
        """The positions of the samples that miss the target, up to one more than `most`."""
        missed, batch = np.empty(0, np.int64), self._sampler.batch
        for first in range(0, len(keys), batch):
            left = most - len(missed)
            reaches = self._sampler.reaches(aid, keys[first : first + batch], self.target, left)
            missed = np.append(missed, first + np.flatnonzero(reaches < self.target))
            self._charge(len(reaches))
            if len(missed) > most:
                break
        return missed

    def passes(self, aid: Array) -> bool:
        missed = self.misses(aid, self._keys, self.most_misses)
        # The hard samples go first, so that the next plan to fail does so early.
        self._keys = np.concatenate((self._keys[missed], np.delete(self._keys, missed)))
        return len(missed) <= self.most_misses

    def reinforce(self, aid: Array, wishes: Array, cost_limit: float) -> bool:
        """Raise payments, sample by missed sample, until the plan passes or is too dear."""
        batch = 1
        for _ in range(_MOST_REPAIRS):
            if self.passes(aid):
                return True
            before = aid.copy()
            # The last of the misses at the front is the one that was met latest: an easy one.
            hard = self._keys[: self.most_misses + 1][::-1][:batch].copy()
            self._sampler.reinforce(aid, hard, wishes, self.target)
            self._charge(len(hard))
            if np.array_equal(aid, before):
                if batch > self.most_misses:
                    return False
                batch *= 2
            if self.cost(aid) >= cost_limit:
                break
        return False

    def trim(self, aid: Array, nodes: Array) -> None:
        """Lower each of these nodes' payments for as long as the plan passes."""
        for node in nodes.tolist():
            for lower in self._lower_aids(node, aid[node]):
                held, aid[node] = aid[node], lower
                if not self.passes(aid):
                    aid[node] = held
                    break

    def cost(self, aid: Array) -> int:
        return int(costs_of(self._instance, self._sampler.amounts_behind(aid)).sum())

    def _lower_aids(self, node: int, aid: float) -> list[float]:
        """Ever smaller and cheaper incentives for the node, down to none."""
        menus = self._instance.menus
        if menus.unit_cost[node] != MENU_ONLY:
            steps = {int(aid * share) for share in (0.99, 0.95, 0.9, 0.8, 0.6, 0.3, 0)}
            return sorted(steps, reverse=True)
        levels = slice(menus.start[node], menus.start[node + 1])
        offers = zip(menus.amount[levels].tolist(), menus.cost[levels].tolist(), strict=True)
        kept: list[tuple[float, int]] = []
        for amount, cost in reversed([(0, 0), *offers]):
            if amount <= aid and (not kept or cost < kept[-1][1]):
                kept.append((amount, cost))
        return [amount for amount, _ in kept[1:]]
