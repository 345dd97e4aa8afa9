"""The game beside its alternatives, as tables."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats
from gridstake._core.errors import warn
from gridstake._games.leasing.behaviour import BehaviouralRule
from gridstake._games.leasing.bounds import ROUNDING, best_tariffs
from gridstake._games.leasing.market import Market, Plan
from gridstake._games.leasing.options import LEASE, NOTHING, RENT, RETAIL, SURPLUS, chosen, with_rent
from gridstake._games.leasing.scan import rational_response, scan, scan_rows, switching_rents
from gridstake._games.leasing.study import Behaviour


class Comparison(NamedTuple):
    tariffs: pl.DataFrame
    choices: pl.DataFrame
    options: pl.DataFrame
    accounts: pl.DataFrame
    dispatch: pl.DataFrame
    rent_scan: pl.DataFrame
    factors: pl.DataFrame


def compare(market: Market, game: Plan, tariffs_only: Plan, behaviour: Behaviour) -> Comparison:
    options, start = market.options, market.bounds.start
    rule, rational = BehaviouralRule(market, behaviour), rational_response(market, game)
    behavioural = rule.response(game)
    scans = {"rational": scan(market, rational), "behavioural": scan(market, behavioural)}
    if game.offered:
        scans["rational"].append(game)
    rent_scan = pl.concat(scan_rows(market, name, plans) for name, plans in scans.items())

    plans = {"game": game}
    no_offer = Plan(scans["behavioural"][0].tariffs, behavioural.otherwise, offered=False)
    if allowed := [plan for plan in (*scans["behavioural"], no_offer) if market.within_cap(plan.choices)]:
        plans["behavioural"] = max(allowed, key=market.profit)
    else:
        warn("leasing.behaviour: under this rule no rent keeps PV to `max_total_kw`, so it has no best rent.")
    plans |= {
        "all_lease": all_lease(market),
        "all_build": Plan(start, options.everyone(len(market.shares) - 1)),
        "no_pv": Plan(start, options.everyone(NOTHING)),
        "tariffs_only": tariffs_only,
    }
    parts = []
    for name, plan in plans.items():
        rents = behavioural.switching_rents if name == "behavioural" else switching_rents(market, plan.tariffs)
        users = _choices(market, plan, tariffs_only, rents)
        tables = (_tariffs(market, plan), users, _options(market, plan), *_books(market, plan, users))
        parts.append([rows.select(pl.lit(name).alias("arrangement"), pl.all()) for rows in tables])
    tariffs, choices, outcomes, accounts, dispatch = (pl.concat(rows) for rows in zip(*parts, strict=True))
    added = pl.col("profit") - pl.col("profit").filter(arrangement="tariffs_only").first()
    rounding = added.abs() < 10 * ROUNDING * market.stakes.sum()
    accounts = accounts.with_columns(gain_over_tariffs_only=pl.when(rounding).then(0.0).otherwise(added))
    factors = rule.factors(plans.get("behavioural", no_offer).tariffs)
    return Comparison(tariffs, choices, outcomes, accounts, dispatch, rent_scan, factors)


def all_lease(market: Market) -> Plan:
    """The operator's best tariffs for winning every site. The rent passes its bound only if it has to."""
    bounds, choices = market.bounds, market.options.everyone(LEASE)
    tariffs = best_tariffs(market.options, bounds, choices)
    if tariffs is None:
        tariffs = best_tariffs(market.options, replace(bounds, upper=with_rent(bounds.upper, np.inf)), choices)
    assert tariffs is not None, "some rent wins every site"
    return Plan(tariffs, choices)


def _outcomes(market: Market, plan: Plan) -> Floats:
    return chosen(market.options.outcomes(plan.tariffs), plan.choices)


def _rent(plan: Plan) -> float | None:
    return float(plan.tariffs[RENT]) if plan.offered else None


def _tariffs(market: Market, plan: Plan) -> pl.DataFrame:
    blocks = [block.name for block in market.terms.tariffs.retail]
    return pl.DataFrame(
        {
            "tariff": [*["retail"] * len(blocks), "rent", "surplus"],
            "block": [*blocks, None, None],
            "value": [*plan.tariffs[RETAIL], _rent(plan), plan.tariffs[SURPLUS]],
            "min": market.bounds.lower,
            "max": market.bounds.upper,
        }
    )


def _choices(market: Market, plan: Plan, tariffs_only: Plan, rents: Floats) -> pl.DataFrame:
    options, outcomes = market.options.open(plan.offered), _outcomes(market, plan)
    return pl.DataFrame(
        {
            "user": market.users["user"],
            "eligible": options.eligible,
            "choice": [market.kinds[choice] for choice in plan.choices],
            "share": market.shares[plan.choices],
            "capacity_kw": chosen(options.capacity_kw, plan.choices),
            "outcome": outcomes,
            "gain": market.rounded(outcomes - options.outcomes(market.bounds.start)[:, NOTHING]),
            "regret": market.rounded(options.regrets(plan.tariffs, plan.choices)),
            "switching_rent": pl.Series(rents).fill_nan(None),
            "gain_over_tariffs_only": market.rounded(outcomes - _outcomes(market, tariffs_only)),
        }
    )


def _options(market: Market, plan: Plan) -> pl.DataFrame:
    options = market.options.open(plan.offered)
    allowed = options.allowed
    user, option = np.nonzero(allowed)
    received = options.receipts[allowed] * plan.tariffs
    return pl.DataFrame(
        {
            "user": market.users["user"].gather(user),
            "option": [market.kinds[each] for each in option],
            "share": market.shares[option],
            "capacity_kw": options.capacity_kw[allowed],
            "chosen": plan.choices[user] == option,
            "bill": -received[:, RETAIL].sum(axis=1),
            "rent_income": received[:, RENT],
            "surplus_income": received[:, SURPLUS],
            "annuity_cost": options.annuity[allowed],
            "om_cost": options.om[allowed],
            "reservation_cost": options.reservation[allowed],
            "outcome": options.outcomes(plan.tariffs)[allowed],
        }
    )


def _books(market: Market, plan: Plan, users: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The accounts, and the hours from which they are drawn up."""
    operation, capacities = market.operate(plan.choices), market.capacities(plan.choices)
    figures = {
        **market.accounts(plan, operation),
        **capacities,
        "users_gain": users["gain"].sum(),
        "mean_retail": market.bounds.load_shares @ plan.tariffs,
    }
    accounts = pl.DataFrame({name: [float(value)] for name, value in figures.items()}).with_columns(
        rent=pl.lit(_rent(plan), pl.Float64),
        offered=plan.offered,
        willing=not users["regret"].to_numpy().any(),
        within_bounds=market.bounds.hold(plan.tariffs),
        within_cap=market.within_cap(plan.choices),
    )
    hours = market.hours.select("time", "weight", "load_kw", pv_kw=pl.col("pv") * sum(capacities.values()))
    return accounts, hours.hstack(pl.DataFrame(operation.flows))
