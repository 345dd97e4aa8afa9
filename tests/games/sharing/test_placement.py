from dataclasses import replace

import cvxpy as cp
import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridstake._core.errors import GridstakeError, GridstakeWarning
from gridstake._games.sharing.placement import place as _place
from gridstake._games.sharing.placement.network import Network, Snapshots
from gridstake._games.sharing.placement.place import Planner
from gridstake._games.sharing.placement.plan import plan
from gridstake._games.sharing.placement.relaxation import relax
from gridstake._games.sharing.placement.search import Search, whole
from gridstake._games.sharing.scan import best, gains, revenue_curve
from gridstake._games.sharing.study import Limits, Market, Relaxation
from tests.games.sharing import plain
from tests.games.sharing.studies import (
    EXAMPLE,
    feeder_of,
    game_of,
    hours_of,
    made_up_hours,
    tables,
    tiny_feeder,
    with_bus_factors,
)

PEAK = Snapshots(np.ones((1, 1)), np.zeros(1), np.ones(1))
DAY = made_up_hours([[0.3, 0.9, 0.6]], [[1, 0.3, 0.7]], [[0.03, 0.05, 0.04]])


def tiny_game(feeder, hours=DAY, **panels):
    return game_of(feeder, hours, **{"watts": 50_000, "hosting_kw": 700, "cost_per_w": 0.02} | panels)


def planner_of(game, limits, **relaxation):
    return Planner(game, Network.of(game.feeder, limits), Relaxation(**relaxation))


def real_feeder(data, name):
    return feeder_of(feeder=tables(data, name), prosumers=[5, 14, 30], weights=0)


def peak_flow(feeder):
    network = Network.of(feeder, Limits())
    flow = network.flow(PEAK, np.zeros(len(network.prosumers)))
    kvar = network.base_kva * network.reactance @ flow.current_squared[:, 0]
    lowest = flow.voltage_squared.argmin()
    return network.loss_kwh(PEAK, flow), kvar, flow.voltage_squared.min() ** 0.5, network.names[lowest]


def test_the_33_node_feeder_has_its_published_power_flow():
    kw, kvar, lowest, bus = peak_flow(feeder_of())
    assert (round(kw, 3), round(kvar, 3), round(lowest, 6), bus) == (202.677, 135.141, 0.913090, "18")
    assert feeder_of().filter(role="prosumer")["p_kw"].sum() == 1245


def test_the_123_node_feeder_has_its_known_power_flow(data):
    kw, _, lowest, bus = peak_flow(real_feeder(data, "ieee123"))
    assert (round(kw, 3), round(lowest, 5), bus) == (152.509, 0.92345, "61")


@pytest.mark.parametrize("name", ["case33bw", "ieee123"])
def test_the_sweep_agrees_with_pandapower(data, name):
    import pandapower as pp

    buses, lines = (pl.read_csv(data / "feeders" / f"{name}_{table}.csv") for table in ("bus", "branch"))
    lines, pv_kw = lines.filter(closed=1), {5: 900.0, 14: 1500.0, 30: 400.0}
    net = pp.create_empty_network()
    pp.create_buses(net, buses.height, buses["base_kv"][0], index=buses["bus"].to_list())
    pp.create_ext_grid(net, buses.filter(slack=1)["bus"].item())
    mw, mvar = 0.6e-3 * buses["p_kw"], (0.6 * buses["q_kvar"] - buses["cap_kvar"]) / 1000
    pp.create_loads(net, buses["bus"].to_list(), mw.to_list(), mvar.to_list())
    pp.create_sgens(net, list(pv_kw), [kw / 1000 for kw in pv_kw.values()])
    ends, ohms = ([lines[name].to_list() for name in pair] for pair in (("from_bus", "to_bus"), ("r_ohm", "x_ohm")))
    pp.create_lines_from_parameters(net, *ends, 1, *ohms, 0, 1)
    pp.runpp(net, tolerance_mva=1e-10, numba=False)

    network, sunny = (
        Network.of(real_feeder(data, name), Limits()),
        Snapshots(np.full((1, 1), 0.6), np.ones(1), np.ones(1)),
    )
    flow = network.flow(sunny, np.array([pv_kw[int(network.names[bus])] for bus in network.prosumers]))
    voltages = net.res_bus.vm_pu[[int(bus) for bus in network.names]].to_numpy()
    assert flow.voltage_squared[:, 0] ** 0.5 == pytest.approx(voltages, abs=1e-9)
    amperes = (flow.current_squared[:, 0] ** 0.5 * network.base_a)[1:]
    assert sorted(amperes) == pytest.approx(sorted(1000 * net.res_line.i_ka), abs=1e-5)
    assert network.loss_kwh(sunny, flow) == pytest.approx(1000 * net.res_line.pl_mw.sum(), abs=1e-5)


@given(st.integers(0, 10_000), st.sampled_from([1, 6]))
def test_the_sweep_agrees_with_phasors(seed, load_series):
    rng = np.random.default_rng(seed)
    feeder = tiny_feeder().with_columns(cap_kvar=rng.uniform(0, 40, 6), set_pu=rng.uniform(0.97, 1.05))
    snapshots, panels = Snapshots(rng.random((70, load_series)), *rng.random((2, 70))), rng.uniform(0, 300, 3)
    network = Network.of(feeder, Limits())
    flow, at = network.flow(snapshots, panels), rng.integers(70)
    pv_kw = dict(zip("235", panels * snapshots.panel_kw[at], strict=True))
    factors = dict(zip("012345", np.resize(snapshots.load_factors[at], 6), strict=True))
    voltages, amperes, _ = plain.power_flow(feeder, factors, pv_kw)
    assert flow.voltage_squared[1:, at] ** 0.5 == pytest.approx(voltages, abs=1e-10)
    assert (flow.current_squared[:, at] ** 0.5 * network.base_a)[1:] == pytest.approx(amperes, abs=1e-8)


def assert_within_gap(game, limits, placed):
    every = plain.placements(game, limits, int(placed.panels.sum()))
    assert every[tuple(placed.panels)] == pytest.approx(placed.loss_kwh)
    assert placed.loss_kwh * (1 - placed.gap) <= min(every.values()) * (1 + 1e-6)
    return min(every, key=every.get)


@pytest.mark.parametrize(
    ("feeder", "limits"),
    [
        (tiny_feeder(), Limits(max_pu=1.021)),
        (tiny_feeder(), Limits(min_pu=0.9755)),
        (tiny_feeder(max_a=(None, None, None, None, 17)), Limits()),
        (tiny_feeder(max_kw=(100, None, 150)), Limits()),
    ],
    ids=["ceiling", "floor", "current", "roofs"],
)
def test_a_binding_limit_moves_the_panels_to_the_best_place_that_keeps_it(feeder, limits):
    game = tiny_game(feeder)
    placed = planner_of(game, limits).place(9)
    assert assert_within_gap(game, limits, placed) == tuple(placed.panels)
    assert tuple(placed.panels) != tuple(planner_of(tiny_game(tiny_feeder()), Limits()).place(9).panels)


@pytest.mark.parametrize("seed", range(12))
def test_the_plan_is_the_best_size_that_enumeration_can_place(seed):
    rng = np.random.default_rng(seed)
    roofs = [rng.choice([None, float(rng.integers(50, 400))]) for _ in range(3)]
    ratings = [rng.choice([None, None, rng.uniform(least, 2 * least)]) for least in (60, 25, 17, 18, 8)]
    hours = DAY.with_columns(wholesale_per_kwh=pl.Series([rng.choice([-0.01, 0.03]), 0.05, 0.04]))
    game = tiny_game(tiny_feeder(roofs, ratings), hours, cost_per_w=rng.choice([0.02, 1]))
    limits = Limits(min_pu=rng.choice([0.9, rng.uniform(0.955, 0.975)]), max_pu=rng.uniform(1.003, 1.04))
    gain = gains(revenue_curve(game, sharing=True), game.panels.daily_cost(game.panels.cost_per_w))
    expected = next((total for total in np.argsort(-gain).tolist() if plain.placements(game, limits, total)), None)
    if expected is None:
        with pytest.raises(GridstakeError, match=r"sharing\.limits: .*bus \d"):
            planner_of(game, limits).plan(gain, best(gain))
        return
    placed, held_back_by = planner_of(game, limits).plan(gain, best(gain))
    assert placed.panels.sum() == expected
    assert (held_back_by is None) == (expected == best(gain))
    assert_within_gap(game, limits, placed)


@pytest.mark.parametrize("seed", range(4))
def test_with_a_load_for_each_bus_the_placement_is_the_best_that_enumeration_finds(seed):
    rng = np.random.default_rng(seed)
    hours = with_bus_factors(
        made_up_hours(np.ones((2, 6)), rng.random((2, 6)), rng.uniform(-0.02, 0.05, (2, 6))), 6, rng
    )
    game, limits = tiny_game(tiny_feeder(), hours), Limits(max_pu=1.028)
    full, few = (planner_of(game, limits, max_snapshots=most).place(7) for most in (12, 8))
    assert assert_within_gap(game, limits, full) == tuple(full.panels)
    assert_within_gap(game, limits, few)
    assert few.pooled
    assert few.bound_kwh < full.bound_kwh


@pytest.mark.parametrize("scale", [1e-3, 1e4])
@pytest.mark.parametrize(
    "limits", [Limits(), Limits(max_pu=1.021), Limits(min_pu=0.9755)], ids=["free", "ceiling", "floor"]
)
def test_a_plan_is_the_same_in_any_currency_and_on_a_feeder_of_any_size(limits, scale):
    """Power grows with the square of the voltage, so that the feeder is the same in per unit."""
    feeder = tiny_feeder().with_columns(pl.col("p_kw", "q_kvar") * scale, pl.col("base_kv") * scale**0.5)
    hours = DAY.with_columns(pl.col("wholesale_per_kwh") * 3500)
    other = tiny_game(feeder, hours, watts=50_000 * scale, hosting_kw=700 * scale, cost_per_w=70)
    other = replace(other, market=Market(markup_per_kwh=171.5, emissions_per_kwh=43.75))
    (summary, buses), (scaled, scaled_buses) = (
        plan(game, game.hours, limits, Relaxation()) for game in (tiny_game(tiny_feeder()), other)
    )
    assert scaled_buses["panels"].equals(buses["panels"])
    assert scaled["gain"].item() == pytest.approx(summary["gain"].item() * 3500 * scale)
    assert scaled["loss_bound_kwh"].item() == pytest.approx(summary["loss_bound_kwh"].item() * scale, rel=1e-5)


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (lambda found: found._replace(loss_kwh=1.1 * found.loss_kwh), "least loss .* is wrong"),
        (lambda _: None, "infeasible, though"),
    ],
    ids=["too high", "infeasible"],
)
def test_a_bound_that_a_real_placement_beats_is_a_failure(monkeypatch, fault, message):
    monkeypatch.setattr(_place, "relax", lambda *arguments: fault(relax(*arguments)))
    with pytest.raises(GridstakeError, match=message):
        planner_of(tiny_game(tiny_feeder()), Limits()).place(9)


def test_a_plan_is_judged_on_all_days():
    every_day = made_up_hours([[0.3, 0.9, 0.6]] * 2, [[1, 0.3, 0.7], [0.2, 0, 0.1]], [[0.03, 0.05, 0.04]] * 2)
    game = tiny_game(tiny_feeder())
    row, judged = plan(game, every_day, Limits(), Relaxation())[0].row(0, named=True), replace(game, hours=every_day)
    capped = replace(judged, market=Market(max_premium_per_kwh=0))
    for column, played in (("gain_on_scenarios", game), ("gain", judged), ("gain_without_premium", capped)):
        earned = plain.revenue(played, row["panels"]) - plain.revenue(played, 0)
        assert row[column] == pytest.approx(earned - row["panels"] * game.panels.daily_cost(0.02))
    assert row["gain_on_scenarios"] > row["gain"] > row["gain_without_premium"]
    losses = plain.placements(judged, Limits(), row["panels"]).values()
    assert min(abs(loss - row["loss_on_all_days_kwh"]) for loss in losses) < 1e-8


def test_a_rounding_that_breaks_a_limit_is_repaired():
    game, limits = tiny_game(tiny_feeder(max_a=(None, None, None, None, 17))), Limits()
    planner = planner_of(game, limits)
    search = Search(planner.network, planner.snapshots(9), planner.room)
    rounded = whole(relax(planner.network, search.snapshots, 9, planner.room, 200).panels, 9, planner.room)
    allowed = plain.placements(game, limits, 9)
    assert tuple(rounded) not in allowed
    assert tuple(search.repair(rounded)) in allowed


def reactive_feeder():
    """Losses that the relaxation invents on a line of little resistance and much reactance cheaply cut voltage."""
    return tiny_feeder().with_columns(
        r_ohm=pl.Series([0.0, 0.5, 0.9, 0.02, 0.7, 6]), x_ohm=pl.Series([0.0, 0.6, 0.7, 3, 0.5, 0.8])
    )


def test_an_inexact_relaxation_is_not_called_optimal():
    game, limits = tiny_game(reactive_feeder(), hosting_kw=450), Limits(max_pu=1.022)
    placed = planner_of(game, limits).place(9)
    assert (placed.status, placed.cone_slack > 1e-3) == ("inexact", True)
    assert assert_within_gap(game, limits, placed) == tuple(placed.panels)
    with pytest.warns(GridstakeWarning, match="relaxation is inexact"):
        assert plan(game, DAY, limits, Relaxation())[0]["status"].item() == "inexact"


def test_a_size_that_only_the_relaxation_accepts_is_not_placed():
    game, limits = tiny_game(reactive_feeder()), Limits(max_pu=1.022)
    planner = planner_of(game, limits)
    assert relax(planner.network, planner.snapshots(14), 14, planner.room, 200)
    assert not plain.placements(game, limits, 14)
    assert planner.place(14) is None


def test_curtailment_at_a_negative_price_lets_more_panels_fit():
    limits, negative = Limits(max_pu=1.02), DAY.with_columns(wholesale_per_kwh=pl.Series([-0.01, 0.05, 0.04]))
    assert planner_of(tiny_game(tiny_feeder()), limits).place(11) is None
    game = tiny_game(tiny_feeder(), negative)
    assert_within_gap(game, limits, planner_of(game, limits).place(11))


def test_pooled_snapshots_give_a_valid_and_close_bound():
    load, pv = np.random.default_rng(1).random((2, 30, 10))
    game = tiny_game(tiny_feeder(), made_up_hours(load, pv, np.full_like(pv, 0.03)), watts=200)
    full, few = (planner_of(game, Limits(), max_snapshots=most).place(2000) for most in (300, 100))
    assert (full.pooled, full.status, few.pooled, few.status) == (False, "optimal", True, "within_gap")
    assert 0.98 * full.bound_kwh < few.bound_kwh < full.bound_kwh <= few.loss_kwh < 1.0001 * full.loss_kwh


def test_a_limit_broken_only_on_a_dropped_day_is_told():
    history = pl.concat([DAY, made_up_hours([[0.0]], [[1]], [[0.03]])])
    with pytest.warns(GridstakeWarning, match=r"breaks them in 1 of the 4 hours.*bus \d rises to"):
        summary, _ = plan(tiny_game(tiny_feeder()), history, Limits(max_pu=1.03), Relaxation())
    assert summary["hours_beyond_limits"].item() == 1


@pytest.fixture(scope="module")
def example():
    return game_of(feeder_of(), hours_of(EXAMPLE, load=2, pv=2, price=2), "separate", cost_per_w=1.5)


def test_with_no_limit_binding_the_gap_all_but_vanishes(example):
    placed = planner_of(example, Limits()).place(9500)
    assert placed.status == "optimal"
    assert max(placed.gap, placed.cone_slack) < 1e-6


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        (Limits(min_pu=0.95), r"bus 18 falls to 0\.9\d+ pu, below the floor of 0\.95"),
        (Limits(max_a=100), r"the line from bus 1 to bus 2 carries 1\d\d\.\d A, above its limit of 100"),
    ],
)
def test_infeasible_limits_name_the_bus_or_line(example, limits, message):
    with pytest.raises(GridstakeError, match=message):
        plan(example, example.hours, limits, Relaxation())


def test_a_failed_solve_names_its_cause():
    with pytest.raises(GridstakeError, match="Clarabel could not place 9 panels: it reached its limit of 2 iter"):
        planner_of(tiny_game(tiny_feeder()), Limits(), max_iterations=2).place(9)


def test_a_stalled_solve_is_tried_again_in_other_units(monkeypatch):
    planner, solve, calls = planner_of(tiny_game(tiny_feeder()), Limits()), cp.Problem.solve, []
    expected = planner.place(9)

    def stall_once(*arguments, **options):
        calls.append(arguments)
        if len(calls) == 1:
            raise cp.SolverError
        return solve(*arguments, **options)

    monkeypatch.setattr(cp.Problem, "solve", stall_once)
    assert planner.place(9).bound_kwh == pytest.approx(expected.bound_kwh)
    assert len(calls) == 2


def test_loads_in_the_wrong_unit_collapse_the_voltage():
    game = tiny_game(tiny_feeder().with_columns(pl.col("p_kw") * 1000))
    with pytest.raises(GridstakeError, match=r"the power flow has no solution.*loads are in kW"):
        plan(game, DAY, Limits(), Relaxation())
