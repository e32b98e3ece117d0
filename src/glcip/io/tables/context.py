"""How to read tables, and the record of what was assumed on the way."""

import codecs
from collections.abc import Mapping
from dataclasses import dataclass, field

from glcip.errors import InputError


@dataclass(kw_only=True)
class Context:
    # Column names or numbers, by role.
    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    encoding: str | None = None
    # Read as the first release did, misreadings included, for the results that it saved.
    legacy: bool = False
    notes: list[str] = field(default_factory=list, init=False)
    warnings: list[str] = field(default_factory=list, init=False)
    # The roles that a table was searched for, so that no named column is silently ignored.
    roles_sought: set[str] = field(default_factory=set, init=False)

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal is '.' or ',', not {self.decimal!r}")
        try:
            b"a".decode(codecs.lookup(self.encoding or "utf-8").name, "ignore")
        except (LookupError, TypeError, ValueError):
            raise InputError(f"--encoding {self.encoding!r} is not a known encoding") from None

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def warn(self, sentence: str) -> None:
        """For a guess that changes the network, or a likely slip in the file."""
        if sentence not in self.warnings:
            self.warnings.append(sentence)
