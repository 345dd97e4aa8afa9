"""Solves lines and fees under every rule, and makes the rows of the tables."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np
import polars as pl

from gridstake._games.entry.equilibrium import Equilibrium, equilibrium
from gridstake._games.entry.hours import Hours
from gridstake._games.entry.market import Investors, Market, Outcome
from gridstake._games.entry.study import LIFO, ONE_OWNER, Entry

_SPLITS = (1, 2, 3, 5, 10, 20)
_MOST_RIVALS = 400
_Row = dict[str, object]


def solve(
    entry: Entry, hours: Hours, level: float, cases: Iterable[tuple[float, float]]
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The rows for the investors and for the line, in each case of a line and a fee."""
    investors, names = Investors.of(entry, hours.sites), entry.names
    each, lines = list[_Row](), list[_Row]()
    for line_mw, its_cases in groupby(cases, key=lambda case: case[0]):
        free = Market(hours, investors, level, line_mw, 0)
        yardstick = equilibrium(free, ONE_OWNER, entry.max_regret)
        most = _surplus(entry, free, free.outcome(ONE_OWNER, yardstick.mw))
        for _, fee in its_cases:
            market = Market(hours, investors, level, line_mw, fee)
            for rule in entry.all_rules:
                found = yardstick if rule == ONE_OWNER else equilibrium(market, rule, entry.max_regret)
                outcome = market.outcome(rule, found.mw)
                lines.append(_line_row(entry, market, rule, found, outcome, most))
                each += _investor_rows(names, market, rule, found, outcome)
    return (
        pl.DataFrame(each, schema_overrides={"other_capacity_mw": pl.Float64}),
        pl.DataFrame(lines, schema_overrides={"other_surplus": pl.Float64}),
    )


def rivals(entry: Entry, hours: Hours, level: float, line_mw: float, fee: float) -> pl.DataFrame:
    """The same projects held by one firm, and then each shared out among more and more alike ones."""
    market = Market(hours, Investors.of(entry, hours.sites), level, line_mw, fee)
    most = _surplus(entry, market, market.outcome(ONE_OWNER, equilibrium(market, ONE_OWNER, entry.max_regret).mw))

    def row(market: Market, rule: str, found: Equilibrium) -> _Row:
        return _line_row(entry, market, rule, found, market.outcome(rule, found.mw), most)

    # One firm with every project is one owner at the price that the fee leaves it. A leader pays no fee.
    kept = level if entry.leader else level * (1 - fee)
    single = equilibrium(replace(market, level=kept), ONE_OWNER, entry.max_regret)
    rows = []
    for rule in entry.all_rules[:-1]:
        rows.append(last := row(market, rule, single) | {"rivals": 1})
        for step, investors in enumerate(_shared_out(entry, market.investors)):
            # Under LIFO, alike firms that are neighbours in the queue together build what one of them all would.
            if step == 0 or rule != LIFO:
                shared = replace(market, investors=investors)
                last = row(shared, rule, equilibrium(shared, rule, entry.max_regret))
            rows.append(last | {"rivals": len(investors.site)})
    return pl.DataFrame(rows, schema_overrides={"other_surplus": pl.Float64})


def _shared_out(entry: Entry, investors: Investors) -> Iterator[Investors]:
    """A project is an item of the study's list, with all of its `count`. The leader's stays whole."""
    project = np.repeat(np.arange(len(entry.investors)), [investor.count for investor in entry.investors])
    if led := investors.leader is not None:
        project[investors.leader] = -1
    _, first, project = np.unique(project, return_index=True, return_inverse=True)
    max_mw, seen = np.bincount(project, investors.max_mw), 1
    for split in _SPLITS:
        firms = np.array([1] * led + [split] * (len(first) - led))
        if seen < firms.sum() <= _MOST_RIVALS:
            seen, columns = firms.sum(), (investors.site[first], investors.cost[first], max_mw / firms)
            site, cost, most = (np.repeat(column, firms) for column in columns)
            yield Investors(site, cost, most, 0 if led else None)


def _surplus(entry: Entry, market: Market, outcome: Outcome) -> float:
    return float(outcome.profit.sum() + outcome.fees.sum() - entry.line_cost_per_mw_year * market.line_mw)


def _shared_columns(market: Market, rule: str, found: Equilibrium) -> _Row:
    flags = {"settled": found.settled, "several_equilibria": found.other_mw is not None}
    return {"rule": rule, "line_mw": market.line_mw, "fee": market.fee, **flags}


def _line_row(
    entry: Entry, market: Market, rule: str, found: Equilibrium, outcome: Outcome, one_owner_surplus: float
) -> _Row:
    leader, surplus = market.investors.leader, _surplus(entry, market, outcome)
    other = None if found.other_mw is None else _surplus(entry, market, market.outcome(rule, found.other_mw))
    return _shared_columns(market, rule, found) | {
        "built_mw": found.mw.sum(),
        "delivered_mwh": outcome.delivered_mwh.sum(),
        "curtailed_mwh": (outcome.generated_mwh - outcome.delivered_mwh).sum(),
        "owner_profit": outcome.fees.sum() - entry.line_cost_per_mw_year * market.line_mw,
        "leader_profit": 0.0 if leader is None else outcome.profit[leader],
        "surplus": surplus,
        "surplus_lost": one_owner_surplus - surplus,
        "largest_regret": found.regret.max(),
        "other_surplus": other,
    }


def _investor_rows(names: list[str], market: Market, rule: str, found: Equilibrium, outcome: Outcome) -> list[_Row]:
    shared = _shared_columns(market, rule, found)
    return [
        shared
        | {
            "investor": name,
            "capacity_mw": found.mw[index],
            "generated_mwh": outcome.generated_mwh[index],
            "curtailed_mwh": outcome.generated_mwh[index] - outcome.delivered_mwh[index],
            "earning_mwh": outcome.earning_mwh[index],
            "profit": outcome.profit[index],
            "regret": found.regret[index],
            "other_capacity_mw": None if found.other_mw is None else found.other_mw[index],
        }
        for index, name in enumerate(names)
    ]
