"""What hits among samples say of the true share, and with what risk of being wrong."""

import math
from typing import Any

import numpy as np

# Standard errors on each side of an interval that holds 95% of the time.
INTERVAL_ERRORS = 1.96
# Chernoff's bound is tried at each of these exponents, which share the risk. As they are fixed, it
# holds for all numbers of samples at once (Ville's inequality), so sampling may stop at any time.
_EXPONENTS = 4 * 2 ** (-np.arange(32) / 2)


def interval(hits: Any, samples: int, errors: float = INTERVAL_ERRORS) -> tuple[Any, Any]:
    """Wilson's interval with a continuity correction, for a number or an array of hits."""
    if not samples:
        return hits * 0.0, hits * 0.0 + 1

    def end(count: Any, side: int) -> Any:
        spread = errors * np.sqrt(count * (1 - count / samples) + errors**2 / 4)
        return np.clip((count + errors**2 / 2 + side * spread) / (samples + errors**2), 0, 1)

    return end(np.maximum(hits - 0.5, 0), -1), end(np.minimum(hits + 0.5, samples), 1)


def most_share(hits: float, samples: int, risk: float) -> float:
    exponent = -(_surprise(risk) + _EXPONENTS * hits) / max(samples, 1)
    return min(1.0, float((np.expm1(exponent) / np.expm1(-_EXPONENTS)).min()))


def least_share(hits: float, samples: int, risk: float) -> float:
    """For a number of samples that was set beforehand, so the exponents need not share the risk."""
    exponent = (_EXPONENTS * hits + math.log(risk)) / max(samples, 1)
    return max(0.0, float((np.expm1(exponent) / np.expm1(_EXPONENTS)).max()))


def least_hits(share: float, samples: int, risk: float) -> float:
    """The hits that seeds with this true share get at least: the inverse of `most_share`."""
    expected = -samples * np.log1p(share * np.expm1(-_EXPONENTS))
    return float(((expected - _surprise(risk)) / _EXPONENTS).max())


def _surprise(risk: float) -> float:
    return math.log(len(_EXPONENTS) / risk)
