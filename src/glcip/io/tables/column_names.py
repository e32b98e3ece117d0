"""Finding columns by their names."""

import re
from collections.abc import Callable, Mapping, Sequence


class Roles(dict[str, tuple[str, ...]]):
    """For each role, groups of names. An earlier group wins; two of one group are ambiguous.

    In a table of pairs, `pair` names the two roles that every row must fill. Its header may
    instead be one that `heads_other_table` knows, or be made of `header_words`.
    """

    def __init__(
        self,
        names: Mapping[str, tuple[str, ...]],
        pair: tuple[str, ...] = (),
        heads_other_table: Callable[[Sequence[str]], bool] = lambda _: False,
        header_words: re.Pattern[str] | None = None,
    ) -> None:
        super().__init__(names)
        self.pair, self.heads_other_table, self.header_words = pair, heads_other_table, header_words


def simplified(name: str) -> str:
    """A column's name without case, punctuation or a unit in brackets."""
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", name[:200]).casefold()


def candidates(
    header: Sequence[str], role: str, roles: Roles, named: Mapping[str, str]
) -> list[list[int]]:
    """The columns that could play the role, in groups from the likeliest down."""
    names = [simplified(name) for name in header]
    if role in named:
        wanted = named[role].strip()
        found = [at for at, name in enumerate(header) if name == wanted]
        found = found or [at for at, name in enumerate(names) if name == simplified(wanted) != ""]
        return [found] if found and wanted else []
    taken = {simplified(name) for other, name in named.items() if other in roles}
    groups = (set(group.split()) - taken for group in roles[role])
    matches = ([at for at, name in enumerate(names) if name in group] for group in groups)
    return [found for found in matches if found]


def roles_in(header: Sequence[str], roles: Roles, named: Mapping[str, str]) -> set[str]:
    """The roles that these cells name, as users call them or by their usual names."""
    by_name = {role: name for role, name in named.items() if not name.isdecimal()}
    return {
        role
        for role in roles
        if candidates(header, role, roles, by_name) or candidates(header, role, roles, {})
    }
