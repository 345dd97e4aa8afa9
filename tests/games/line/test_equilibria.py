import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from polars.testing import assert_frame_equal

from gridstake import GridstakeWarning
from gridstake._core.sections import Range, values
from gridstake._core.store.database import Database
from gridstake._games.line.choice.equilibria import SQL
from gridstake._games.line.public import solve, tabulate
from gridstake._games.line.study import Line, Money
from gridstake._games.line.valuation import factor_table
from gridstake._sampling.pair import SitePair
from tests.games.line import plain
from tests.games.line.test_payoffs import grids, random_hours, realisations
from tests.records import as_pair, real_record
from tests.workflow.running import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::gridstake.GridstakeWarning")

HARD_CASES = Money(
    line_cost=5e6,
    scenarios=[
        {"name": "all", "leader_cost": [0, 0.3, 1], "follower_cost": [0, 0.2, 0.5], "fee": [0, 0.5, 0.8, 1, 1.3]}
    ],
)


def energies(payoffs, realisation):
    table = payoffs.filter(realisation=realisation).sort("leader_mw", "follower_mw").select("^.*_mwh$").to_numpy()
    side = round(len(table) ** 0.5)
    return table.T.reshape(-1, side, side)


def assert_backward_induction(payoffs, grid, money):
    found = solve(payoffs, money)
    assert found.height == payoffs["realisation"].n_unique() * len(
        found.unique(["leader_cost", "follower_cost", "fee"])
    )
    tables = {number: energies(payoffs, number) for number in payoffs["realisation"].unique()}
    for row in found.iter_rows(named=True):
        game = plain.Game(tables[row["realisation"]], money, row["leader_cost"], row["follower_cost"], row["fee"], grid)
        i, j = game.leader_first()
        assert (row["leader_mw"], row["follower_mw"]) == (grid[i], grid[j]), row
        assert (row["leader_profit"], row["follower_profit"]) == pytest.approx(
            (game.leader[i, j], game.follower[i, j]), abs=1e-3
        )
        assert [row["flat_min_mw"], row["flat_max_mw"]] == [grid[k] for k in game.flat_range()]
        assert row["at_grid_edge"] == (len(grid) - 1 in (i, j))


@settings(max_examples=25)
@given(realisations, grids)
def test_equilibria_equal_backward_induction_with_ties_zeros_and_fees_over_one(realisations, grid):
    assert_backward_induction(tabulate(realisations, grid), grid, HARD_CASES)


def by_the_query(payoffs, money):
    """The equilibrium of every case and realisation, as the query that defines it gives them."""
    factors, found = factor_table(money), []
    with Database(threads=1) as database:
        database.load("line_payoffs", payoffs.with_columns(sampler=pl.lit("s"), access_rule=pl.lit("r")))
        for case in factors.partition_by("scenario", "leader_cost", "follower_cost", "fee"):
            database.load("line_factors", case.with_columns(headline=True))
            found.append(database.query(SQL / "equilibrium.sql"))
    return pl.concat(found).sort("realisation", maintain_order=True).drop("sampler", "access_rule")


def assert_as_defined(payoffs, money):
    defined = by_the_query(payoffs, money)
    assert_frame_equal(solve(payoffs, money)[defined.columns], defined, rel_tol=1e-12, abs_tol=1e-3)


@pytest.mark.parametrize(("rule", "grid"), [("pro_rata", range(0, 300, 10)), ("rota", range(20, 300, 20))])
def test_the_fast_path_equals_the_query_that_defines_the_equilibrium(rule, grid):
    assert_as_defined(tabulate(random_hours(8, 3, 40), list(grid), rule), HARD_CASES)


def test_the_cookbook_has_that_query():
    assert (SQL / "equilibrium.sql").read_text() in (ROOT / "docs" / "cookbook.md").read_text()


def test_a_fine_grid_with_discounting():
    grid = list(np.arange(0, 300, 2.5))
    money = HARD_CASES.model_copy(update={"discount_rate": 0.06})
    assert_backward_induction(tabulate(random_hours(4, 2, 400, levels=30), grid), grid, money)


@pytest.mark.parametrize("shuffled", [False, True])
def test_payoffs_need_be_neither_concave_nor_in_order(shuffled):
    grid = list(np.arange(10, 200, 10.0))
    rng = np.random.default_rng(5)
    payoffs = tabulate(random_hours(5, 3, 20), grid)
    payoffs = payoffs.with_columns(
        follower_curtailed_mwh=pl.col("follower_generated_mwh") * rng.choice([0, 0.1, 0.5, 1], payoffs.height)
    )
    assert_backward_induction(payoffs.sample(fraction=1, shuffle=shuffled, seed=1), grid, HARD_CASES)


@pytest.mark.parametrize(("gain", "follower_mw"), [(0.9e-9, 0), (1.1e-9, 100)])
def test_a_tie_is_a_billionth_of_generation_at_the_top_of_the_grid(gain, follower_mw):
    payoffs = tabulate([SitePair(np.ones(1), np.ones(1), np.full(1, 1e4))], [0, 100])
    money = Money(scenarios=[{"name": "edge", "follower_cost": 0.5 - gain, "fee": 0.5}])
    assert solve(payoffs, money)["follower_mw"].item() == follower_mw
    assert_as_defined(payoffs, money)


def test_both_edges_of_the_grid_are_warned_of():
    payoffs = tabulate([SitePair(np.ones(1), np.ones(1), np.full(1, 1e4))], [10, 20])
    with pytest.warns(GridstakeWarning) as caught:
        solve(payoffs, Money(scenarios=[{"name": "base", "fee": 0.9}]))
    assert [("top edge" in str(w.message), "bottom edge" in str(w.message)) for w in caught] == [
        (True, False),
        (False, True),
    ]


def test_the_published_study_has_93_cases_on_1002_capacities():
    line = Line()
    assert len(values(line.capacity_mw)) == 1002
    assert solve(tabulate(random_hours(6, 1, 5), [0, 1]), line.money(None)).height == 93


def test_machrihanish_check_values(data):
    payoffs = tabulate([as_pair(real_record(data))], values(Range(min=0, max=300, step=2.5)))
    scenarios = [{"name": "base"}, {"name": "fee", "leader_cost": 0.26, "follower_cost": 0.2, "fee": [0.5, 0.8]}]
    found = solve(payoffs, Money(scenarios=scenarios))
    assert found.select("leader_mw", "follower_mw", pl.col("^.*profit$").round()).rows() == [
        (132.5, 115, 97_926_920, 133_458_896),
        (110, 112.5, 237_280_876, 96_715_922),
        (157.5, 0, 242_628_943, 0),
    ]
