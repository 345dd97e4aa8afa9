from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridstake._core.errors import GridstakeError, GridstakeWarning
from gridstake._games.sharing import mpec as _mpec
from gridstake._games.sharing import scan as _scan
from gridstake._games.sharing.history.reduction import backward
from gridstake._games.sharing.mpec import compare, solve_mpec
from gridstake._games.sharing.scan import best, gains, revenue_curve
from gridstake._games.sharing.sizing import size
from gridstake._games.sharing.study import Market, Mpec, Panels
from gridstake._games.sharing.trade import dispatch, purchases, returns
from tests.games.sharing import plain
from tests.games.sharing.studies import feeder_of, game_of, made_up_hours, with_bus_factors

seeds = st.integers(0, 10_000)


def random_game(seed, scenarios=2, length=4, **panels):
    """With tied weights, willingness below wholesale, dark and idle hours, and negative retail prices."""
    rng, shape = np.random.default_rng(seed), (scenarios, length)
    feeder = pl.DataFrame(
        {
            "bus": list("abcdefg"),
            "role": ["prosumer"] * 2 + ["consumer"] * 5,
            "p_kw": rng.uniform(5, 30, 7),
            "weight": [None, None, *rng.choice([-9.0, -3, 0, 2, 5, 9], 5)],
        }
    )
    load, pv = (rng.uniform(0.1, 1, shape) * (rng.random(shape) > 0.1) for _ in range(2))
    hours = made_up_hours(load, pv, rng.uniform(-0.07, 0.1, shape))
    game = game_of(feeder, hours, **{"watts": 8000, "hosting_kw": 240} | panels)
    return replace(game, market=Market(fee=rng.choice([0, 0.05, 0.4])))


def varied_game(seed, *shape, **panels):
    """Also with any of: a cap on the premium, a network charge, stated tariffs, and a load for each bus."""
    game, rng = random_game(seed, *shape, **panels), np.random.default_rng([seed, 1])
    hours = game.hours
    for column, highest in (("retail_per_kwh", 0.2), ("export_per_kwh", 0.1)):
        if rng.random() < 0.5:
            hours = hours.with_columns(pl.Series(column, rng.uniform(0, highest, hours.height)))
    if rng.random() < 0.5:
        hours = with_bus_factors(hours, game.feeder.height, rng)
    cap, charge = rng.choice([None, 0.04, 0, -0.02]), rng.choice([0, 0.015])
    return replace(
        game, hours=hours, market=Market(fee=game.market.fee, max_premium_per_kwh=cap, network_charge_per_kwh=charge)
    )


def in_other_units(game, money, power):
    """The same market, with every sum of money and every kW multiplied."""
    market, panels = {key: price and price * money for key, price in game.market if key != "fee"}, game.panels
    sizes = {"watts": panels.watts * power, "hosting_kw": panels.hosting_kw * power}
    return replace(
        game,
        feeder=game.feeder.with_columns(pl.col("p_kw") * power),
        hours=game.hours.with_columns(pl.col("^.*_per_kwh$") * money),
        market=Market(fee=game.market.fee, **market),
        panels=Panels(cost_per_w=panels.cost_per_w * money, **sizes),
    )


@given(seeds, st.booleans())
def test_the_scan_equals_trying_every_price_at_every_size(seed, sharing):
    game = varied_game(seed)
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
    game = varied_game(seed)
    traded = dispatch(game, panels)
    expected = {bus: np.zeros(4) for bus in game.consumers["bus"]}
    for hour, row in zip(game.hours.to_dicts(), traded.to_dicts(), strict=True):
        revenue, price, bought = plain.trade(game, hour, panels)
        assert (row["revenue"], row["price_per_kwh"]) == pytest.approx((revenue, price))
        retail, export = plain.tariffs(game, hour)
        assert row["buyers"] == len(bought)
        assert not row["exported_kw" if export < 0 else "curtailed_kw"]
        for bus, weight in game.consumers["bus", "weight"].rows():
            if bus in bought:
                saved = retail - price
                expected[bus] += (
                    hour["probability"] * bought[bus] * np.array([1, price, saved, saved + 0.0125 * weight])
                )
    uses = traded.select(pl.sum_horizontal("own_use_kw", "shared_kw", "exported_kw", "curtailed_kw")).to_series()
    assert uses.to_numpy() == pytest.approx(panels * game.panel_kw)
    by_hour, by_consumer = purchases(game, traded)
    for bus, *found in by_consumer["bus", "bought_kwh", "paid", "bill_saving", "benefit"].rows():
        assert found == pytest.approx(expected[bus].tolist(), abs=1e-10)
        assert by_hour.filter(bus=bus)["bought_kw"].sum() == pytest.approx(expected[bus][0], abs=1e-10)


@given(seeds, st.integers(0, 15), st.integers(0, 15))
def test_each_prosumers_saving_equals_its_cash_and_all_add_up_to_the_coalitions_gain(seed, one, other):
    game = varied_game(seed, cost_per_w=0.2, om_per_kw_year=10)
    rows = returns(game, dispatch(game, one + other), np.array([one, other]))
    before_om = np.array(list(plain.savings(game, {"a": one, "b": other}).values()))
    assert rows["saving"].to_numpy() == pytest.approx(before_om - 80 * np.array([one, other]), abs=1e-8)
    gain = gains(revenue_curve(game, sharing=True), game.panels.daily_cost(0.2))[one + other]
    assert rows["npv"].sum() * game.panels.daily_recovery == pytest.approx(gain, abs=1e-9)
    for outlay, saving, payback, panels in rows["outlay", "saving", "payback_years", "panels"].rows():
        assert (outlay, payback) == pytest.approx((1600 * panels, outlay / saving if saving > 0 else None))


@given(seeds, st.sampled_from([0, -0.02]))
def test_with_no_premium_allowed_no_bill_rises(seed, cap):
    game = replace(random_game(seed), market=Market(max_premium_per_kwh=cap))
    consumers = purchases(game, dispatch(game, 30))[1]
    assert (consumers["bill_saving"] >= -cap * consumers["bought_kwh"] - 1e-12).all()


@pytest.mark.parametrize("seed", range(6))
def test_the_mpec_equals_the_scan_in_any_currency_and_at_any_scale(seed):
    game = varied_game(seed, watts=200, hosting_kw=600, cost_per_w=0.45)
    revenue = revenue_curve(game, sharing=True)
    gain = gains(revenue, game.panels.daily_cost(0.45))
    for money, power in ((1, 1), (3500, 10), (1e6, 1e3), (1e-5, 1e-3)):
        row = compare(in_other_units(game, money, power), Mpec(), decides=True).row(0, named=True)
        assert row["mpec_panels"] == row["scan_panels"] == best(gain)
        assert row["mpec_profit"] / (money * power) == pytest.approx(revenue[0] + gain.max(), abs=1e-6)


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


@given(seeds, st.integers(1, 4))
def test_a_day_that_repeats_weighs_as_much_as_its_copies(seed, keep):
    rng = np.random.default_rng(seed)
    profiles, repeats = rng.random((5, 3)), rng.permutation([1, 1, 2, 3, 4])
    kept, days = plain.backward(profiles.repeat(repeats, axis=0), keep)
    kinds = np.arange(5).repeat(repeats)[kept].tolist()
    assert tuple(each.tolist() for each in backward(profiles, keep, repeats)) == (kinds, days)


def test_identical_days_all_keep_some_probability():
    assert backward(np.ones((6, 2)), 3)[1].min() == 1
    assert backward(np.ones((6, 2)), 3)[1].sum() == 6


def test_capital_and_om_are_charged_by_the_day():
    assert Panels().daily_recovery == pytest.approx(2.198427e-4, rel=1e-6)
    assert Panels(discount_rate=1e-17).daily_recovery == pytest.approx(1 / 20 / 365)
    assert Panels(discount_rate=0, life_years=10, om_per_kw_year=73).daily_cost(3.65) == pytest.approx(0.2 + 0.04)


def test_each_reduction_is_a_distribution(hours):
    noon = hours.filter(hour=12).group_by("reduction").agg(pl.len(), pl.sum("probability").round(12))
    assert sorted(noon.rows()) == [("joint", 25, 1), ("none", 366, 1), ("separate", 125, 1)]
    assert hours.filter(pl.col("load_day") != pl.col("pv_day"))["reduction"].unique().to_list() == ["separate"]


def test_a_price_is_doubted_beside_the_cost_of_panels_and_not_for_its_currency(hours, recwarn):
    game = game_of(feeder_of(), hours, watts=100_000, hosting_kw=3000, cost_per_w=1.5)
    sizes = size(in_other_units(game, 25_000, 1)).sizes.filter(cost_per_w=37_500)
    assert sizes["panels"].equals(size(game).sizes.filter(cost_per_w=1.5)["panels"])
    assert not recwarn
    with pytest.warns(GridstakeWarning, match="series.price: a typical price of 3.*e-05 .* Check `unit`"):
        size(replace(game, hours=hours.with_columns(pl.col("wholesale_per_kwh") / 1000)))


def test_the_mpec_equals_the_scan_on_an_illinois_day(hours):
    row = compare(game_of(feeder_of(), hours, "separate", cost_per_w=1.5), Mpec(), decides=False).row(0, named=True)
    assert row["mpec_panels"] == row["scan_panels"] > 0
    assert row["mpec_profit"] == pytest.approx(row["scan_profit"], abs=1e-6)
