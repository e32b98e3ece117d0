"""A seeded generator whose state is an array, so that each engine has its own."""

import numpy as np

from glcip.kernels.arrays import Array
from glcip.kernels.jit import subroutine

_GOLDEN = 0x9E3779B97F4A7C15


def generator(seed: int, stream: int) -> Array:
    return np.random.SeedSequence([seed, stream]).generate_state(1, np.uint64)


@subroutine
def hashed_uniform(key: int, item: int) -> float:
    """A float in [0, 1) that depends only on the two, by SplitMix64."""
    bits = np.uint64(key) + np.uint64(item) * np.uint64(_GOLDEN)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits >> np.uint64(11)) * 2.0**-53


@subroutine
def uniform(state: Array) -> float:
    state[0] += np.uint64(_GOLDEN)
    return hashed_uniform(state[0], 0)


@subroutine
def below(state: Array, count: int) -> int:
    return int(uniform(state) * count)
