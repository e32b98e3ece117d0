"""A seeded generator whose state is an array, so that each engine has its own."""

import numpy as np

from glcip.model.jit import subroutine
from glcip.model.numbers import Array


def generator(seed: int, stream: int) -> Array:
    return np.random.SeedSequence([seed, stream]).generate_state(1, np.uint64)


@subroutine
def uniform(state: Array) -> float:
    """A float in [0, 1), by SplitMix64."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits >> np.uint64(11)) * 2.0**-53


@subroutine
def below(state: Array, count: int) -> int:
    return int(uniform(state) * count)
