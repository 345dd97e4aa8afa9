import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridstake._core.compute.vectors import WIDTH, get, packed, put
from gridstake._grid.battery import charge, discharge, leak
from gridstake._grid.study import BatteryKeys


def test_four_hours_worked_by_hand():
    """20 MWh and 10 MW, at 90% each way: it stores 9, 18 and then 20 MWh, of which 18 can be delivered."""
    battery, held, taken = BatteryKeys().sized(20, 10), 0.0, []
    for _ in range(4):
        taken_mw, held = charge(held, 15.0, battery.power_mw, battery.full_mwh, battery.round_trip)
        taken.append(taken_mw)
    assert taken == pytest.approx([10, 10, 2 / 0.9, 0])
    assert held == 18
    assert discharge(held, 15.0, 10.0) == (10, 8)
    assert discharge(8.0, 3.0, 10.0) == (3, 5)
    assert discharge(5.0, 15.0, 10.0) == (5, 0)


def test_self_discharge_takes_its_share_of_all_the_charge_but_stops_at_the_floor():
    assert leak(6.0, 4.0, 0.1) == (1, 5)
    assert leak(0.25, 4.0, 0.1) == (0.25, 0)


@numba.njit
def an_hour(held, offered_mw, wanted_mw, full):
    lost, held = leak(held, 2.0, 0.01)
    taken_mw, held = charge(held, offered_mw, 10.0, full, 0.81)
    given_mw, held = discharge(held, wanted_mw, 10.0)
    return lost, taken_mw, given_mw, held


@numba.njit
def an_hour_in_lanes(block):
    for field, value in enumerate(an_hour(get(block, 0, 0), get(block, 0, 1), get(block, 0, 2), get(block, 0, 3))):
        put(block, 0, field, value)


@given(st.integers(0, 10**6))
def test_each_lane_gets_exactly_what_a_float_does_and_energy_balances(seed):
    held, offered_mw, wanted_mw, room = np.random.default_rng(seed).uniform(-5, 20, (4, WIDTH)).clip(min=0)
    arguments = held, offered_mw, wanted_mw, held + room
    block = packed(*arguments)
    an_hour_in_lanes(block)
    assert block[0].T.tolist() == [list(an_hour(*lane)) for lane in zip(*arguments, strict=True)]
    lost, taken_mw, given_mw, after = block[0]
    assert after == pytest.approx(held - lost + 0.81 * taken_mw - given_mw)
    assert block.min() >= 0
