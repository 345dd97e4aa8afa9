import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridstake._grid.study import PlantBattery
from gridstake._grid.trading import Openings, operate
from tests.grid.programme import most_earned

seeds = given(st.integers(0, 10**6))


def random_case(seed):
    """Some have prices that tie or are 0, batteries that lose nothing or never fill, and hours with nothing to do."""
    rng = np.random.default_rng(seed)
    hours, mw = rng.integers(1, 200), rng.uniform(0.1, 8)
    losses = {"charge_efficiency": rng.choice([1, 0.9, 0.6]), "discharge_efficiency": rng.choice([1, 0.95])}
    levels = {"floor": 0.2, "ceiling": 0.9, "initial": rng.uniform(0.2, 0.9)} if rng.random() < 0.3 else {}
    keys = PlantBattery(mwh=mw * rng.choice([0.3, 2, 6, 500]), mw=mw, **losses, **levels)
    delivered, cut, room = rng.uniform(-3, 10, (3, hours)).clip(0)
    cut *= rng.random(hours) < rng.random()
    spare = delivered * rng.choice([1, 1, 0.5, 0], hours)
    weight = rng.normal(1, 0.7, hours).clip(0).round(rng.choice([0, 1, 9]))
    return keys, Openings(delivered, cut, spare, np.where(cut > 0, 0, room), weight)


def added(keys, trades, openings):
    return operate(keys.sized(keys.mwh, keys.mw), trades, openings)


def held(battery, openings, added_mw):
    """After each hour, where it stores all the cut that it can."""
    level, found = battery.initial_mwh, []
    for cut, mw in zip(openings.cut_mw, added_mw, strict=True):
        caught = min(cut, battery.power_mw, (battery.full_mwh - level) / battery.round_trip)
        assert caught - min(mw, 0) <= battery.power_mw + 1e-9
        level += battery.round_trip * (caught - min(mw, 0)) - max(mw, 0)
        found.append(level)
    return np.array(found)


@settings(max_examples=150)
@seeds
def test_perfect_equals_the_linear_programme_and_neither_other_rule_beats_it(seed):
    keys, openings = random_case(seed)
    perfect, daily, catching = (
        added(keys, trades, openings) @ openings.weight for trades in ("perfect", "daily", None)
    )
    assert perfect == pytest.approx(most_earned(keys, openings), rel=1e-9, abs=1e-9)
    assert max(daily, catching) <= perfect + 1e-9


@pytest.mark.parametrize("trades", [None, "daily", "perfect"])
@seeds
def test_every_plan_keeps_within_the_battery_and_its_openings(trades, seed):
    keys, openings = random_case(seed)
    battery, mw = keys.sized(keys.mwh, keys.mw), added(keys, trades, openings)
    assert (mw <= np.minimum(openings.room_mw, keys.mw) + 1e-9).all()
    assert (-mw <= openings.spare_mw + 1e-9).all()
    levels = held(battery, openings, mw)
    assert -1e-8 <= levels.min() <= levels.max() <= battery.full_mwh + 1e-8


@settings(max_examples=100)
@seeds
def test_daily_carries_out_the_first_half_of_each_perfect_plan_for_two_days(seed):
    keys, openings = random_case(seed)
    battery, expected = keys.sized(keys.mwh, keys.mw), []
    for start in range(0, len(openings.weight), 24):
        plan = operate(battery, "perfect", Openings(*(each[start : start + 48] for each in openings)))[:24]
        level = held(battery, Openings(*(each[start : start + 24] for each in openings)), plan)[-1]
        battery = battery._replace(initial_mwh=level)
        expected += list(plan)
    assert added(keys, "daily", openings) == pytest.approx(expected, abs=1e-8)


def test_it_holds_back_only_where_the_spread_pays_for_the_losses():
    """It keeps 81%, so a MWh bought at 1 is worth selling at 1.3, and not at 1.2."""
    for later, expected in ((1.3, [-5, 4.05]), (1.2, [0, 0])):
        openings = Openings(*np.array([[5, 0], [0, 0], [5, 0], [0, 9], [1, later]], dtype=float))
        assert added(PlantBattery(mwh=20, mw=10), "perfect", openings) == pytest.approx(expected)
