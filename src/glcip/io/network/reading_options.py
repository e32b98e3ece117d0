"""How to read a network."""

import os
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from glcip.errors import InputError
from glcip.io.files import FilePath
from glcip.io.network.roles import EDGE_ROLES, NODE_ROLES
from glcip.io.network.row_filters import Condition, condition_of
from glcip.io.tables.context import Context
from glcip.io.tables.table import Table
from glcip.model.numbers import Number

REPEATS = ("sum", "max", "min", "first", "error")
# The formats that are ways to lay a table out, in text, a workbook or a frame alike.
LAYOUTS = ("edges", "matrix", "survey")
RANDOM_MODELS = ("lt", "ic")


@dataclass(kw_only=True)
class Reading(Context):
    """One network's reading: the keywords of `glcip.read`, and the notes made so far."""

    nodes: Any = None
    undirected: bool = False
    threshold: Number | str | None = None
    incentives: str | Sequence[Number] | None = None
    costs: Number | str | Sequence[Number] | None = None
    active: Iterable[Hashable] = ()
    unpayable: Iterable[Hashable] = ()
    repeats: str = "sum"
    value: str | None = None
    model: str | None = None
    where: Iterable[str] | str = ()
    reverse: bool = False
    format: str | None = None
    member: str | None = None
    conditions: list[Condition] = field(default_factory=list, init=False)
    # Whether a reader has applied the conditions.
    is_filtered: bool = field(default=False, init=False)
    # The member, until an archive or a workbook has been searched for it.
    unused_member: str | None = field(default=None, init=False)
    # The format and the layout that were found.
    found: list[str] = field(default_factory=list, init=False)
    # The node table, if there is one, given the labels that it should list.
    node_table: Callable[[list[str]], Table] | None = field(default=None, init=False)
    # Whether the network is only looked at, so that thresholds may be missing.
    inspecting: bool = field(default=False, init=False)
    # The file that is read, if it is one.
    path: FilePath | None = field(default=None, init=False)

    def __post_init__(self) -> None:
        self.undirected, self.reverse = bool(self.undirected), bool(self.reverse)
        self.legacy = bool(self.legacy)
        self.where = _labels(self.where or ())
        self.conditions = [condition_of(text) for text in self.where]
        self.format = None if self.format is None else str(self.format).strip().casefold()
        self.member = self.unused_member = None if self.member is None else str(self.member)
        self.threshold = _typed(self.threshold)
        self.incentives, self.costs = _typed(self.incentives), _typed(self.costs)
        self.active, self.unpayable = _labels(self.active), _labels(self.unpayable)
        self.columns = {role: str(name or "") for role, name in self._named_columns()}
        if self.repeats not in REPEATS:
            raise InputError(f"--repeats is one of {', '.join(REPEATS)}, not {self.repeats!r}")
        self.value = None if self.value is None else str(self.value)
        self._check_model()
        super().__post_init__()

    def filters(self, column: str) -> bool:
        return any(condition.names(column) for condition in self.conditions)

    def recorded(self) -> dict[str, Any]:
        """The keywords that differ from their defaults, ready for JSON."""
        plain = Reading()
        given = {part.name: getattr(self, part.name) for part in fields(self) if part.init}
        nodes = given.pop("nodes")
        changed = {name: value for name, value in given.items() if value != getattr(plain, name)}
        if isinstance(nodes, str | os.PathLike):
            changed["nodes"] = _seen_from(self.path, nodes)
        return changed

    def _check_model(self) -> None:
        if self.model is None:
            return
        if self.model not in RANDOM_MODELS:
            raise InputError(f"--model is {' or '.join(RANDOM_MODELS)}, not {self.model!r}")
        if self.threshold is not None:
            raise InputError(f"--model {self.model} has no fixed thresholds; drop --threshold")
        if str(self.incentives or "seed").strip().casefold() != "seed":
            raise InputError(f"under --model {self.model} incentives are seeds; drop --incentives")

    def _named_columns(self) -> Iterable[tuple[str, object]]:
        for role, name in dict(self.columns or {}).items():
            if role not in EDGE_ROLES and role not in NODE_ROLES:
                roles = ", ".join([*EDGE_ROLES, *NODE_ROLES])
                raise InputError(f"--column takes ROLE=NAME with one of {roles}, not {role!r}")
            yield role, name if name is None else str(name)


def _seen_from(network: FilePath | None, table: FilePath) -> str:
    """The way from the network's folder, which says no more of the user's folders than it must."""
    with suppress(ValueError):  # on another drive
        if network is not None:
            return Path(
                os.path.relpath(table, os.path.dirname(os.path.abspath(network)))
            ).as_posix()
    return Path(table).name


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
