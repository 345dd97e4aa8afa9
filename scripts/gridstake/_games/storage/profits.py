"""What each player makes in a year. Each function serves both kernels and whole NumPy arrays."""

from typing import Any, NamedTuple

from numba.extending import register_jitable


class Terms(NamedTuple):
    """The money of a case. The costs of generation, the fee and the surplus price are fractions of the price."""

    price: Any
    line_cost: Any
    leader_cost: Any
    follower_cost: Any
    fee: Any
    surplus_price: Any
    storage_cost: Any


class Trades(NamedTuple):
    """The MWh a year that money changes hands for. `served` is at either end of the line."""

    leader_generated: Any
    leader_served: Any
    leader_stored: Any
    follower_generated: Any
    follower_served: Any
    follower_remote: Any
    follower_stored: Any
    storage_served: Any
    storage_remote: Any


def leader_profit(trades: Trades, terms: Terms, line_mw: Any) -> Any:
    earned = (
        trades.leader_served
        + terms.surplus_price * trades.leader_stored
        + terms.fee * (trades.follower_remote + trades.storage_remote)
    )
    return terms.price * (earned - terms.leader_cost * trades.leader_generated) - terms.line_cost * line_mw


@register_jitable  # type: ignore[untyped-decorator]
def follower_profit(trades: Trades, terms: Terms) -> Any:
    earned = trades.follower_served + terms.surplus_price * trades.follower_stored
    return terms.price * (earned - terms.fee * trades.follower_remote - terms.follower_cost * trades.follower_generated)


@register_jitable  # type: ignore[untyped-decorator]
def storage_profit(trades: Trades, terms: Terms, storage_mwh: Any) -> Any:
    paid = terms.surplus_price * (trades.leader_stored + trades.follower_stored) + terms.fee * trades.storage_remote
    return terms.price * (trades.storage_served - paid) - terms.storage_cost * storage_mwh
