import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridstake._games.storage.dispatch import hourly_flows
from gridstake._games.storage.model import Model
from gridstake._games.storage.profits import Strategies, profit
from gridstake._games.storage.search.sizes import trades_by_size
from gridstake._games.storage.study import Storage
from gridstake._sampling.pair import SitePair
from tests.games.storage import plain
from tests.records import as_pair, real_record

BASE = [{"name": "base"}]


def amounts(most):
    return st.integers(0, 4 * most).map(lambda quarters: quarters / 4)


@st.composite
def studies(draw):
    floor, ceiling = draw(st.sampled_from([0, 0.2, 0.45])), draw(st.sampled_from([0.5, 0.95, 1]))
    battery = {
        "floor": floor,
        "ceiling": ceiling,
        "initial": draw(st.sampled_from([None, 0.47, ceiling])),
        "charge_efficiency": draw(st.floats(0.3, 1)),
        "discharge_efficiency": draw(st.floats(0.3, 1)),
        "mw_per_mwh": draw(st.sampled_from([0.05, 0.5, 4])),
        "self_discharge": draw(st.sampled_from([0, 0, 0.001, 0.3])),
    }
    return Storage(battery=battery, local_share=draw(st.sampled_from([0, 0.2, 1.5])), scenarios=BASE)


realisations = st.integers(0, 10**6).map(plain.weather)
strategies = st.builds(Strategies, amounts(400), amounts(175), amounts(400), amounts(600))


def sized(game, leader_mw, line_mw, follower_mw, sizes):
    return trades_by_size(game.hours, game.physics, Strategies(leader_mw, line_mw, follower_mw, sizes))


def test_both_kernels_give_the_check_profits_to_the_penny(data):
    game = Model(Storage(scenarios=BASE), as_pair(real_record(data)))
    built = Strategies(140.0, 125.0, 120.0, 100.0)
    for trades in (game.simulate(built)[1], sized(game, *built[:3], np.array([100.0]))):
        assert profit(game.cases.rates[0], trades, built).round(2).tolist() == [
            11_541_354.79,
            10_170_679.42,
            -765_241.21,
        ]


def test_three_hours_worked_by_hand():
    """The need is 20 + 80. The battery takes its limit of 50 and keeps 45, gives 25, then the 15.5 that is left."""
    hours = SitePair(np.array([1, 0.375, 0]), np.array([1, 0.375, 0]), np.full(3, 100.0))
    flows, held = hourly_flows(hours, Storage(), Strategies(150.0, 80.0, 50.0, 100.0))
    assert held == pytest.approx([65, 65 - 25 / 0.9, 20])
    assert flows.leader_stored == pytest.approx([37.5, 0, 0])
    assert flows.follower_curtailed == pytest.approx([12.5, 0, 0])
    assert flows.storage_local == pytest.approx([0, 5, 15.5])
    assert flows.storage_remote == pytest.approx([0, 20, 0])
    assert flows.other_local == pytest.approx([0, 0, 4.5])


@given(studies(), realisations, st.lists(strategies, min_size=1, max_size=11))
def test_flows_match_the_plain_loop(storage, hours, several):
    flows, _ = Model(storage, hours).simulate(Strategies(*np.transpose(several)))
    for index, strategy in enumerate(several):
        expected = plain.flows(hours, storage, *strategy)
        for name, flow in flows._asdict().items():
            assert flow[index] == pytest.approx(expected[name], abs=1e-6), name


@given(studies(), realisations, strategies, st.lists(amounts(600), min_size=1, max_size=40), st.booleans())
def test_all_sizes_at_once_match_the_plain_loop(storage, hours, strategy, sizes, rising):
    sizes = sorted(sizes) if rising else sizes
    trades = sized(Model(storage, hours), *strategy[:3], np.array(sizes))
    for index, size in enumerate(sizes):
        expected = plain.flows(hours, storage, *strategy[:3], size)
        for who in ("leader", "follower", "storage"):
            expected[f"{who}_served"] = expected[f"{who}_local"] + expected[f"{who}_remote"]
        for name, energy in trades._asdict().items():
            assert energy[index] == pytest.approx(expected[name], abs=1e-6), name


@pytest.mark.parametrize(
    "battery",
    [{"charge_efficiency": 1e-6, "discharge_efficiency": 1}, {"self_discharge": 1e-17}, {"floor": 1 - 1e-12}],
)
def test_settings_at_their_limits_do_not_cancel(battery):
    """The sum over all sizes finds what a battery bought by subtraction, which is worst for one that starts full."""
    storage, hours = Storage(battery=battery | {"initial": 1}, scenarios=BASE), plain.weather(0, 8760)
    trades = sized(Model(storage, hours), 140.0, 125.0, 120.0, np.array([300.0]))
    expected = plain.flows(hours, storage, 140.0, 125.0, 120.0, 300.0)
    for name in ("leader_stored", "follower_stored", "storage_remote"):
        assert getattr(trades, name).item() == pytest.approx(expected[name], abs=1e-4), name


@given(studies(), realisations, strategies)
def test_energy_balances_in_every_hour(storage, hours, strategy):
    """Eqs. 5 to 7 of the paper, and the battery's own."""
    flows, held = hourly_flows(hours, storage, strategy)
    flow, battery, size = flows._asdict(), storage.battery, strategy.storage_mwh
    assert np.min(flows) >= -1e-9
    for who, generated in (("leader", hours.leader * strategy[0]), ("follower", hours.follower * strategy[2])):
        uses = sum(flow[f"{who}_{use}"] for use in ("local", "remote", "stored", "curtailed"))
        assert uses == pytest.approx(generated, abs=1e-9)
    needs = {"local": storage.local_share * hours.demand_mw, "remote": hours.demand_mw.clip(max=strategy.line_mw)}
    for end, need in needs.items():
        served = sum(flow[f"{who}_{end}"] for who in ("leader", "follower", "storage", "other"))
        assert served == pytest.approx(need, abs=1e-9)

    taken, given_out = flows.leader_stored + flows.follower_stored, flows.storage_local + flows.storage_remote
    before = np.append(size * (battery.floor if battery.initial is None else battery.initial), held[:-1])
    kept = (before * (1 - battery.self_discharge)).clip(min=battery.floor * size)
    change = taken * battery.charge_efficiency - given_out / battery.discharge_efficiency
    assert held == pytest.approx(kept + change, abs=1e-9)
    assert battery.floor * size - 1e-9 <= held.min() <= held.max() <= battery.ceiling * size + 1e-9
    assert (taken + given_out).max() <= battery.mw_per_mwh * size + 1e-9
    assert not (taken * given_out).any()
