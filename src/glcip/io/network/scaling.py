"""Weights, thresholds and incentives as whole units of one power of ten."""

from typing import NamedTuple

import numpy as np

from glcip.errors import InputError
from glcip.io.network.draft import Network, Offer
from glcip.io.network.reading_options import Reading
from glcip.io.tables.decimals import DIGITS, decimals_of, on_grid, room, significant, to_grid
from glcip.kernels.arrays import Array
from glcip.model.numbers import MAX_SUM, MAX_VALUE
from glcip.wording import counted, shown

# Rounding may help a node by this share of its threshold before a finer grid is tried, and by
# the second before the network is refused.
GOOD_SLACK, MAX_SLACK = 1e-6, 1e-3
# A share is applied in units of 10^-9, which leaves room in 64 bits for 900%.
_PERCENT_DECIMALS, _WHOLE, _MAX_PERCENT = 7, 10**9, 900
_ANY_DECIMALS = 6


class Scaled(NamedTuple):
    decimals: int
    weights: Array
    thresholds: Array
    # The listed incentives, and the four quarters of the largest threshold.
    amounts: Array
    quarters: Array


def rough_thresholds(network: Network, reading: Reading) -> Array:
    """Thresholds in floats. A share of nothing becomes the least of the other thresholds."""
    traits = network.traits
    stated, is_share = traits["threshold"], traits["is_share"]
    if not is_share.any():
        return stated.copy()
    if stated[is_share].max() > _MAX_PERCENT:
        raise InputError(f"a threshold is past the limit of {_MAX_PERCENT}%", network.origin.path)
    thresholds = np.where(is_share, stated / 100 * _incoming(network, network.weights), stated)
    if (unreached := is_share & (stated > 0) & (thresholds == 0)).any():
        if not thresholds.any():
            stated[unreached], is_share[unreached] = 1, False
        thresholds[unreached] = thresholds[thresholds > 0].min() if thresholds.any() else 1
        reading.note(
            f"{counted(unreached.sum(), 'node')} with no incoming weight can adopt only if paid, "
            f"against a threshold of {thresholds[unreached][0]:.6g}."
        )
    return thresholds


def scale_network(network: Network, thresholds: Array, most: int, reading: Reading) -> Scaled:
    """Exactly where that fits in `most` decimals, and otherwise in favour of activation."""
    largest = max(part.max(initial=0) for part in (network.weights, thresholds, network.levels[1]))
    incoming = _incoming(network, network.weights)
    most = min(most, room(largest, MAX_VALUE), room(incoming.max(), MAX_SUM * 0.99))
    if most < 0:
        cause = "its weights, thresholds or costs add up past the limits; use coarser units"
        raise InputError(cause, network.origin.path)
    least = 0
    if (network.traits["offer"] == Offer.ANY).any():
        least = min(most, max(_ANY_DECIMALS, significant(thresholds.max(), _ANY_DECIMALS)))
    needed = _decimals_needed(network)
    if needed is not None and needed <= most:
        return _coarsest(_scale(network, thresholds, max(needed, least))[0], least)
    fine = most if needed is not None else min(most, max(least, significant(largest, DIGITS)))
    for decimals in sorted({fine, most}):
        scaled, exact = _scale(network, thresholds, decimals)
        if exact:
            return _coarsest(scaled, least)
        slack = _slack(network, thresholds, scaled)
        if slack.max() <= GOOD_SLACK:
            break
    _report(network, thresholds, scaled, slack, reading)
    return _coarsest(scaled, least)


def _incoming(network: Network, values: Array) -> Array:
    sums = np.zeros(len(network.labels), values.dtype)
    np.add.at(sums, network.heads, values)
    return sums


def _has_quarters(network: Network) -> bool:
    return bool((network.traits["offer"] == Offer.QUARTERS).any())


def _decimals_needed(network: Network) -> int | None:
    stated, is_share = network.traits["threshold"], network.traits["is_share"]
    parts = (network.weights, stated[~is_share], stated[is_share], network.levels.amount)
    found = [decimals for part in parts if (decimals := decimals_of(part)) is not None]
    if len(found) < len(parts) or found[2] > _PERCENT_DECIMALS:
        return None
    weights, thresholds, percents, amounts = found
    if is_share.any():
        thresholds = max(thresholds, weights + percents + 2)
    quartered = _has_quarters(network) and network.benchmark_largest is None
    return max(weights, thresholds + 2 * quartered, amounts)


def _scale(network: Network, rough: Array, decimals: int) -> tuple[Scaled, bool]:
    """The numbers on one grid, and whether they all lay on it."""
    stated, is_share = network.traits["threshold"], network.traits["is_share"]
    absolute = np.where(is_share, 0, stated)
    thresholds = to_grid(absolute, decimals, np.floor)
    weights = to_grid(network.weights, decimals, np.ceil)
    listed = network.levels.amount
    exact = all(on_grid(part, decimals).all() for part in (network.weights, absolute, listed))
    if is_share.any():
        lower = weights if exact else to_grid(network.weights, decimals, np.floor)
        shares = to_grid(stated[is_share], _PERCENT_DECIMALS, np.floor)
        whole, rest = np.divmod(_incoming(network, lower)[is_share], _WHOLE)
        thresholds[is_share] = whole * shares + rest * shares // _WHOLE
        exact &= not (rest * shares % _WHOLE).any()
        exact &= bool(on_grid(stated[is_share], _PERCENT_DECIMALS).all())
        unreached = is_share & (rough > 0) & (_incoming(network, weights) == 0)
        if unreached.any():
            thresholds[unreached] = thresholds[~unreached & (rough > 0)].min()
    steps = np.arange(1, 5) if _has_quarters(network) else np.arange(0)
    if network.benchmark_largest is None:
        quarters = -(-steps * thresholds.max() // 4)
        exact &= not (steps * thresholds.max() % 4).any()
    else:
        quarters = -(-steps * network.benchmark_largest // 4) * 10**decimals
    amounts = to_grid(listed, decimals, np.ceil)
    return Scaled(decimals, weights, thresholds, amounts, quarters), exact


def _slack(network: Network, rough: Array, scaled: Scaled) -> Array:
    """For each node, the most that rounding can help it, as a share of its threshold."""
    scale = float(10**scaled.decimals)
    gained = _incoming(network, scaled.weights - network.weights * scale)
    gained += rough * scale - scaled.thresholds
    # An incentive that was rounded up matters only to the nodes that it nearly activates.
    gained += scaled.thresholds >= np.append(scaled.amounts, scaled.quarters).min(initial=MAX_SUM)
    return np.asarray(gained / np.where(rough > 0, (rough * scale).clip(1e-200), np.inf))


def _report(network: Network, rough: Array, scaled: Scaled, slack: Array, reading: Reading) -> None:
    worst = int(slack.argmax())
    step = f"1e-{scaled.decimals}" if scaled.decimals else "1"
    if slack[worst] > MAX_SLACK:
        raise InputError(
            f"the numbers span too many digits: the largest allow steps of {step}, too coarse for "
            f"the threshold {rough[worst]:.3g} of {shown(network.labels[worst])}",
            network.origin.path,
        )
    reading.note(
        f"Some numbers have too many digits to be exact, so weights and incentives were rounded up "
        f"and thresholds down, to steps of {step}: a node may activate short of its threshold by "
        f"at most {max(slack[worst], 1e-15):.0e} of it."
    )
    units = network.weights * float(10**scaled.decimals)
    if tiny := int((scaled.weights - units > MAX_SLACK * units).sum()):
        reading.note(f"That raised {counted(tiny, 'tiny weight')} by more than {MAX_SLACK:.1%}.")


def _coarsest(scaled: Scaled, least: int) -> Scaled:
    """The same numbers with as few decimals as hold them."""
    spare = scaled.decimals - least
    for part in reversed(scaled[1:]):
        while spare and (part % 10**spare).any():
            spare -= 1
    if not spare:
        return scaled
    return Scaled(scaled.decimals - spare, *(part // 10**spare for part in scaled[1:]))
