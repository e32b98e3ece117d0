"""Keeping a label from being run as a formula when a CSV file is opened in a spreadsheet."""

import re

_RISKY = re.compile(r"'*(\s*[=+\-@]|[\t\r])")


def escape_cell(text: str) -> str:
    """Put an apostrophe before a would-be formula, and before what looks escaped already."""
    return f"'{text}" if _RISKY.match(text) else text


def unescape_cell(text: str) -> str:
    return text[1:] if text.startswith("'") and _RISKY.match(text) else text
