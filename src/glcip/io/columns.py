"""The usual names of columns."""

import re
from collections.abc import Mapping, Sequence

# For each role, groups of names. An earlier group wins; two columns of one group are ambiguous.
Roles = Mapping[str, tuple[str, ...]]

EDGE_ROLES: Roles = {
    "source": (
        "source from tail src",
        "sourceid fromid sourcenode fromnode fromnodeid node1 id1 endpoint1 sender influencer",
    ),
    "target": (
        "target to head dst",
        "targetid toid targetnode tonode tonodeid node2 id2 endpoint2 dest destination receiver "
        "recipient influenced",
    ),
    "weight": ("weight weights influence", "strength edgeweight", "value w"),
}
NODE_ROLES: Roles = {
    "id": ("id nodeid", "node", "name nodename", "label person vertex", "index"),
    "threshold": ("threshold thresholds hurdle",),
    "cost": ("cost", "price unitcost"),
    "incentives": ("incentives menu incentivemenu", "incentive"),
    "costs": ("costs incentivecosts",),
    "active": ("alreadyactive", "active", "adopted"),
    "payable": ("payable canpay canbepaid maybepaid",),
    "unpayable": ("unpayable",),
}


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
