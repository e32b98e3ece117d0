"""A result's reach in whatever it counts: nodes, or their value."""

from typing import NamedTuple

from glcip.model.numbers import Number
from glcip.model.result_fields import ResultFields
from glcip.wording import counted, number

# A bound that leaves more than this share in doubt tells a user nothing.
_USELESS_GAP = 0.9


class Reach(NamedTuple):
    reached: Number
    target: Number
    bound: Number | None
    total: Number
    is_value: bool

    def words(self, amount: Number) -> str:
        return f"a value of {number(amount)}" if self.is_value else counted(int(amount), "node")

    def figure(self, amount: Number) -> str:
        """As `words`, where it goes without saying that nodes are counted."""
        return self.words(amount) if self.is_value else number(amount)


def reach_of(result: ResultFields) -> Reach:
    if result.total_value is None:
        return Reach(result.active, result.target, result.reach_bound, result.nodes, False)
    figures = result.value or 0, result.value_target or 0, result.value_bound, result.total_value
    return Reach(*figures, True)


def least_share(result: ResultFields) -> float:
    """The share of the group that is served worst; with a margin, the share that is sure."""
    is_sure = bool(result.settings.get("margin"))
    groups = (group for group in result.groups if group.size)
    return min(((g.target if is_sure else g.reached) / g.size for g in groups), default=1.0)


def is_share_open(result: ResultFields) -> bool:
    """Whether a plan within the budget might serve the worst-off group better."""
    # Decimal values are divided as floats here, and exactly by the solver.
    return result.share_bound is not None and result.share_bound > least_share(result) * (1 + 1e-15)


def has_useful_bound(result: ResultFields) -> bool:
    """False if the bound says no more than anyone knows: all nodes, or one payment."""
    if result.gap is None or result.gap == 0:
        return result.gap == 0
    if is_share_open(result):
        is_trivial = result.share_bound == 1
    elif result.settings.get("budget") is not None:
        reach = reach_of(result)
        is_trivial = reach.bound is None or reach.bound >= reach.total
    else:
        costs = [payment.cost for payment in result.plan if payment.cost]
        is_trivial = len(costs) > 1 and (result.lower_bound or 0) <= min(costs)
    return not is_trivial and result.gap <= _USELESS_GAP
