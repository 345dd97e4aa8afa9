"""Equilibria off the grid, against a scan with a root-finder at every point."""

import numpy as np
import polars as pl
import pytest

from gridstake import GridstakeWarning
from gridstake._games.line.choice.equilibria import Regime
from gridstake._games.line.choice.plans import MeanGame
from gridstake._games.line.choice.refine import searchable
from gridstake._games.line.hours import PricedPair, Year, hours_of
from gridstake._games.line.payoffs import batches, energies_at
from gridstake._games.line.study import Money
from gridstake._games.line.valuation import Valuation, case_table
from gridstake._sampling.pair import SitePair
from tests.games.line import plain
from tests.games.line.test_decisions import decide
from tests.games.line.test_own_project import PROJECT, continuous_hours, gb_hours
from tests.games.line.test_payoffs import random_hours
from tests.records import as_pair, real_record

pytestmark = pytest.mark.filterwarnings("ignore:.*edge of the grid")

BASE = Money(scenarios=[{"name": "base"}])
both_rules = pytest.mark.parametrize("rule", ["pro_rata", "lifo"])


def assert_plain(rule, hours, money, row, grid):
    """Scan the whole range, and then ever more finely around each of the best points so far."""
    step, top = (grid[-1] - grid[0]) / 60, grid[-1]
    scan = np.linspace(grid[0], top, 61)
    while True:
        profits, responses = plain.off_grid(rule, hours, money, row, scan, top)
        if step < 0.01:
            break
        near, step = scan[np.argsort(-profits)[:8]], step / 3
        scan = np.unique((near[:, None] + step * np.arange(-2, 3)).clip(grid[0], top).round(9))
    best = profits.argmax()
    assert (row["leader_mw"], row["follower_mw"]) == pytest.approx((scan[best], responses[best]), abs=0.1), row
    x, y = row["leader_mw"], row["follower_mw"]
    exact = plain.npvs(money, row, x, y, *plain.energies(rule, hours, x, y))
    assert (row["leader_profit"], row["follower_profit"]) == pytest.approx(exact, abs=0.01)


@both_rules
@pytest.mark.parametrize("seed", [1, 2])
def test_prices_and_costs_of_every_kind(rule, seed):
    hours, grid = continuous_hours(seed, 150), list(np.arange(0, 401, 10.0 * seed))
    scenarios = [{"name": "all", "leader_cost": 0.05, "fee": [0, 0.3, 0.6, 1.1]}, {"name": "dear", "leader_cost": 2}]
    money = Money(costs={"leader": {"capex_per_kw": 500}, "follower": {"capex_per_kw": 400}}, scenarios=scenarios)
    found = decide([hours], grid, money, rule, refine=True).equilibria
    for row in found.iter_rows(named=True):
        assert_plain(rule, hours, money, row, grid)
    assert found.filter(fee=1.1)["follower_mw"].item() == found.filter(scenario="dear")["leader_mw"].item() == 0


def test_machrihanish_check_values(data):
    hours, grid = as_pair(real_record(data)), list(np.arange(0, 301, 2.5))
    row = decide([hours], grid, BASE, refine=True).equilibria.row(0, named=True)
    assert (row["grid_leader_mw"], row["grid_follower_mw"]) == (132.5, 115)
    assert (row["leader_mw"], row["follower_mw"]) == pytest.approx((123.0, 117.0), abs=0.1)
    assert row["leader_profit"] == pytest.approx(97.864e6, abs=2e3)
    assert row["follower_profit"] == pytest.approx(141.9e6, abs=1e5)
    assert_plain("pro_rata", hours, BASE, row, grid)


@both_rules
def test_gb_with_prices_and_real_costs(rule, data):
    hours, grid = hours_of(gb_hours(data)[::23]), list(np.arange(0, 601, 10.0))
    money = Money(**PROJECT, scenarios=[{"name": "base", "fee": 0.1}])
    assert_plain(
        rule, hours, money, decide([hours], grid, money, rule, refine=True).equilibria.row(0, named=True), grid
    )


@both_rules
def test_the_grid_only_brackets_the_answer(rule):
    money = Money(scenarios=[{"name": "fee", "fee": {"min": 0, "max": 0.9, "step": 0.1}}])
    batch = random_hours(3, 3, 2000, levels=30)
    fine, coarse = (
        decide(batch, list(np.arange(0, 401, step)), money, rule, refine=True).equilibria for step in (2.0, 50.0)
    )
    assert (fine["leader_mw", "follower_mw"] - coarse["leader_mw", "follower_mw"]).to_numpy() == pytest.approx(
        0, abs=0.1
    )


@both_rules
def test_the_plan_and_yardsticks_are_refined_on_the_mean_of_the_realisations(rule):
    batch, grid = [continuous_hours(seed, 100) for seed in (4, 5, 6)], list(np.arange(0, 401, 20.0))
    found, joined = decide(batch, grid, BASE, rule, refine=True), PricedPair(*np.concatenate(batch, axis=1))
    rows = {row["arrangement"]: row for row in found.yardsticks.iter_rows(named=True)}
    assert_plain(rule, joined, BASE, rows["leader_first"], grid)
    plan = found.plan.filter(quantity="leader_profit").row(0, named=True)
    x, y = plan["leader_mw"], plan["follower_mw"]
    assert (x, y) == (rows["leader_first"]["leader_mw"], rows["leader_first"]["follower_mw"])
    each = [plain.npvs(BASE, plan, x, y, *plain.energies(rule, hours, x, y))[0] for hours in batch]
    assert found.plan_outcomes["leader_profit"].to_list() == pytest.approx(each)
    assert found.bands.filter(quantity="leader_mw")["mean"].item() == pytest.approx(
        found.equilibria["leader_mw"].mean()
    )

    for name, moves in (("single_owner", (-0.1, 0, 0.1)), ("leader_alone", (0,))):
        best = rows[name]
        nearby = [(best["leader_mw"] + dx, best["follower_mw"] + dy) for dx in (-0.1, 0, 0.1) for dy in moves]
        joint = [sum(plain.npvs(BASE, best, *at, *plain.energies(rule, joined, *at))) for at in nearby]
        assert best["joint_profit"] == pytest.approx(max(joint), rel=1e-6)
    assert rows["leader_alone"]["follower_mw"] == 0


@pytest.mark.parametrize("grid", [[0.0], [50.0], [30.0, 60.0], [0.0, 1e-3]])
def test_capacities_stay_within_the_ends_of_the_grid(grid):
    found = decide([SitePair(np.ones(3), np.ones(3), np.full(3, 1e4))], grid, BASE, refine=True).equilibria
    assert found["leader_mw", "follower_mw", "at_grid_edge"].row(0) == (grid[-1], grid[-1], True)


def test_rules_that_cannot_be_refined_say_so():
    with pytest.warns(GridstakeWarning, match="equilibria under rota stay on the grid"):
        found = decide(random_hours(7, 1, 30), [0.0, 50.0, 100.0, 500.0], BASE, "rota", refine=True).equilibria
    assert found.select(pl.col("leader_mw") == pl.col("grid_leader_mw")).item()


def mean_game(hours, grid, rule="pro_rata", *, refine=True):
    (table,) = next(batches(rule, [hours], grid, grid))
    return MeanGame(Regime("s", rule, [0], lambda _: table, (lambda _: [hours]) if refine else None), table)


def test_a_very_long_year_is_coarsened_without_moving_the_plan_far():
    hours = continuous_hours(8, 300_000)
    game, year = mean_game(hours, np.arange(0, 401, 20.0)), Year.of(hours).merged()
    money = Money(scenarios=[{"name": "fee", "leader_cost": 0.1, "follower_cost": 0.1, "fee": [0.1, 0.4, 0.6]}])
    valuation = Valuation.of(money, case_table(money))
    exact, rough = (game.plans(valuation, rough=each)[:, :2].to_numpy().T for each in (False, True))
    assert searchable(year, rough=True)[1].shape[1] < len(year.demand_mw) / 4
    assert 0 < exact.min() < exact.max() < 400
    assert rough == pytest.approx(exact, rel=0.02)
    profits = [valuation.profit(*energies_at("pro_rata", [year], plans), "leader") for plans in (rough, exact)]
    assert profits[0] == pytest.approx(profits[1], abs=1e5)


@both_rules
def test_the_follower_responds_to_a_leader_that_has_already_built(rule):
    hours, grid, held = continuous_hours(9, 200), np.arange(0, 401, 20.0), np.array([0, 77.7, 400])
    valuation = Valuation.of(BASE, pl.concat([case_table(BASE)] * 3))
    expected = plain.off_grid(rule, hours, BASE, BASE.base_case(), held, 400)[1]
    assert mean_game(hours, grid, rule).responses_to(held, valuation) == pytest.approx(expected, abs=0.01)
    on_grid = mean_game(hours, grid, rule, refine=False).responses_to(np.array([0, 80, 400]), valuation)
    assert on_grid == pytest.approx(expected, abs=20)


def test_realisations_that_do_not_fit_in_memory_are_drawn_again(monkeypatch):
    batch, grid = [continuous_hours(seed, 100) for seed in (4, 5, 6)], list(np.arange(0, 401, 50.0))
    kept = decide(batch, grid, BASE, refine=True).plan_outcomes
    monkeypatch.setattr("gridstake._games.line.choice.plans.MOST_KEPT_HOURS", 150)
    assert decide(batch, grid, BASE, refine=True).plan_outcomes.equals(kept)
