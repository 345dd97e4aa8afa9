"""Which bounds hold the operator back, and what easing each would earn it.

A dual price would hold every user's choice fixed, and most of a bound's worth can lie in making a user switch. So
the game is solved again with each bound eased.
"""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from gridstake._core.errors import warn
from gridstake._games.leasing.bounds import ROUNDING
from gridstake._games.leasing.equilibrium import gap_between, search
from gridstake._games.leasing.market import Market, Plan
from gridstake._games.leasing.options import FIRST_BUILD, LEASE
from gridstake._games.leasing.study import Solver, Terms
from gridstake._games.leasing.tables import BOUNDS

EASED_BY = 0.1
TOGETHER = "all that bind"
CAP = "sites.max_total_kw"
_NOTHING = (0.0, True)
"""A gain that is proven to be 0."""


@dataclass(frozen=True)
class Bound:
    name: str
    keys: tuple[str | int, ...]
    """Where it is in the terms."""
    value: float
    eased: float
    reached: bool
    """The plan sits on it."""


def value_bounds(market: Market, game: Plan, tariffs_only: Plan, settings: Solver) -> pl.DataFrame:
    """A row for each bound, and where several bind, one for easing those together."""
    deadline, before = time.monotonic() + settings.time_limit_seconds, market.profit(game)
    bounds = list(_bounds(market, game))

    def worth(eased: Sequence[Bound], turns_left: int) -> tuple[float, bool]:
        """What easing these adds to the profit, and whether that is proven. The time left is shared out in turns."""
        if all(bound.eased == bound.value for bound in eased):
            return _NOTHING
        wider, profit, most = market.under(_eased(market.terms, eased)), before, before
        for turns, offered in zip((2 * turns_left, 2 * turns_left - 1), (game.offered, not game.offered), strict=True):
            until = time.monotonic() + (deadline - time.monotonic()) / turns
            plan, bound = search(wider, offered, [game.choices, tariffs_only.choices], settings.gap, until, profit)
            profit, most = max(profit, wider.profit(plan) if plan else profit), max(most, bound)
        gain = profit - before if gap_between(market, before, profit) > settings.gap else 0.0
        return gain, gap_between(market, profit, most) <= settings.gap

    # One search usually shows that the bounds which the plan does not reach are worth nothing, even together.
    slack = [bound for bound in bounds if not bound.reached and bound.name != CAP]
    found = dict.fromkeys(slack, _NOTHING) if worth(slack, len(bounds) - len(slack) + 2) == _NOTHING else {}
    for bound in bounds:
        found[bound] = found.get(bound) or worth([bound], len(bounds) - len(found) + 1)
    binding = [bound for bound in bounds if bound.reached or found[bound][0] > 0]
    rows: list[tuple[Any, ...]] = [
        (each.name, each.value, each in binding, each.eased, *found[each]) for each in bounds
    ]
    if len(binding) > 1:
        rows.append((TOGETHER, None, True, None, *worth(binding, 1)))
    table = pl.DataFrame(rows, BOUNDS.names, orient="row")
    if not table["proven"].all():
        warn(
            "leasing: time ran out in valuing the bounds, so some may be worth more. Raise `solver.time_limit_seconds`."
        )
    return table


def _bounds(market: Market, game: Plan) -> Iterator[Bound]:
    """Each is eased by a share of its value; an upper bound of 0, by that share of its typical size."""
    terms, bounds, tariffs = market.terms, market.bounds, game.tariffs

    def upper(name: str, value: float, level: float, size: float, keys: tuple[str | int, ...] = ()) -> Bound:
        eased = value + EASED_BY * (value or size)
        return Bound(name, keys or tuple(name.split(".")), value, eased, bool(level >= value - 10 * ROUNDING * size))

    # A tariff that nobody is paid sits on no bound.
    unpaid = {"rent": LEASE not in game.choices, "surplus": game.choices.max() < FIRST_BUILD}
    places: dict[str, tuple[str | int, ...]] = {
        f"retail.{block.name}": ("retail", at) for at, block in enumerate(terms.tariffs.retail)
    }
    for at, (name, keys) in enumerate((places | {"rent": ("rent",), "surplus": ("surplus",)}).items()):
        level = float("nan") if unpaid.get(name) else tariffs[at]
        lowest = bounds.lower[at]
        yield Bound(
            f"tariffs.{name}.min", ("tariffs", *keys, "min"), lowest, lowest * (1 - EASED_BY), bool(level <= lowest)
        )
        yield upper(f"tariffs.{name}.max", bounds.upper[at], level, bounds.units[at], ("tariffs", *keys, "max"))
    yield upper("tariffs.max_mean_retail", bounds.max_mean, float(bounds.load_shares @ tariffs), bounds.units[0])

    all_kw, flows = market.options.capacity_kw[:, LEASE].sum(), market.operate(game.choices).flows
    if (cap := terms.sites.max_total_kw) is not None:
        # Sites come whole, so a small step might admit none. The cap is lifted to hold them all.
        yield Bound(CAP, tuple(CAP.split(".")), cap, max(cap, all_kw), reached=False)
    if (most_kw := terms.connection.export_limit_kw) is not None:
        yield upper("connection.export_limit_kw", most_kw, flows["export_kw"].max(), all_kw)
    if (share := terms.ancillary.max_load_share) is not None:
        load = market.hours["load_kw"].to_numpy()
        yield upper("ancillary.max_load_share", share, (flows["offer_kw"][load > 0] / load[load > 0]).max(), 1)


def _eased(terms: Terms, bounds: Sequence[Bound]) -> Terms:
    given = terms.model_dump()
    for bound in bounds:
        part: Any = given
        for key in bound.keys[:-1]:
            part = part[key]
        part[bound.keys[-1]] = float(bound.eased)
    return Terms.model_validate(given)
