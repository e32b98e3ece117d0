"""How a plan fares when the data is a little wrong."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import betaincinv

from glcip.engines.noise.sampler import MOST_SAMPLES, Sampler, sample_keys
from glcip.explain.simulation import Simulation
from glcip.kernels.arrays import Array
from glcip.model.shares import Share, noise_of, share_of
from glcip.solver.arguments import whole
from glcip.wording import number, percent

_QUANTILES = {"least": 0, "5%": 0.05, "median": 0.5, "95%": 0.95, "most": 1}


@dataclass(frozen=True, eq=False)
class StressTest:
    """The reach of one plan in each of many perturbed networks."""

    noise: float
    nodes: int
    target: int
    reaches: Array = field(repr=False)

    @property
    def samples(self) -> int:
        return len(self.reaches)

    @property
    def successes(self) -> int:
        return int(np.count_nonzero(self.reaches >= self.target))

    @property
    def chance(self) -> float:
        """The share of the samples that meet the target."""
        return self.successes / self.samples

    @property
    def interval(self) -> tuple[float, float]:
        """The exact (Clopper-Pearson) 95% confidence interval of the chance."""
        hits, misses = self.successes, self.samples - self.successes
        return (
            float(betaincinv(hits, misses + 1, 0.025)) if hits else 0.0,
            float(betaincinv(hits + 1, misses, 0.975)) if misses else 1.0,
        )

    @property
    def spread(self) -> dict[str, float]:
        """The least reach, the 5%, 50% and 95% quantiles, the most, and the mean."""
        found = np.quantile(self.reaches, list(_QUANTILES.values()), method="inverted_cdf")
        return dict(zip(_QUANTILES, found.tolist(), strict=True), mean=float(self.reaches.mean()))

    def histogram(self, bins: int = 40) -> list[tuple[int, int, int]]:
        """The least and most reach of each bin, and its samples. No bin straddles the target."""
        width = -(-(int(np.ptp(np.append(self.reaches, self.target))) + 1) // bins)
        found, counts = np.unique((self.reaches - self.target) // width, return_counts=True)
        firsts = (self.target + width * found).tolist()
        return [
            (max(first, 0), min(first + width - 1, self.nodes), count)
            for first, count in zip(firsts, counts.tolist(), strict=True)
        ]

    def __str__(self) -> str:
        (low, high), reach = self.interval, self.spread
        least, lower, median, upper, most = (number(reach[name]) for name in _QUANTILES)
        return (
            f"With thresholds and weights off by up to {100 * self.noise:g}%, the plan meets the "
            f"target of {self.target:,} in {percent(self.chance)} of {self.samples:,} samples "
            f"(95% confidence interval {percent(low)} to {percent(high)}).\n"
            f"Reach: least {least}, 5% quantile {lower}, median {median}, 95% quantile {upper}, "
            f"most {most}; mean {reach['mean']:,.1f}."
        )


def stress_test(
    simulation: Simulation, *, noise: Share = 0.1, samples: int = 1000, seed: int = 0
) -> StressTest:
    """Run a simulated plan again on perturbed data, many times.

    In each sample, every threshold and every weight is multiplied by its own factor, uniform from
    `1 - noise` to `1 + noise`. Incentives stay as they are, and a seed stays active.

    >>> import glcip
    >>> instance = glcip.generate("small-world", nodes=30, degree=4, seed=1)
    >>> simulation = glcip.simulate(instance, glcip.solve(instance, alpha=0.5))
    >>> glcip.stress_test(simulation, noise=0, samples=100).chance
    1.0
    """
    share = float(share_of(noise, "the noise"))
    random = np.random.default_rng(whole(seed, "the seed", 0, 2**63))
    keys = sample_keys(random, whole(samples, "the number of samples", 1, MOST_SAMPLES))
    sampler = Sampler(simulation.instance, simulation.gamma, noise_of(noise))
    aid = np.where(simulation.seeded, np.inf, sampler.aid_of(simulation.amounts))
    # In batches, so that Ctrl-C is heard.
    batches = (keys[first : first + sampler.batch] for first in range(0, samples, sampler.batch))
    reaches = np.concatenate([sampler.reaches(aid, batch) for batch in batches])
    return StressTest(share, simulation.instance.nodes, simulation.target, reaches)


def stress_to_dict(stress: StressTest) -> dict[str, Any]:
    names = ("noise", "samples", "successes", "chance", "interval")
    return {name: getattr(stress, name) for name in names} | {"reach": stress.spread}
