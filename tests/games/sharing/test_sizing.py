from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridstake._core.errors import GridstakeError, GridstakeWarning
from gridstake._games.sharing import mpec as _mpec
from gridstake._games.sharing import scan as _scan
from gridstake._games.sharing.mpec import compare, solve_mpec
from gridstake._games.sharing.reduction import backward
from gridstake._games.sharing.scan import best, gains, revenue_curve
from gridstake._games.sharing.sizing import size
from gridstake._games.sharing.study import Market, Mpec, Panels
from gridstake._games.sharing.trade import dispatch, purchases
from tests.games.sharing import plain
from tests.games.sharing.studies import feeder_of, game_of, hours_of, illinois, made_up_hours

seeds = st.integers(0, 10_000)


def random_game(seed, scenarios=2, length=4, **panels):
    """With tied weights, willingness below wholesale, dark and idle hours, and negative retail prices."""
    random, shape = np.random.default_rng(seed), (scenarios, length)
    feeder = pl.DataFrame(
        {
            "bus": list("abcdefg"),
            "role": ["prosumer"] * 2 + ["consumer"] * 5,
            "p_kw": random.uniform(5, 30, 7),
            "weight": [None, None, *random.choice([-9.0, -3, 0, 2, 5, 9], 5)],
        }
    )
    load, pv = (random.uniform(0.1, 1, shape) * (random.random(shape) > 0.1) for _ in range(2))
    hours = made_up_hours(load, pv, random.uniform(-0.07, 0.1, shape))
    game = game_of(feeder, hours, **{"watts": 8000, "hosting_kw": 240} | panels)
    return replace(game, market=Market(fee=random.choice([0, 0.05, 0.4])))


@given(seeds, st.booleans())
def test_the_scan_equals_trying_every_price_at_every_size(seed, sharing):
    game = random_game(seed)
    expected = [plain.revenue(game, panels, sharing) for panels in range(31)]
    assert revenue_curve(game, sharing=sharing) == pytest.approx(expected, abs=1e-10)


def test_the_scan_does_not_depend_on_its_blocks(monkeypatch):
    game = random_game(1, scenarios=9)
    whole = revenue_curve(game, sharing=True)
    monkeypatch.setattr(_scan, "_CELLS_AT_ONCE", 10)
    assert revenue_curve(game, sharing=True) == pytest.approx(whole, abs=1e-11)


def test_a_tie_goes_to_the_smaller_size():
    assert best(np.array([0, 5, 3, 5 + 1e-14])) == 1
    assert best(np.array([-np.inf, -2, -1, -np.inf])) == 2


@given(seeds, st.integers(0, 30))
def test_prices_and_purchases_equal_the_plain_ones(seed, panels):
    game = random_game(seed)
    traded = dispatch(game, panels)
    expected = {bus: np.zeros(3) for bus in game.consumers["bus"]}
    for hour, row in zip(game.hours.to_dicts(), traded.to_dicts(), strict=True):
        revenue, price, bought = plain.trade(game, hour, panels)
        assert (row["revenue"], row["price_per_kwh"]) == pytest.approx((revenue, price))
        assert row["buyers"] == len(bought)
        assert not row["exported_kw" if hour["wholesale_per_kwh"] < 0 else "curtailed_kw"]
        for bus, weight in game.consumers["bus", "weight"].rows():
            if bus in bought:
                saved = hour["wholesale_per_kwh"] + 0.049 - price
                expected[bus] += hour["probability"] * bought[bus] * np.array([1, saved, saved + 0.0125 * weight])
    uses = traded.select(pl.sum_horizontal("own_use_kw", "shared_kw", "exported_kw", "curtailed_kw")).to_series()
    assert uses.to_numpy() == pytest.approx(panels * game.panel_kw)
    by_hour, by_consumer = purchases(game, traded)
    for bus, *found in by_consumer["bus", "bought_kwh", "bill_saving", "benefit"].rows():
        assert found == pytest.approx(expected[bus].tolist(), abs=1e-10)
        assert by_hour.filter(bus=bus)["bought_kw"].sum() == pytest.approx(expected[bus][0], abs=1e-10)


@pytest.mark.parametrize(("seed", "scenarios"), [(2, 1), (3, 1), (4, 8), (5, 8)])
def test_the_mpec_equals_the_scan(seed, scenarios):
    game = random_game(seed, scenarios, watts=200, hosting_kw=600, cost_per_w=0.45)
    revenue = revenue_curve(game, sharing=True)
    gain = gains(revenue, game.panels.daily_cost(0.45))
    solution = solve_mpec(game, 120)
    assert 0 < solution.panels == best(gain) < game.most_panels
    assert solution.profit == pytest.approx(revenue[0] + gain.max(), abs=1e-6)


def test_a_scan_that_disagrees_with_the_mpec_stops_the_run(monkeypatch):
    monkeypatch.setattr(_mpec, "revenue_curve", lambda game, sharing: revenue_curve(game, sharing=False))
    with pytest.raises(GridstakeError, match=r"the MPEC makes .* but the scan makes"):
        compare(random_game(1, cost_per_w=0.3), Mpec(), decides=False)


def test_an_unfinished_mpec_stops_the_run_only_if_it_decides():
    game, hurried = random_game(4, 8, watts=200, cost_per_w=0.3), Mpec(check_scenarios=8, time_limit_seconds=1e-6)
    with pytest.raises(GridstakeError, match="HiGHS reached its limit of 1e-06 s"):
        compare(game, hurried, decides=True)
    with pytest.warns(GridstakeWarning, match="were not checked"):
        assert compare(game, hurried, decides=False).is_empty()


@given(seeds, st.integers(1, 12))
def test_backward_reduction_equals_the_plain_one(seed, keep):
    profiles = np.random.default_rng(seed).random((11, 3))
    assert tuple(each.tolist() for each in backward(profiles, keep)) == plain.backward(profiles, keep)


def test_identical_days_all_keep_some_probability():
    assert backward(np.ones((6, 2)), 3)[1].min() == 1
    assert backward(np.ones((6, 2)), 3)[1].sum() == 6


def test_capital_and_om_are_charged_by_the_day():
    assert Panels().daily_recovery == pytest.approx(2.198427e-4, rel=1e-6)
    assert Panels(discount_rate=1e-17).daily_recovery == pytest.approx(1 / 20 / 365)
    assert Panels(discount_rate=0, life_years=10, om_per_kw_year=73).daily_cost(3.65) == pytest.approx(0.2 + 0.04)


@pytest.fixture(scope="module")
def hours(data):
    return hours_of(illinois(data))


def test_each_reduction_is_a_distribution(hours):
    noon = hours.filter(hour=12).group_by("reduction").agg(pl.len(), pl.sum("probability").round(12))
    assert sorted(noon.rows()) == [("joint", 25, 1), ("none", 366, 1), ("separate", 125, 1)]
    assert hours.filter(pl.col("load_day") != pl.col("pv_day"))["reduction"].unique().to_list() == ["separate"]


def test_illinois_on_33_nodes(hours):
    curve, sizes, break_even = size(game_of(feeder_of(), hours, watts=10_000))
    revenue = curve.filter(pl.col("size_kw").is_in([0.0, 1900.0]), reduction="none")["revenue"]
    assert revenue.round(2).to_list() == [-756.35, 12.89, -756.35, -229.37]
    assert sizes.filter(cost_per_w=3.05)["size_kw"].to_list() == [0] * 6
    assert sizes.filter(reduction="none", cost_per_w=1.5)["size_kw"].to_list() == [2180, 690]
    assert sizes.filter(reduction="separate", cost_per_w=1.5)["size_kw"].to_list() == [1850, 670]
    assert round(break_even.filter(reduction="none", sharing=True)["cost_per_w"].item(), 2) == 1.85
    assert round(break_even.filter(reduction="separate", sharing=True)["cost_per_w"].item(), 2) == 1.86
    for row in sizes.join(break_even, on=["reduction", "sharing"], suffix="_even").to_dicts():
        assert (row["panels"] > 0) == (row["cost_per_w"] < row["cost_per_w_even"])


def test_the_mpec_equals_the_scan_on_an_illinois_day(hours):
    row = compare(game_of(feeder_of(), hours, "separate", cost_per_w=1.5), Mpec(), decides=False).row(0, named=True)
    assert row["mpec_panels"] == row["scan_panels"] > 0
    assert row["mpec_profit"] == pytest.approx(row["scan_profit"], abs=1e-6)
