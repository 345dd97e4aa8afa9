"""The users, hours and terms of a study as one market, in which any plan has a profit and accounts."""

import copy
from dataclasses import dataclass
from typing import Self

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats, Integers
from gridstake._core.errors import GridstakeError, listing, warn
from gridstake._core.store.tables import Tables
from gridstake._finance.discounting import annuity_factor
from gridstake._games.leasing.bounds import ROUNDING, best_tariffs, tariff_bounds
from gridstake._games.leasing.dispatch import Dispatch, Operation, ancillary_price, storage_fee
from gridstake._games.leasing.options import (
    FIRST_BUILD,
    LEASE,
    NOTHING,
    RENT,
    RETAIL,
    SURPLUS,
    Options,
    annuity_factors,
    chosen,
)
from gridstake._games.leasing.study import Sites, Terms
from gridstake._games.leasing.tables import HOURS, LOADS, PLANS, USERS

_WIDEST_MARGIN = 100


@dataclass(frozen=True)
class Plan:
    tariffs: Floats
    choices: Integers
    offered: bool = True
    """The operator offers a lease. If it does not, the rent in `tariffs` means nothing."""

    def rows(self, arrangement: str) -> pl.DataFrame:
        parts = ["tariffs"] * len(self.tariffs) + ["choices"] * len(self.choices)
        values = np.append(self.tariffs, self.choices)
        return pl.DataFrame({"arrangement": arrangement, "offered": self.offered, "part": parts, "value": values})


def stored_plans(tables: Tables) -> tuple[Plan, Plan]:
    """The game's, and the best that the operator can do by tariffs alone."""

    def plan(arrangement: str) -> Plan:
        rows = tables.read(PLANS).filter(arrangement=arrangement)
        tariffs, choices = (rows.filter(part=part)["value"].to_numpy() for part in ("tariffs", "choices"))
        return Plan(tariffs, choices.astype(int), rows["offered"][0])

    return plan("game"), plan("tariffs_only")


class Market:
    def __init__(self, users: pl.DataFrame, hours: pl.DataFrame, loads: Floats, terms: Terms) -> None:
        """`loads` is kW by user and hour. Hours of no weight are left out."""
        played = hours["weight"].to_numpy() > 0
        self.users, self.hours, self.terms, loads = users, hours.filter(played), terms, loads[:, played]
        self.shares = np.array([0, 1, *sorted(terms.sites.build_shares)])
        """The share of the site that each option covers."""
        self.kinds = ["nothing", "lease", *["build"] * len(terms.sites.build_shares)]
        costs = terms.costs
        self.user_rates = users["discount_rate"].fill_null(costs.user_discount_rate).to_numpy()
        recovery = annuity_factor(costs.operator_discount_rate, costs.life_years)
        self._annuity_per_kw = (costs.install_per_kw + costs.regulation_per_kw) * recovery
        self._standing_fee = terms.storage.power_kw * terms.storage.fee_per_kw_year if terms.storage else 0.0
        kwh_per_kw = self.hours["weight"].to_numpy() @ self.hours["pv"].to_numpy()
        self._om_per_kw = costs.om_per_kw_year + costs.om_per_kwh * kwh_per_kw

        self.options, self._fed_in_kw = self._options(loads)
        self.bounds = tariff_bounds(terms.tariffs, self.options, self.hours["wholesale"].to_numpy())
        self._dispatch = Dispatch(self.hours, terms, self.options.capacity_kw, self._fed_in_kw)
        self.plant_cost = np.zeros_like(self.options.capacity_kw)
        """The operator's yearly cost of each option, by user."""
        self.plant_cost[:, LEASE] = (self._annuity_per_kw + self._om_per_kw) * self.options.capacity_kw[:, LEASE]
        self.planes: dict[bytes, tuple[float, Floats]] = {}
        """For each set of choices met so far: the value of the hours is at most `level + slopes * taken`."""
        stakes = (np.abs(self.options.receipts) @ self.bounds.units).max(axis=1)
        self.stakes = np.where(stakes > 0, stakes, stakes.mean())
        """The typical size of each user's yearly payments. Tolerances on money are shares of these."""
        _doubt_prices(self.hours, self.bounds.upper[RETAIL].max())

    @classmethod
    def read(cls, tables: Tables, terms: Terms) -> Self:
        users, hours, loads = map(tables.read, (USERS, HOURS, LOADS))
        return cls(users, hours, loads["load_kw"].to_numpy().reshape(users.height, hours.height), terms)

    def under(self, terms: Terms) -> Self:
        """The same users, hours and costs under other bounds. What is known of the hours is kept where it holds."""
        market = copy.copy(self)
        market.terms = terms
        market.bounds = tariff_bounds(terms.tariffs, self.options, self.hours["wholesale"].to_numpy())
        if (terms.connection, terms.ancillary) != (self.terms.connection, self.terms.ancillary):
            market._dispatch, market.planes = Dispatch(self.hours, terms, self.options.capacity_kw, self._fed_in_kw), {}
        return market

    def _options(self, loads: Floats) -> tuple[Options, Floats]:
        """Each user's options, and what each feeds into the network in each hour."""
        users, costs = self.users, self.terms.costs
        weight, pv = self.hours["weight"].to_numpy(), self.hours["pv"].to_numpy()
        hour = self.hours["clock"].dt.hour().to_numpy()
        in_block = np.array([np.where(np.isin(hour, block.hours), weight, 0) for block in self.terms.tariffs.retail]).T
        option = np.arange(len(self.shares))
        allowed = _eligible(users, self.terms.sites)[:, None] | (option == NOTHING)
        capacity = np.where(allowed, np.outer((users["area_m2"] * users["utilisation"]).to_numpy(), self.shares), 0)
        own_kw = np.where(option >= FIRST_BUILD, capacity, 0)

        receipts = np.zeros((*capacity.shape, in_block.shape[1] + 2))
        fed_in_kw = np.zeros((*capacity.shape, len(pv)))
        for each in option:
            net_load = loads - np.outer(own_kw[:, each], pv)
            fed_in_kw[:, each] = np.maximum(-net_load, 0)
            receipts[:, each, RETAIL] = -np.maximum(net_load, 0) @ in_block
        receipts[:, :, SURPLUS] = fed_in_kw @ weight
        receipts[:, LEASE, RENT] = np.where(allowed[:, LEASE], (users["area_m2"] * users["site_factor"]).to_numpy(), 0)
        fed_in_kw[:, LEASE] = np.outer(capacity[:, LEASE], pv)
        annuity = own_kw * costs.install_per_kw * annuity_factors(self.user_rates, costs.life_years)[:, None]
        asked = users["reservation_rent"].fill_null(self.terms.sites.reservation_rent).to_numpy()
        reservation = asked[:, None] * receipts[:, :, RENT]
        return Options(allowed, capacity, receipts, annuity, own_kw * self._om_per_kw, reservation), fed_in_kw

    def within_cap(self, choices: Integers) -> bool:
        cap = self.terms.sites.max_total_kw
        return cap is None or bool(chosen(self.options.capacity_kw, choices).sum() <= cap * (1 + ROUNDING))

    def priced(self, choices: Integers, offered: bool) -> Plan | None:
        """The best plan in which users willingly make `choices`, if there is one."""
        options = self.options.open(offered)
        if not (self.within_cap(choices) and chosen(options.allowed, choices).all()):
            return None
        tariffs = best_tariffs(options, self.bounds, choices)
        return None if tariffs is None else Plan(tariffs, choices, offered)

    def rounded(self, by_user: Floats) -> Floats:
        """A sum of money for each user, or 0 where it is only the solver's rounding."""
        return np.where(np.abs(by_user) < 10 * ROUNDING * self.stakes, 0, by_user)

    def operate(self, choices: Integers) -> Operation:
        taken = self.options.indicators(choices)
        operation = self._dispatch.run(taken)
        level = operation.value - self._standing_fee - (operation.slopes * taken).sum()
        self.planes[_key(choices)] = (level, operation.slopes)
        return operation

    def profit(self, plan: Plan) -> float:
        if _key(plan.choices) not in self.planes:
            self.operate(plan.choices)
        level, slopes = self.planes[_key(plan.choices)]
        return float(
            level + chosen(slopes - self.plant_cost - self.options.receipts @ plan.tariffs, plan.choices).sum()
        )

    def capacities(self, choices: Integers) -> dict[str, float]:
        capacity = chosen(self.options.capacity_kw, choices)
        return {"leased_kw": capacity[choices == LEASE].sum(), "built_kw": capacity[choices >= FIRST_BUILD].sum()}

    def accounts(self, plan: Plan, operation: Operation) -> dict[str, float]:
        """The operator's yearly income and costs, line by line, and its profit."""
        terms, weight, price = self.terms, self.hours["weight"].to_numpy(), self.hours["wholesale"].to_numpy()
        kwh = {flow: weight * kw for flow, kw in operation.flows.items()}
        paid = chosen(self.options.receipts, plan.choices).sum(axis=0) * plan.tariffs
        leased_kw = self.capacities(plan.choices)["leased_kw"]
        usage_fee = (kwh["charge_kw"] + kwh["discharge_kw"]) @ storage_fee(self.hours, terms)
        income = {
            "sales_income": -paid[RETAIL].sum(),
            "export_income": kwh["export_kw"] @ price,
            "ancillary_income": kwh["offer_kw"] @ ancillary_price(self.hours, terms),
        }
        costs = {
            "wholesale_cost": kwh["import_kw"] @ (price + terms.connection.import_charge_per_kwh),
            "annuity_cost": leased_kw * self._annuity_per_kw,
            "om_cost": leased_kw * self._om_per_kw,
            "rent_cost": paid[RENT],
            "surplus_cost": paid[SURPLUS],
            "storage_cost": usage_fee + self._standing_fee,
        }
        return income | costs | {"profit": sum(income.values()) - sum(costs.values())}


def _key(choices: Integers) -> bytes:
    return choices.astype(np.int8).tobytes()


def _eligible(users: pl.DataFrame, sites: Sites) -> Floats:
    small = (users["area_m2"] < sites.min_area_m2) | (users["area_m2"] == 0)
    poor = (users["utilisation"] < sites.min_utilisation) | (users["utilisation"] == 0)
    if (small | poor).all():
        causes = [
            f"{failing.sum():,} of {users.height:,} have too little `{column}` (the most is "
            f"{users[column].to_numpy().max():.4g}, and `min_{column}` is {least:g})"
            for failing, column, least in (
                (small, "area_m2", sites.min_area_m2),
                (poor, "utilisation", sites.min_utilisation),
            )
            if failing.any()
        ]
        raise GridstakeError(
            f"leasing.sites: no site is eligible: {listing(causes)}. Lower the minimum, or check the users' units."
        )
    return (~small & ~poor).to_numpy()


def _doubt_prices(hours: pl.DataFrame, highest_retail: float) -> None:
    """A price per MWh that is read as one per kWh is far too high, and the other way round far too low."""
    for key, prices, least in (
        ("wholesale", hours["wholesale"], highest_retail / _WIDEST_MARGIN),
        ("ancillary.hourly_price", hours["ancillary_price"], highest_retail / _WIDEST_MARGIN**2),
        ("storage.hourly_fee", hours["storage_fee"], highest_retail / _WIDEST_MARGIN**2),
    ):
        typical = np.abs(prices.to_numpy()).mean()
        if typical > highest_retail or 0 < typical < least:
            warn(
                f"leasing.{key}: a typical price of {typical:,.4g} per kWh is unusual beside retail tariffs of up to "
                f"{highest_retail:g}. Check `unit`, and that both are in one currency."
            )
