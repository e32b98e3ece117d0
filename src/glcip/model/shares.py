"""Shares, as users give them."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from glcip.errors import InputError

Share = float | str


def share_of(value: Share, name: str, most: int = 1) -> Fraction:
    """A share given as `0.1`, `"10%"` or `"1/10"`, exactly as it was typed."""
    text = str(value).strip()
    is_percent = text.endswith("%")
    try:
        # Through a float, so that an exponent of a billion is refused and not expanded.
        numerator, _, denominator = text.removesuffix("%").replace(",", ".").partition("/")
        share = Fraction(repr(float(numerator))) / int(denominator or 1)
        share /= 100 if is_percent else 1
    except (ValueError, ZeroDivisionError):
        raise InputError(f"{name} is a share such as 10% or 0.1, not {text!r}") from None
    if not 0 <= share <= (most if is_percent else 1):
        hint = "" if is_percent or share < 0 else f"; for per cent, write {text}%"
        raise InputError(f"{name} must be from 0% to {most:.0%}, not {text}{hint}")
    return share


class Noise(NamedTuple):
    """The share by which each number may be off, and which kinds of number are."""

    share: Fraction
    vary: str = "both"

    @property
    def thresholds(self) -> Fraction:
        return Fraction(0) if self.vary == "weights" else self.share

    @property
    def weights(self) -> Fraction:
        return Fraction(0) if self.vary == "thresholds" else self.share

    def __str__(self) -> str:
        varied = "thresholds and weights" if self.vary == "both" else self.vary
        return f"{varied} off by up to {100 * float(self.share):g}%"


def noise_of(noise: Share, vary: str | None = None) -> Noise:
    if vary not in (None, "both", "thresholds", "weights"):
        raise InputError(f"what to vary is thresholds, weights or both, not {vary!r}")
    return Noise(share_of(noise, "the noise"), vary or "both")


def noise_recorded(settings: Mapping[str, Any]) -> Noise | None:
    """The noise that a result was planned for."""
    share = settings.get("noise")
    return None if share is None else Noise(Fraction(str(share)), settings.get("vary", "both"))


def recorded_share(share: Fraction) -> float:
    """The share as a float that is not above it, so that 2/3 of 12 nodes stay 8."""
    nearest = float(share)
    return nearest if Fraction(repr(nearest)) <= share else math.nextafter(nearest, 0)
