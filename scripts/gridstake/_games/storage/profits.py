"""What each player makes. `Money.projects` states it once, and every search uses the rates that follow from that."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Self

import numpy as np

from gridstake._core.arrays import Floats
from gridstake._finance.study import BatteryCosts, Finance, PlantCosts
from gridstake._finance.terms import Project, Terms
from gridstake._games.storage.study import PLAYERS, Storage

LEADER, FOLLOWER, BATTERY = range(len(PLAYERS))
_KW_PER_MW = 1000


class Strategies(NamedTuple):
    """What all three players build. Each is a number or an array, and they broadcast against each other."""

    leader_mw: Any
    line_mw: Any
    follower_mw: Any
    storage_mwh: Any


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

    @classmethod
    def of(cls, flows: Mapping[str, Any]) -> Self:
        """From the flows of `storage_equilibria`, named without their unit."""
        served = {f"{who}_served": flows[f"{who}_local"] + flows[f"{who}_remote"] for who in PLAYERS.values()}
        return cls(*(served[name] if name in served else flows[name] for name in cls._fields))

    @classmethod
    def and_built(cls, row: Mapping[str, Any]) -> tuple[Self, Strategies]:
        """From a row of `storage_equilibria`, or the mean of some."""
        flows = {name.removesuffix("_mwh"): value for name, value in row.items()}
        return cls.of(flows), Strategies(*(row[name] for name in Strategies._fields))


QUANTITIES = (*Trades._fields, *Strategies._fields)
"""Every profit is linear in these."""


class Money:
    """Each player's terms and costs. Lists are by player: the leader, the follower and the battery."""

    def __init__(self, storage: Storage, finance: Finance | None = None) -> None:
        self._storage = storage
        self.terms = [Terms.of(keys, storage.price_per_mwh) for keys in storage.finances(finance).values()]
        self.present_years = [terms.per_opex / (1 - terms.tax_rate) for terms in self.terms]
        """An NPV over this is its *profit*: the level sum a year, in today's money, that is worth as much."""

    def projects(self, case: Mapping[str, Any], trades: Trades, built: Strategies) -> list[Project]:
        """`case` has the keys of a scenario."""
        storage, fee, surplus_price = self._storage, case["fee"], case["surplus_price"]
        leader, follower, line = (
            getattr(storage.costs, part, None) or PlantCosts(capex_per_kw=0) for part in ("leader", "follower", "line")
        )
        battery = getattr(storage.costs, "battery", None) or BatteryCosts(capex_per_kwh=0)
        leader_kw, line_kw, follower_kw, battery_kwh = (_KW_PER_MW * size for size in built)
        follower_fee, battery_fee = fee * trades.follower_remote, fee * trades.storage_remote
        for_leaders, for_followers = surplus_price * trades.leader_stored, surplus_price * trades.follower_stored
        return [
            Project(
                trades.leader_served,
                trades.leader_served,
                outlay=leader.capex_per_kw * leader_kw + line.capex_per_kw * line_kw,
                opex=leader.opex_per_kw_year * leader_kw
                + line.opex_per_kw_year * line_kw
                + storage.line_cost_per_mw * built.line_mw,
                running_mwh=case["leader_cost"] * trades.leader_generated,
                received=((self.terms[FOLLOWER], follower_fee), (self.terms[BATTERY], battery_fee + for_leaders)),
            ),
            Project(
                trades.follower_served,
                trades.follower_served,
                outlay=follower.capex_per_kw * follower_kw,
                opex=follower.opex_per_kw_year * follower_kw,
                running_mwh=case["follower_cost"] * trades.follower_generated,
                paid_mwh=follower_fee,
                received=((self.terms[BATTERY], for_followers),),
            ),
            Project(
                trades.storage_served,
                trades.storage_served,
                outlay=battery.capex_per_kwh * battery_kwh,
                opex=battery.opex_per_kwh_year * battery_kwh + case["storage_cost"] * built.storage_mwh,
                paid_mwh=battery_fee + for_leaders + for_followers,
            ),
        ]

    def npvs(self, case: Mapping[str, Any], trades: Trades, built: Strategies) -> list[Any]:
        return [terms.npv(its) for terms, its in zip(self.terms, self.projects(case, trades, built), strict=True)]

    def rates(self, cases: Mapping[str, Floats]) -> Floats:
        """What a unit of each of QUANTITIES adds to a year's profit: by case, player and quantity."""
        traded, built = np.split(np.eye(len(QUANTITIES)), [len(Trades._fields)])
        npvs = self.npvs({key: values[:, None] for key, values in cases.items()}, Trades(*traded), Strategies(*built))
        return np.stack([npv / years for npv, years in zip(npvs, self.present_years, strict=True)], axis=1)


def profit(rates: Floats, trades: Trades, built: Strategies) -> Any:
    """A year's, at one player's `rates`. All but their last axis broadcast against the rest."""
    return sum(rates[..., place] * quantity for place, quantity in enumerate((*trades, *built)))
