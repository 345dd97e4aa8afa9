"""Profit against the rent, with the other tariffs held."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats, Integers
from gridstake._games.leasing.bounds import ROUNDING
from gridstake._games.leasing.market import Market, Plan
from gridstake._games.leasing.options import LEASE, RENT, with_rent


@dataclass(frozen=True)
class Response:
    """How users answer any rent, at some retail and surplus tariffs."""

    tariffs: Floats
    switching_rents: Floats
    """Each leases above this; NaN for never."""
    otherwise: Integers
    """What each does below it."""


def rational_response(market: Market, game: Plan) -> Response:
    """At the game's tariffs, and with its way of settling ties."""
    rents = switching_rents(market, game.tariffs)
    otherwise = np.where(game.choices == LEASE, market.options.best_unleased(game.tariffs), game.choices)
    return Response(game.tariffs, rents, otherwise)


def switching_rents(market: Market, tariffs: Floats) -> Floats:
    """The best tariffs leave some users indifferent, so a rent within rounding of the offer, or of 0, is set on it."""
    rents, slack = market.options.switching_rents(tariffs), 10 * ROUNDING * market.bounds.units[RENT]
    return np.select([np.abs(rents - tariffs[RENT]) < slack, rents < slack], [tariffs[RENT], 0], rents)


def scan(market: Market, response: Response) -> list[Plan]:
    """The plans at each bound of the rent and on both sides of each switch.

    Profit falls in a straight line from one switch to the next, so the best rent is among these.
    """
    lowest, highest, switches = market.bounds.lower[RENT], market.bounds.upper[RENT], response.switching_rents
    plans = []
    for rent in np.unique([lowest, highest, *switches[(switches >= lowest) & (switches <= highest)]]):
        sides = [switches < rent, switches <= rent] if (switches == rent).any() else [switches < rent]
        plans += [Plan(with_rent(response.tariffs, rent), np.where(side, LEASE, response.otherwise)) for side in sides]
    return plans


def scan_rows(market: Market, rule: str, plans: list[Plan]) -> pl.DataFrame:
    rows = pl.DataFrame(
        {
            "rule": rule,
            "rent": plan.tariffs[RENT],
            "users_leasing": int((plan.choices == LEASE).sum()),
            **market.capacities(plan.choices),
            "profit": market.profit(plan),
            "within_cap": market.within_cap(plan.choices),
        }
        for plan in plans
    )
    return rows.unique(maintain_order=True).sort("rent", "users_leasing", maintain_order=True)
