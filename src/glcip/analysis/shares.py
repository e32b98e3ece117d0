"""Shares, as users give them."""

from fractions import Fraction

from glcip.errors import InputError

Share = float | str


def share_of(value: Share, name: str, most: int = 1) -> Fraction:
    """A share given as `0.1` or `"10%"`, exactly as it was typed."""
    text = str(value).strip()
    is_percent = text.endswith("%")
    try:
        # Through a float, so that an exponent of a billion is refused and not expanded.
        share = Fraction(repr(float(text.removesuffix("%")))) / (100 if is_percent else 1)
    except ValueError:
        raise InputError(f"{name} is a share such as 10% or 0.1, not {text!r}") from None
    if not 0 <= share <= (most if is_percent else 1):
        hint = "" if is_percent or share < 0 else f"; for per cent, write {text}%"
        raise InputError(f"{name} must be from 0% to {most:.0%}, not {text}{hint}")
    return share
