"""Each decision table against NumPy, on a small game."""

import itertools
from types import SimpleNamespace

import numpy as np
import polars as pl
import pytest

from gridstake._core.sections import cases
from gridstake._core.store.database import Database
from gridstake._games.line.choice.equilibria import SQL, Regime, equilibria, summaries
from gridstake._games.line.choice.plans import MeanGame, plan_tables
from gridstake._games.line.hours import PricedPair, mean_of
from gridstake._games.line.payoffs import batches
from gridstake._games.line.public import solve, tabulate
from gridstake._games.line.study import Money
from gridstake._games.line.valuation import Valuation, case_table
from tests.games.line import plain
from tests.games.line.test_equilibria import energies
from tests.games.line.test_payoffs import random_hours

pytestmark = pytest.mark.filterwarnings("ignore::gridstake.GridstakeWarning")

REALISATIONS = 7
VALUES = ["leader_cost", "follower_cost", "fee"]
MONEY = Money(
    line_cost=1.5e8,
    discount_rate=0.03,
    scenarios=[
        {"name": "base"},
        {"name": "map", "follower_cost": [0.1, 0.2, 0.4], "fee": {"min": 0, "max": 1.1, "step": 0.1}},
    ],
)


def decide(realisations, grid, money, rule="pro_rata", *, refine=False):
    """Every table that rests on the payoffs, by its name less `line_`."""

    def drawn(numbers):
        return [realisations[number] for number in numbers]

    tables = [table for batch in batches(rule, realisations, np.array(grid), np.array(grid)) for table in batch]
    regime = Regime("s", rule, range(len(tables)), tables.__getitem__, drawn if refine else None)
    game = MeanGame(regime, mean_of(tables, len(tables)))
    with Database(threads=1) as database:
        found = list(summaries(database, money, equilibria([regime], money, grid), 0.5))
        found += plan_tables(database, game, money, game.plans(Valuation.of(money, case_table(money))))
    return SimpleNamespace(**{table.name.removeprefix("line_"): rows for table, rows in found})


def play(grid, seed=7, *, own_project=False):
    realisations, money = random_hours(seed, REALISATIONS, 60, levels=25), MONEY
    if own_project:
        rng = np.random.default_rng(seed)
        realisations = [PricedPair(*each, rng.uniform(0, 2, len(each.leader))) for each in realisations]
        costs = {"leader": {"capex_per_kw": 200, "opex_per_kw_year": 9}, "follower": {"capex_per_kw": 300}}
        money = Money(**MONEY.model_dump() | {"costs": costs})
    payoffs = tabulate(realisations, grid)
    tables = np.array([energies(payoffs, number) for number in range(REALISATIONS)])
    return SimpleNamespace(
        grid=grid, money=money, payoffs=payoffs, tables=tables, **vars(decide(realisations, grid, money))
    )


@pytest.fixture(scope="module", params=[False, True], ids=["as published", "with prices and real costs"])
def game(request):
    return play(list(np.arange(0, 260, 10.0)), own_project=request.param)


def spread(numbers):
    return [np.mean(numbers), np.min(numbers), np.max(numbers), *np.percentile(numbers, [10, 50, 90])]


def spread_of(row):
    return [row[name] for name in ("mean", "min", "max", "p10", "p50", "p90")]


def case_of(row):
    return {name: row[name] for name in ("scenario", *VALUES)}


def on_means(game, row):
    return plain.Game(game.tables.mean(axis=0), game.money, *(row[name] for name in VALUES), game.grid)


def test_bands(game):
    numbers = game.equilibria.select(pl.selectors.float().exclude(VALUES))
    assert set(game.bands["quantity"]) == set(numbers.columns)
    assert game.bands.filter(quantity="leader_mw").height == len(cases(MONEY.scenarios))
    for row in game.bands.iter_rows(named=True):
        numbers = game.equilibria.filter(**case_of(row))[row["quantity"]].drop_nulls().to_numpy()
        assert spread_of(row) == pytest.approx(spread(numbers))


def test_fee_shares(game):
    assert game.fee_shares.height == 3 * 12
    for row in game.fee_shares.iter_rows(named=True):
        profit, built = game.equilibria.filter(**case_of(row))["leader_profit", "follower_mw"].to_numpy().T
        expected = [np.mean(profit >= 0), np.mean(built > 0), np.mean((profit >= 0) & (built > 0))]
        assert [row["leader_breaks_even"], row["follower_builds"], row["works"]] == pytest.approx(expected)
    assert game.fee_shares["works"].is_between(0, 1, closed="none").any()


def test_fee_range(game):
    for (cost,), shares in game.fee_shares.group_by("follower_cost"):
        groups = itertools.groupby(shares.sort("fee")["fee", "works"].rows(), key=lambda pair: pair[1] >= 0.5)
        runs = [[fee for fee, _ in run] for works, run in groups if works]
        found = game.fee_range.filter(follower_cost=cost)["min_fee", "max_fee"].rows()
        assert found == ([(run[0], run[-1]) for run in runs] or [(None, None)])


@pytest.mark.parametrize(
    ("first_fee", "works", "expected"),
    [
        (0, "0110", [("single", 1, 2, False, False)]),
        (0, "0000", [("empty", None, None, False, False)]),
        (0, "1011", [("split", 0, 0, False, False), ("split", 2, 3, False, True)]),
        (1, "1111", [("single", 1, 4, True, True)]),
    ],
)
def test_the_fee_range_says_when_it_is_empty_split_or_cut_off(first_fee, works, expected):
    swept = [float(first_fee + index) for index in range(4)]
    with Database() as database:
        database.load("cases", case_table(Money(scenarios=[{"name": "fee", "fee": swept}])))
        database.connection.execute(
            "CREATE TABLE equilibria AS SELECT *, 's' AS sampler, 'r' AS access_rule, 0 AS leader_profit, "
            "$works[case_id + 1]::INTEGER AS follower_mw FROM cases",
            {"works": works},
        )
        database.run(SQL / "fee_shares.sql")
        ranges = database.query(SQL / "fee_range.sql", confidence=0.9)
    assert ranges["status", "min_fee", "max_fee", "cut_off_below", "cut_off_above"].rows() == expected


def crossing_points(x, gap):
    points = [x[0]] if gap[0] == 0 else []
    for k in range(1, len(x)):
        if gap[k - 1] != 0 and gap[k - 1] * gap[k] <= 0:
            points.append(x[k - 1] + (x[k] - x[k - 1]) * gap[k - 1] / (gap[k - 1] - gap[k]))
    return points


def test_crossings(game):
    gaps = {
        "equal_capacity": pl.col("leader_mw") - pl.col("follower_mw"),
        "equal_profit": pl.col("leader_profit") - pl.col("follower_profit"),
        "leader_breaks_even": pl.col("leader_profit"),
    }
    assert game.crossings.height == (3 + 12) * 3
    for row in game.crossings.iter_rows(named=True):
        held = {name: value for name, value in case_of(row).items() if value is not None}
        sweeps = game.equilibria.filter(**held).sort(row["swept"]).partition_by("realisation")
        points = [crossing_points(*one.select(row["swept"], gaps[row["crossing"]]).to_numpy().T) for one in sweeps]
        firsts = [found[0] for found in points if found]
        assert row["share_crossing"] == pytest.approx(len(firsts) / REALISATIONS)
        assert row["share_repeated"] == pytest.approx(np.mean([len(found) > 1 for found in points]))
        assert spread_of(row) == pytest.approx(spread(firsts) if firsts else [None] * 6)


def test_the_one_plan_and_how_it_fares(game):
    assert game.plan.height == len(cases(MONEY.scenarios)) * (2 + len(game.tables[0]))
    for row in game.plan.iter_rows(named=True):
        mean = on_means(game, row)
        i, j = mean.leader_first()
        assert [row[f"{name}_mw"] for name in ("leader", "follower", "flat_min", "flat_max")] == [
            game.grid[k] for k in (i, j, *mean.flat_range())
        ]
        if row["quantity"].endswith("profit"):
            each = [plain.Game(table, game.money, *(row[name] for name in VALUES), game.grid) for table in game.tables]
            outcomes = np.array([getattr(one, row["quantity"].removesuffix("_profit"))[i, j] for one in each])
            assert row["chance_of_loss"] == pytest.approx(np.mean(outcomes < 0))
        else:
            outcomes = game.tables[:, game.payoffs.columns[3:].index(row["quantity"]), i, j]
        assert spread_of(row) == pytest.approx(spread(outcomes))
        assert game.plan_outcomes.filter(**case_of(row))[row["quantity"]].to_list() == pytest.approx(outcomes)


def test_responses_on_mean_payoffs(game):
    for case in cases(MONEY.scenarios):
        expected = [game.grid[j] for j in on_means(game, case).responses()]
        assert game.responses.filter(**case)["follower_mw"].to_list() == expected


@pytest.mark.parametrize("seed", [7, 8, 9])
def test_yardsticks(seed):
    game = play(list(np.arange(0, 260, 20.0 - seed)), seed, own_project=seed == 9)
    assert game.yardsticks.height == len(cases(MONEY.scenarios)) * 4
    for row in game.yardsticks.iter_rows(named=True):
        mean = on_means(game, row)
        i, j = getattr(mean, row["arrangement"])()
        assert (row["leader_mw"], row["follower_mw"]) == (game.grid[i], game.grid[j]), row
        assert row["joint_profit"] == pytest.approx(mean.leader[i, j] + mean.follower[i, j])
        regret = mean.regrets()[i, j] if row["arrangement"] == "simultaneous" else None
        assert row["regret"] == pytest.approx(regret, abs=mean.follower_tie)
    joint = game.yardsticks.pivot("arrangement", index=["scenario", *VALUES], values="joint_profit")
    assert (
        joint["single_owner"] >= joint.select(pl.max_horizontal("leader_first", "simultaneous")).to_series() - 1e-3
    ).all()


def test_the_leader_alone_is_left_out_of_a_grid_without_zero():
    arrangements = set(play([20.0, 60.0, 100.0]).yardsticks["arrangement"])
    assert arrangements == {"leader_first", "simultaneous", "single_owner"}


def test_discounting_scales_energy_and_not_the_line(game):
    def leader_profit(**terms):
        money = Money(scenarios=[{"name": "base"}], line_cost=1e8, horizon_years=20, **terms)
        return solve(game.payoffs, money)["leader_profit"].to_numpy() + 1e8

    assert leader_profit(discount_rate=0.05) / leader_profit() == pytest.approx(12.4622103 / 20)
    assert leader_profit(discount_rate=1e-17) == pytest.approx(leader_profit(), rel=1e-14)
