import polars as pl
import pytest

from gridstake._core.errors import GridstakeWarning
from gridstake._games.leasing.easing import TOGETHER, value_bounds
from gridstake._games.leasing.equilibrium import solve
from gridstake._games.leasing.market import Market
from gridstake._games.leasing.study import Solver, Terms
from tests.games.leasing import plain
from tests.games.leasing.markets import STORAGE, WIDE, restated, small_case

LIMITS = {"storage": STORAGE, "connection": {"export_limit_kw": 0}, "ancillary": {"max_load_share": 0.8}}
CASES = {
    "defaults": small_case(1, 3),
    "every kind of bound": small_case(2, 3, varied=True, tariffs=WIDE, sites={"max_total_kw": 400}, **LIMITS),
    "no lease pays": small_case(3, 3, costs={"install_per_kw": 6000}),
}


def valued(case, solver=None):
    market = Market(*case)
    solution = solve(market, Solver())
    return value_bounds(market, solution.plan, solution.tariffs_only, solver or Solver())


def best_profit(case, changes=()):
    """By enumeration, with the study's keys changed as a reader of the table would change them."""
    terms = case[3].model_dump()
    for name, value in changes:
        *path, key = name.split(".")
        part = terms
        for step in path:
            part = part[step] if isinstance(part, dict) else next(block for block in part if block["name"] == step)
        part[key] = value
    return max(plain.Game(*case[:3], Terms(**terms)).profits().values())


@pytest.mark.parametrize("name", CASES)
def test_each_gain_is_what_the_eased_study_earns_more(name):
    case = CASES[name]
    bounds, before = valued(case), best_profit(case)
    single = bounds.filter(pl.col("bound") != TOGETHER)
    assert bounds["proven"].all()
    assert 1 < single["binds"].sum() < single.height
    assert not single.filter(binds=False)["gain"].abs().sum()
    for row in bounds.iter_rows(named=True):
        eased = single.filter("binds") if row["bound"] == TOGETHER else single.filter(bound=row["bound"])
        gain = best_profit(case, eased["bound", "eased_to"].rows()) - before
        assert row["gain"] == pytest.approx(gain, abs=2e-6 * abs(before)), row["bound"]


def test_a_bound_that_the_plan_does_not_reach_binds_if_it_bars_a_better_plan():
    terms = {"tariffs": {"rent": {"min": 20, "max": 500}}, "ancillary": {"price_per_kw_year": 900}}
    rent = solve(Market(*small_case(4, 3, **terms)), Solver()).plan.tariffs[-2]
    case = small_case(4, 3, **terms | {"tariffs": {"rent": {"min": 20, "max": 0.92 * rent}}})
    assert solve(Market(*case), Solver()).plan.tariffs[-2] < 0.9 * rent
    row = valued(case).filter(bound="tariffs.rent.max").row(0, named=True)
    assert row["binds"]
    assert row["gain"] == pytest.approx(best_profit(small_case(4, 3, **terms)) - best_profit(case))


def test_the_gains_do_not_depend_on_the_currency():
    case = CASES["every kind of bound"]
    home, dong = valued(case), valued(restated(case, 3500))
    assert dong["bound", "binds"].equals(home["bound", "binds"])
    assert (dong["gain"] / 3500).to_list() == pytest.approx(home["gain"].to_list())


def test_out_of_time_each_gain_is_a_floor_and_is_marked():
    case = small_case(5, 8, tariffs=WIDE)
    with pytest.warns(GridstakeWarning, match="time ran out in valuing the bounds"):
        early = valued(case, Solver(time_limit_seconds=1e-9))
    both = early.join(valued(case), on="bound").filter(pl.col("bound") != TOGETHER)
    assert not early["proven"].all()
    assert both["gain"].max() > 0
    assert (both["gain"] <= both["gain_right"] + 1e-3).all()
