"""Any two sites, hourly prices and real costs."""

from typing import get_args

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from pydantic import ValidationError

from gridstake._games.line.hours import PricedPair, Year, hours_of
from gridstake._games.line.kernels import FEW_PAIRS, continuous
from gridstake._games.line.kernels.curtailed import hour_by_hour
from gridstake._games.line.payoffs import energies_at
from gridstake._games.line.public import solve, tabulate
from gridstake._games.line.report.prices import capture_rate
from gridstake._games.line.study import AccessRule, Line, Money
from gridstake._sampling.pair import pair_hours
from gridstake._sampling.study import Pair
from gridstake._study.basis import Basis
from tests.games.line import plain
from tests.games.line.test_equilibria import HARD_CASES, assert_backward_induction
from tests.games.line.test_payoffs import grids, random_hours, realisations
from tests.records import gb_record
from tests.workflow.running import EXAMPLE_INPUTS

pytestmark = pytest.mark.filterwarnings("ignore::gridstake.GridstakeWarning")

every_rule = pytest.mark.parametrize("rule", get_args(AccessRule))
COLUMNS = plain.ENERGIES + plain.EARNINGS
COSTS = {
    "leader": {"capex_per_kw": 1300, "opex_per_kw_year": 40},
    "follower": {"capex_per_kw": 450, "opex_per_kw_year": 10},
}
PROJECT = {"costs": COSTS, "horizon_years": 25, "discount_rate": 0.06, "line_cost": 50e6}


def gb_hours(data):
    return pair_hours(gb_record(data), Pair(leader="wind", follower="solar", priced=True))


def continuous_hours(seed, count):
    """Outputs over many orders of magnitude, with calm, dark and unpaid hours."""
    rng = np.random.default_rng(seed)
    leader, follower = rng.random((2, count)) ** rng.choice([1, 1, 9], (2, count)) * (rng.random((2, count)) > 0.1)
    return PricedPair(leader, follower, rng.uniform(-10, 150, count).clip(0), rng.normal(1, 0.7, count).clip(0))


def assert_plain(rule, hours, grid, cells=None):
    rows = tabulate([hours], grid, rule)
    for x, y, *found in rows.select("leader_mw", "follower_mw", *COLUMNS).rows():
        if cells is None or (x, y) in cells:
            expected = plain.energies(rule, hours, x, y)
            assert np.abs(found - expected).max() <= 1e-10 * expected[:2].sum(), (x, y)
    year = Year.of(hours) if rule in ("rota", "frr") else Year.of(hours).merged()
    (some,) = energies_at(rule, [year], rows["leader_mw", "follower_mw"].to_numpy().T)
    assert np.allclose([some[name] for name in COLUMNS], rows[COLUMNS].to_numpy().T, rtol=1e-9, atol=1e-6)


@every_rule
def test_few_outputs_with_prices_equal_the_plain_loop(rule):
    (hours,) = random_hours(1, 1, 40)
    assert_plain(rule, PricedPair(*hours, np.random.default_rng(1).uniform(0, 3, 40)), [0, 41, 93, 217])


@pytest.mark.parametrize("rule", ["pro_rata", "lifo", "pro_rata_lifetime"])
@pytest.mark.parametrize("grid", [[0, 0.01, 0.02, 35, 36, 90, 250, 1e5], np.arange(20, 300, 35.0)])
def test_continuous_output_equals_the_plain_loop(rule, grid):
    assert_plain(rule, continuous_hours(2, 2 * FEW_PAIRS), grid)


@settings(max_examples=40)
@given(realisations, grids)
def test_the_continuous_kernel_with_zeros_and_exact_fits(batch, grid):
    grid = np.array(grid, float)
    found, defined = continuous.split(batch, grid, grid), hour_by_hour("pro_rata", batch, grid, grid)
    assert np.allclose(found, defined, rtol=1e-10, atol=1e-9)


def test_threads_and_chunks_change_no_bit_of_continuous_payoffs():
    batch, grid = [continuous_hours(seed, 500) for seed in (3, 4)], np.arange(0, 300, 7.0)
    pieces = [continuous.split(batch, part, grid, threads=5) for part in np.array_split(grid, 3)]
    assert np.array_equal(continuous.split(batch, grid, grid), np.concatenate(pieces, axis=3))


@every_rule
def test_gb_equals_the_plain_loop(rule, data):
    # The plain Rota and FRR are in exact arithmetic, which is slow, so they have a summer's fortnight.
    hours = gb_hours(data)[4000:4336] if rule in ("rota", "frr") else gb_hours(data)
    assert_plain(rule, hours_of(hours), [0, 90, 200, 310], cells={(310, 200), (90, 310), (200, 0), (0, 310)})


@every_rule
def test_equilibria_with_prices_and_real_costs_equal_backward_induction(rule):
    grid, costs = list(range(0, 400, 25)), {"leader": {"capex_per_kw": 150}, "follower": {"capex_per_kw": 100}}
    payoffs = tabulate([continuous_hours(seed, 30) for seed in (5, 6)], grid, rule)
    assert_backward_induction(payoffs, grid, Money(**HARD_CASES.model_dump() | {"costs": costs}))


def test_gb_check_values(data):
    rates = [capture_rate(gb_hours(data), role) for role in ("leader", "follower")]
    assert rates == pytest.approx([0.939946, 0.928681], abs=1e-6)
    hours = hours_of(gb_hours(data))
    payoffs = tabulate([hours], np.arange(0, 601, 10.0))
    made_1, made_2, lost_1, lost_2, *earned = payoffs.filter(leader_mw=300, follower_mw=200)[COLUMNS].row(0)
    assert [made_1, made_2, made_1 - lost_1, made_2 - lost_2, *earned] == pytest.approx(
        [757_079.796, 174_035.443, 524_869.329, 116_391.944, 525_576.981, 114_147.223], abs=1e-3
    )

    def outcome(payoffs, **money):
        return solve(payoffs, Money(**money)).select("leader_mw", "follower_mw", pl.col("^.*profit$").round()).row(0)

    base = [{"name": "base"}]
    assert outcome(payoffs, scenarios=base) == (310, 230, 169_557_283, 43_338_167)
    assert outcome(payoffs.drop(plain.EARNINGS), scenarios=base) == (290, 230, 168_919_376, 48_158_877)
    assert outcome(payoffs, scenarios=[{"name": "base", "fee": 0.1}], **PROJECT) == (150, 120, 13_722_622, 9_813_787)


def test_irr_and_lcoe_by_yearly_cash_flows():
    scenarios = [{"name": "all", "leader_cost": [0, 0.1], "fee": [0.1, 1]}]
    money = Money(**PROJECT | {"line_cost": 9e8}, scenarios=scenarios)
    found = solve(tabulate([continuous_hours(7, 200)], np.arange(0, 300, 10.0)), money)
    assert (found["leader_irr"] < 0).all()
    assert found.filter(fee=1).select("follower_irr", "follower_lcoe").rows() == [(None, None)] * 2
    for row in found.filter(fee=0.1).iter_rows(named=True):
        for role, other in (("leader", 9e8), ("follower", 0)):
            kw, plant = 1000 * row[f"{role}_mw"], COSTS[role]
            running = kw * plant["opex_per_kw_year"] + 74.3 * row[f"{role}_cost"] * row[f"{role}_generated_mwh"]
            fee = 0.1 * row["follower_earning_mwh"] * (1 if role == "leader" else -1)
            flows = [-kw * plant["capex_per_kw"] - other, *[74.3 * (row[f"{role}_earning_mwh"] + fee) - running] * 25]
            assert np.polyval(flows[::-1], 1 / 1.06) == pytest.approx(row[f"{role}_profit"])
            assert np.polyval(flows[::-1], 1 / (1 + row[f"{role}_irr"])) == pytest.approx(0, abs=0.01)
            years = sum(1.06**-year for year in range(1, 26))
            delivered = row[f"{role}_generated_mwh"] - row[f"{role}_curtailed_mwh"]
            expected = (kw * plant["capex_per_kw"] + years * running) / (years * delivered)
            assert row[f"{role}_lcoe"] == pytest.approx(expected)


def test_real_costs_replace_only_the_shares_that_no_scenario_states():
    assert Line(costs=COSTS).base_case() == {"scenario": "base", "leader_cost": 0, "follower_cost": 0, "fee": 0.26}
    line = Line(costs={"leader": COSTS["leader"]}, scenarios=[{"name": "a"}, {"name": "b", "leader_cost": 0.3}])
    assert [(each.leader_cost, each.follower_cost) for each in line.scenarios] == [(0, 0.28), (0.3, 0.28)]
    assert Line.model_validate_json(line.model_dump_json()).model_dump() == line.model_dump()
    with pytest.raises(ValidationError, match="names no player"):
        Line(costs={})


def test_a_price_series_gives_the_level_unless_one_is_stated():
    flat, priced = Basis(name="a", **EXAMPLE_INPUTS), Basis(name="a", **EXAMPLE_INPUTS, price={"files": "example"})
    assert [Line().within(flat).price_per_mwh, Line().within(priced).price_per_mwh] == [74.3, None]
    assert Line(price_per_mwh=74.3).within(priced).price_per_mwh == 74.3
    with pytest.raises(ValueError, match="no `price` section"):
        Line(price_per_mwh=None).within(flat)
