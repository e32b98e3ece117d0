"""How to read a network, and the record of what was assumed on the way."""

import codecs
import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from glcip.errors import InputError
from glcip.io.columns import EDGE_ROLES, NODE_ROLES
from glcip.model.numbers import Number

REPEATS = ("sum", "max", "min", "first", "error")


@dataclass
class Reading:
    """One network's reading: the keywords of `glcip.read`, and the notes made so far."""

    nodes: Any = None
    undirected: bool = False
    threshold: Number | str | None = None
    incentives: str | Sequence[Number] | None = None
    costs: Number | str | Sequence[Number] | None = None
    active: Iterable[Hashable] = ()
    unpayable: Iterable[Hashable] = ()
    repeats: str = "sum"
    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    encoding: str | None = None
    notes: list[str] = field(default_factory=list, init=False)
    # The roles that a table was searched for, so that no named column is silently ignored.
    roles_sought: set[str] = field(default_factory=set, init=False)

    def __post_init__(self) -> None:
        self.undirected = bool(self.undirected)
        self.threshold = _typed(self.threshold)
        self.incentives, self.costs = _typed(self.incentives), _typed(self.costs)
        self.active, self.unpayable = _labels(self.active), _labels(self.unpayable)
        self.columns = {role: str(name or "") for role, name in self._named_columns()}
        if self.repeats not in REPEATS:
            raise InputError(f"--repeats is one of {', '.join(REPEATS)}, not {self.repeats!r}")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal is '.' or ',', not {self.decimal!r}")
        try:
            b"a".decode(codecs.lookup(self.encoding or "utf-8").name, "ignore")
        except (LookupError, TypeError, ValueError):
            raise InputError(f"--encoding {self.encoding!r} is not a known encoding") from None

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def recorded(self) -> dict[str, Any]:
        """The keywords that differ from their defaults, ready for JSON."""
        plain = Reading()
        given = {part.name: getattr(self, part.name) for part in fields(self) if part.init}
        nodes = given.pop("nodes")
        changed = {name: value for name, value in given.items() if value != getattr(plain, name)}
        if isinstance(nodes, str | os.PathLike):
            changed["nodes"] = os.path.abspath(nodes)
        return changed

    def _named_columns(self) -> Iterable[tuple[str, object]]:
        for role, name in dict(self.columns).items():
            if role not in EDGE_ROLES and role not in NODE_ROLES:
                roles = ", ".join([*EDGE_ROLES, *NODE_ROLES])
                raise InputError(f"--column takes ROLE=NAME with one of {roles}, not {role!r}")
            yield role, name if name is None else str(name)


def counted(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def shown(text: object) -> str:
    """A value from a file, quoted and short enough for a message."""
    text = str(text)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def _typed(value: object) -> str | None:
    """An option as it would be typed, so that Python and the command share one parser."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, Mapping):
        raise InputError("values by node belong in the node table: pass them as nodes=")
    return ",".join(map(str, value)) if isinstance(value, Iterable) else str(value)


def _labels(labels: Iterable[Hashable]) -> list[str]:
    single = isinstance(labels, str) or not isinstance(labels, Iterable)
    return [str(labels)] if single else [str(label) for label in labels]
