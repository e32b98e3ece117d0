"""Numbers and labels as people read them, the same in the terminal, a notebook and the report."""

# Above this gap, a summary explains that it is the bound that may be poor.
WEAK_BOUND_GAP = 0.25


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


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"
