"""A node's own incentives and costs, as its cells list them."""

import re

import numpy as np

from glcip.errors import InputError
from glcip.io.network.draft import Levels, Network, Offer
from glcip.io.network.reading_options import Reading
from glcip.io.tables.arrow import Cells, distinct, replaced, starts_of, texts
from glcip.io.tables.parsing import parsed, typed_number
from glcip.io.tables.table import Table
from glcip.kernels.arrays import Array
from glcip.wording import counted, shown

NAMED_OFFERS = {"any": Offer.ANY, "seed": Offer.SEED, "quarters": Offer.QUARTERS}
Menu = list[tuple[float, float]]


def menu_of(amounts: list[float], costs: list[float] | None) -> Menu:
    """Rising positive amounts with their costs, which equal the amounts unless given."""
    if costs is None:
        costs = amounts
    if len(costs) == len(amounts) - 1 and amounts[0] == 0:
        amounts = amounts[1:]
    if len(costs) != len(amounts):
        sizes = f"{counted(len(amounts), 'incentive')} but {counted(len(costs), 'cost')}"
        raise InputError(f"there are {sizes}")
    if any(cost for amount, cost in zip(amounts, costs, strict=True) if not amount):
        raise InputError("an incentive of 0 must cost 0")
    return sorted(level for level in zip(amounts, costs, strict=True) if level[0])


def levels_of(nodes: Array, menus: list[Menu], which: Array) -> Levels:
    """Give each node the menu that `which` selects."""
    flat = np.array([level for menu in menus for level in menu], float).reshape(-1, 2)
    starts = starts_of(np.array([len(menu) for menu in menus], np.int64))
    counts = np.diff(starts)[which]
    taken = np.repeat(starts[which] - starts_of(counts)[:-1], counts) + np.arange(counts.sum())
    return Levels(np.repeat(nodes, counts), flat[taken, 0], flat[taken, 1])


def read_offers(
    network: Network, table: Table, nodes: Array, used: dict[str, int], reading: Reading
) -> None:
    """With one column of costs, a cell holds either a cost for each incentive or a factor."""
    factor_column = used.get("cost", used.get("costs"))
    factors = None if factor_column is None else table.text(factor_column)
    priced = np.zeros(len(nodes), bool)
    if "incentives" in used:
        lists = table.text(used["costs"]) if "costs" in used else factors
        priced = _read_menus(network, table, nodes, table.text(used["incentives"]), lists, reading)
    if factors is None:
        return
    if not used.keys() >= {"cost", "costs", "incentives"}:
        factors = replaced(factors, priced, "")
    values, percent = parsed(factors, table, "cost", reading)
    table.origin.refuse(percent, lambda _: "a cost cannot be in percent")
    traits = network.traits[nodes]
    needed = traits["payable"] & ~traits["active"] & (traits["offer"] != Offer.LISTED)
    if "cost" in used or "incentives" not in used:
        table.origin.refuse(np.isnan(values) & needed, lambda _: "the cost is missing")
    network.traits["factor"][nodes] = np.nan_to_num(values, nan=1)


def _read_menus(
    network: Network, table: Table, nodes: Array, cells: Cells, lists: Cells, reading: Reading
) -> Array:
    """Returns the rows whose cell of costs was a list."""
    spellings, (menu, costs) = distinct(cells, texts([""] * len(nodes)) if lists is None else lists)
    words = spellings.to_pylist()
    pairs = menu.astype(np.int64) * len(words) + costs
    _, firsts, which = np.unique(pairs, return_index=True, return_inverse=True)
    commas = _commas_separate(table, [words[at] for at in np.unique(menu)], reading)
    offers, menus, priced = [], [], []
    for row in firsts:
        try:
            offer, levels, listed = _offer(words[menu[row]], words[costs[row]], commas)
        except InputError as error:
            raise table.origin.error(row, str(error)) from None
        offers.append(offer)
        menus.append(levels)
        priced.append(listed)
        if levels and not listed and reading.incentives is None:
            reading.note("Listed incentives with no list of costs cost their amounts.")
    kinds = np.array(offers, np.int8)[which]
    # The costs in these cells are whole, whatever factor a converted file's included.
    network.traits["factor"][nodes[network.traits["included"][nodes] != 1]] = 1
    network.set_offers(nodes, kinds, levels_of(nodes, menus, which))
    network.traits["payable"][nodes[np.isin(menu, _nothing(words))]] = False
    return np.array(priced, bool)[which]


def _nothing(words: list[str]) -> list[int]:
    return [at for at, word in enumerate(words) if word.casefold() == "none"]


def _commas_separate(table: Table, cells: list[str], reading: Reading) -> bool | None:
    """Whether 1,5 is two numbers; None if nothing tells."""
    if reading.decimal:
        return reading.decimal == "."
    if any(re.search(r"\d,\d+ *[;| ] *\d|\d[;| ] *\d+,\d", cell) for cell in cells):
        return False
    if table.delimiter != ";" or any(re.search(r"\.|,\d+,", cell) for cell in cells):
        return True
    return None


def _offer(cell: str, costs: str, commas: bool | None) -> tuple[Offer, Menu, bool]:
    if cell.casefold() in ("", "none", *NAMED_OFFERS):
        return NAMED_OFFERS.get(cell.casefold(), Offer.UNSTATED), [], False
    amounts = [typed_number(part, "the incentive") for part in _parts(cell, commas)]
    if commas is None:  # where a cost has one comma, so would the incentives have
        commas = costs.count(",") > 1
    parts = _parts(costs, commas)
    if len(parts) < min(2, len(amounts)) or not amounts:
        return Offer.LISTED, menu_of(amounts, None), False
    return Offer.LISTED, menu_of(amounts, [typed_number(part, "the cost") for part in parts]), True


def _parts(cell: str, commas: bool | None) -> list[str]:
    bare = re.sub(r",\s+", "|", cell.strip("[](){} "))
    if re.search(r"[;|\s]", bare):
        return [part.replace(",", ".") for part in re.split(r"[;|\s]+", bare) if part]
    if commas is None and bare.count(",") == 1:
        raise InputError(
            f"{shown(cell)} could be one number or two; "
            "separate numbers with |, or give the decimal mark with --decimal"
        )
    if commas is False and bare.count(",") == 1:
        return [bare.replace(",", ".")]
    return [part for part in bare.split(",") if part]
