"""Numbers and labels as people read them, the same in the terminal, a notebook and the report."""

from collections.abc import Iterable

# Above this gap, a summary explains that it is the bound that may be poor.
WEAK_BOUND_GAP = 0.25
_NAMES_LISTED = 20


def printable(value: object) -> str:
    """The value as text, with control characters spelled out."""
    text = str(value)
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def number(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:,}" if isinstance(value, int) else f"{value:,.10g}"


def counted(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def shown(text: object) -> str:
    """A value from a file, quoted and short enough for a message."""
    text = str(text)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(names: Iterable[object]) -> str:
    """The first few names, for a message."""
    quoted = [shown(name) for name, _ in zip(names, range(_NAMES_LISTED + 1), strict=False)]
    others = " and others" * (len(quoted) > _NAMES_LISTED)
    return ", ".join(quoted[:_NAMES_LISTED]) + others or "none"


def percent(share: float) -> str:
    """A share to a tenth of a per cent, or finer where that would read as none or all."""
    digits = 1
    while 0 < share < 1 and round(100 * share, digits) in (0, 100):
        digits += 1
    return f"{100 * share:.{digits}f}".rstrip("0").rstrip(".") + "%"
