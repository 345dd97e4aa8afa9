"""Solves cases under every rule, and makes the rows of the tables."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np
import polars as pl

from gridstake._core.store.tables import Tables
from gridstake._finance.study import Finance
from gridstake._games.entry.hours import Hours
from gridstake._games.entry.market import Equilibrium, Investors, Market, Outcome, Rates
from gridstake._games.entry.meshed.market import MeshedMarket
from gridstake._games.entry.money import Money
from gridstake._games.entry.one_line import equilibrium as one_line
from gridstake._games.entry.one_line.market import LineMarket
from gridstake._games.entry.region import Region
from gridstake._games.entry.study import LIFO, LINE, ONE_OWNER, Case, Entry
from gridstake._grid.network.study import Network
from gridstake._series.record import Record
from gridstake._series.study.feeds import Uses

_SPLITS = (1, 2, 3, 5, 10, 20)
_MOST_RIVALS = 400
_NULLABLE = dict.fromkeys(("line_mw", "other_capacity_mw", "other_surplus"), pl.Float64)
_Row = dict[str, object]


def opened(tables: Tables, entry: Entry, finance: Finance, uses: Uses, network: Network | None) -> tuple[Money, Region]:
    grid = None
    if network:
        # Not at the top, so that a study with no network is spared scipy's solvers.
        from gridstake._grid.network.grid import Grid
        from gridstake._grid.network.model import Model

        grid = Grid(Model.of(tables), network)
    return Money.of(tables, entry, finance), Region(Record.of(tables), entry, uses, grid)


def market_of(money: Money, region: Region, hours: Hours, rule: str, case: Case) -> Market:
    """A `LineMarket` wherever one will do, as its solvers are much the quicker."""
    entry, parts = money.entry, (hours, money.investors(hours.sites), money.rates, case.fee)
    if case.line_mw is not None and not entry.meshed:
        line = LineMarket(*parts, case.line_mw + entry.added_mw(case).get(LINE, 0))
        if line.suits(rule):
            return line
    return MeshedMarket(*parts, region.limits(case), region.firm)


def equilibrium(market: Market, rule: str, max_regret: float) -> Equilibrium:
    if isinstance(market, LineMarket):
        return one_line.equilibrium(market, rule, max_regret)
    # Not at the top, so that a study of one line is spared HiGHS.
    from gridstake._games.entry.meshed import equilibrium as meshed

    assert isinstance(market, MeshedMarket)
    return meshed.equilibrium(market, rule, max_regret)


def solve(money: Money, region: Region, hours: Hours, cases: Iterable[Case]) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The rows for the investors, and for each case as a whole."""
    entry, each, lines = money.entry, list[_Row](), list[_Row]()
    names = list(entry.generators)
    for free, its_cases in groupby(cases, key=lambda case: case._replace(fee=0)):
        owned = market_of(money, region, hours, ONE_OWNER, free)
        yardstick = equilibrium(owned, ONE_OWNER, entry.max_regret)
        most = owned.outcome(ONE_OWNER, yardstick.mw).surplus
        for case in its_cases:
            for rule in entry.all_rules:
                market = market_of(money, region, hours, rule, case)
                found = yardstick if rule == ONE_OWNER else equilibrium(market, rule, entry.max_regret)
                outcome, labels = market.outcome(rule, found.mw), _labels(rule, case, found)
                lines.append(labels | _totals(market, rule, found, outcome, money.network_cost(case), most))
                each += (labels | row for row in _investor_rows(names, found, outcome))
    return _frame(each), _frame(lines)


def alone(money: Money, region: Region, hours: Hours) -> pl.DataFrame:
    """The leader with no rival, at each line and upgrade."""
    entry, leader, rows = money.entry, money.leader, []
    highest = entry.cases()[-1].fee
    for case in (case for case in entry.cases() if case.fee == highest):
        for rule in entry.all_rules[:-1]:
            market = market_of(money, region, hours, rule, case)
            investors = market.investors
            max_mw = np.where(np.arange(len(investors.site)) == leader, investors.max_mw, investors.standing_mw)
            market = replace(market, investors=investors._replace(max_mw=max_mw))
            mw = equilibrium(market, rule, entry.max_regret).mw
            outcome = market.outcome(rule, mw)
            profit = outcome.profit[leader] + outcome.fees.sum() - money.network_cost(case)
            rows.append({"rule": rule, **case._asdict(), "capacity_mw": mw[leader], "profit": profit})
    return _frame(rows)


def rivals(money: Money, region: Region, hours: Hours, case: Case) -> pl.DataFrame | None:
    """The same projects held by one firm, and then each shared out among more and more alike ones."""
    entry = money.entry
    markets = [market_of(money, region, hours, rule, case) for rule in entry.all_rules]
    alike = not np.ptp(np.array(money.rates[:3]), axis=1).any()
    if not (entry.only_a_line and alike and all(isinstance(each, LineMarket) for each in markets)):
        return None
    rates = Rates(*(np.ravel(rate)[0] for rate in money.rates))
    market = replace(markets[0], rates=rates)
    most = market.outcome(ONE_OWNER, equilibrium(market, ONE_OWNER, entry.max_regret).mw).surplus

    def row(market: Market, rule: str, found: Equilibrium) -> _Row:
        totals = _totals(market, rule, found, market.outcome(rule, found.mw), money.network_cost(case), most)
        return _labels(rule, case, found) | totals

    # One firm with every project is one owner at the price that the fee leaves it. A leader pays no fee.
    kept = rates if entry.leader else rates._replace(earning=rates.earning - case.fee * rates.paid)
    single = equilibrium(replace(market, rates=kept), ONE_OWNER, entry.max_regret)
    rows = []
    for rule in entry.all_rules[:-1]:
        rows.append(last := row(market, rule, single) | {"rivals": 1})
        for step, investors in enumerate(_shared_out(entry, market.investors)):
            # Under LIFO, alike firms that are neighbours in the queue together build what one of them all would.
            if step == 0 or rule != LIFO:
                shared = replace(market, investors=investors)
                last = row(shared, rule, equilibrium(shared, rule, entry.max_regret))
            rows.append(last | {"rivals": len(investors.site)})
    return _frame(rows)


def _shared_out(entry: Entry, investors: Investors) -> Iterator[Investors]:
    """A project is an item of the study's list, with all of its `count`. The leader's stays whole."""
    project = np.repeat(np.arange(len(entry.investors)), [investor.count for investor in entry.investors])
    leaders = [] if investors.leader is None else [1]
    if leaders:
        project[investors.leader] = -1
    _, first, project = np.unique(project, return_index=True, return_inverse=True)
    max_mw, seen = np.bincount(project, investors.max_mw), 1
    for split in _SPLITS:
        firms = np.array(leaders + [split] * (len(first) - len(leaders)))
        if seen < firms.sum() <= _MOST_RIVALS:
            seen, columns = firms.sum(), (investors.site[first], investors.cost[first], max_mw / firms)
            site, cost, most = (np.repeat(column, firms) for column in columns)
            yield Investors(site, cost, most, 0 if leaders else None)


def _frame(rows: list[_Row]) -> pl.DataFrame:
    return pl.DataFrame(rows, schema_overrides={name: kind for name, kind in _NULLABLE.items() if name in rows[0]})


def _labels(rule: str, case: Case, found: Equilibrium) -> _Row:
    return {"rule": rule, **case._asdict(), "settled": found.settled, "several_equilibria": found.other_mw is not None}


def _totals(market: Market, rule: str, found: Equilibrium, outcome: Outcome, network_cost: float, most: float) -> _Row:
    """`most` is one owner's `Outcome.surplus`."""
    leader = market.investors.leader
    other = None if found.other_mw is None else market.outcome(rule, found.other_mw).surplus - network_cost
    return {
        "built_mw": found.mw[market.investors.standing :].sum(),
        "delivered_mwh": outcome.delivered_mwh.sum(),
        "curtailed_mwh": (outcome.generated_mwh - outcome.delivered_mwh).sum(),
        "owner_profit": outcome.fees.sum() - network_cost,
        "leader_profit": 0.0 if leader is None else outcome.profit[leader],
        "surplus": outcome.surplus - network_cost,
        "surplus_lost": most - outcome.surplus,
        "largest_regret": found.regret.max(),
        "other_surplus": other,
    }


def _investor_rows(names: list[str], found: Equilibrium, outcome: Outcome) -> Iterator[_Row]:
    for index, name in enumerate(names):
        yield {
            "investor": name,
            "capacity_mw": found.mw[index],
            "generated_mwh": outcome.generated_mwh[index],
            "curtailed_mwh": outcome.generated_mwh[index] - outcome.delivered_mwh[index],
            "earning_mwh": outcome.earning_mwh[index],
            "profit": outcome.profit[index],
            "regret": found.regret[index],
            "other_capacity_mw": None if found.other_mw is None else found.other_mw[index],
        }
