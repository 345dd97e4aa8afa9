from datetime import datetime
from fractions import Fraction

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

from gridstake._core.errors import GridstakeError
from gridstake._games.access.study import Access
from gridstake._grid.study import Battery
from gridstake._grid.trading import operate
from tests.games.access import plain
from tests.games.access.comparing import arrays, check_study, play, series
from tests.games.access.deciding import COSTS, PARTS

pytestmark = pytest.mark.filterwarnings("ignore::gridstake.GridstakeWarning")
SEASONS = {"cold": [12, 1, 2], "warm": list(range(3, 12))}


def random_network(seed, hours=60, *, plain_limit=False):
    """A small network with a little of everything, and its series."""
    rng = np.random.default_rng(seed)
    names = list("abcdef"[: rng.integers(1, 7)])

    def sometimes(chance, **keys):
        return keys if rng.random() < chance else {}

    def battery():
        keys = {"mwh": rng.uniform(0, 20), "mw": rng.uniform(0, 8)}
        return keys | sometimes(0.5, floor=0.2, initial=0.7, charge_efficiency=0.8, discharge_efficiency=0.95)

    def limit():
        return {season: rng.uniform(0, 12) for season in SEASONS} if rng.random() < 0.5 else rng.uniform(0, 12)

    generators = [
        {"name": name, "site": name, "capacity_mw": rng.uniform(1, 12)}
        | sometimes(0.2, firm=True)
        | sometimes(0.4, battery=battery())
        | sometimes(0.3, beside={"site": str(rng.choice(names)), "capacity_mw": rng.uniform(0, 6)})
        | sometimes(0.3, export_mw=rng.uniform(1, 14))
        for name in names
    ]
    constraints = [
        {"name": f"c{index}", "limit_mw": limit()}
        | sometimes(
            0.8 * (not plain_limit),
            effects={n: rng.choice([0.03, rng.uniform(-1, 1.5)], p=[0.2, 0.8]) for n in names if rng.random() < 0.8},
        )
        | sometimes(0.5, reverse_limit_mw=limit())
        | sometimes(0.3, exempt=[str(rng.choice(names))])
        | sometimes(0.6, flow={"files": f"{index}.csv"})
        for index in range(1 if plain_limit else rng.integers(1, 5))
    ]
    access = Access(generators=generators, constraints=constraints, seasons=SEASONS)
    per_mw = {name: rng.uniform(-0.2, 1.2, hours).clip(0, 1) for name in names}
    flows = {each.name: rng.normal(0, 4, hours) for each in access.constraints if each.flow}
    return access, per_mw, flows, rng.integers(1, 13, hours)


@pytest.mark.parametrize("rule", ["lifo", "pro_rata"])
@settings(max_examples=120)
@given(st.integers(0, 10**6))
def test_the_kernel_equals_the_plain_twin_which_passes_no_limit_uncounted(rule, seed):
    access, *inputs = random_network(seed)
    network, hours = arrays(access, *inputs)
    found, expected = network.run(rule, hours, hours.every), plain.network(rule, access, *inputs)
    for quantity in ("curtailed_mwh", "over_export_mwh", "recovered_mwh", "lost_access_hours", "events"):
        assert getattr(found, quantity) == pytest.approx([expected[quantity][n] for n in access.names], abs=1e-6)
    for quantity in ("binding_hours", "unrelieved_hours", "worst_overload_mw"):
        assert getattr(found, quantity) == pytest.approx(
            [expected[quantity][c.name] for c in access.constraints], abs=1e-6
        )
    causes = [[expected["causes"][each.name, name] for name in access.names] for each in access.constraints]
    assert found.by_cause == pytest.approx(np.array(causes), abs=1e-6)


@pytest.mark.parametrize("rule", ["lifo", "pro_rata", "rota", "frr"])
@given(st.integers(0, 10**6))
def test_firm_plant_is_never_cut_and_batteries_harm_no_one(rule, seed):
    access, *inputs = random_network(seed, plain_limit=rule in ("rota", "frr"))
    network, hours = arrays(access, *inputs)
    found = network.run(rule, hours, hours.every)
    firm = [each.firm for each in access.generators]
    assert found.curtailed_mwh[firm] == pytest.approx(found.over_export_mwh[firm])
    bare = network._replace(fleet=network.fleet._replace(battery_mw=0 * network.fleet.battery_mw))
    assert np.array_equal(bare.run(rule, hours, hours.every).by_cause, found.by_cause)
    assert (
        found.recovered_mwh <= network.fleet.initial_mwh + network.fleet.round_trip * found.curtailed_mwh + 1e-9
    ).all()


@pytest.mark.parametrize("rule", ["pro_rata", "rota", "frr"])
@given(st.integers(0, 10**6))
def test_behind_one_limit_the_rule_decides_only_who_loses(rule, seed):
    network, hours = arrays(*random_network(seed, plain_limit=True))
    found, lifo = (network.run(each, hours, hours.every) for each in (rule, "lifo"))
    assert found.curtailed_mwh.sum() == pytest.approx(lifo.curtailed_mwh.sum())
    assert found.unrelieved_hours == lifo.unrelieved_hours


@pytest.mark.parametrize("rule", plain.RULES)
@given(st.integers(0, 10**6))
def test_rounding_never_departs_from_exact_arithmetic_where_overload_and_quota_fit_exactly(rule, seed):
    rng, tenth = np.random.default_rng(seed), Fraction(1, 10)
    rated, per_mw, limits = (tenth * rng.integers(low, 11, size) for low, size in ((1, 4), (0, (4, 30)), (0, 30)))
    exact = np.array(list(plain.RULES[rule](rated, per_mw.T * rated, limits)), float)
    generators = [
        {"name": name, "site": name, "capacity_mw": float(mw)} for name, mw in zip("abcd", rated, strict=True)
    ]
    access = Access(generators=generators, constraints=[{"name": "c", "limit_mw": 0, "flow": {"files": "c.csv"}}])
    network, hours = arrays(access, dict(zip("abcd", per_mw, strict=True)), {"c": -limits.astype(float)}, [1] * 30)
    found = network.run(rule, hours, hours.every)
    assert found.curtailed_mwh == pytest.approx(exact.sum(axis=0), abs=1e-11)
    assert found.events.tolist() == (exact > 0).sum(axis=0).tolist()


def test_an_overload_passed_back_and_forth_is_followed_to_its_end():
    """Each cut overloads the other constraint by half as much, until both generators give 4 MW."""
    constraints = [
        {"name": "one", "limit_mw": 2, "effects": {"a": 1, "b": -0.5}},
        {"name": "two", "limit_mw": 2, "effects": {"b": 1, "a": -0.5}},
    ]
    access = Access(generators=[{"name": n, "site": n, "capacity_mw": 10} for n in "ab"], constraints=constraints)
    network, hours = arrays(access, {"a": [1], "b": [1]}, {}, [1])
    found = network.run("lifo", hours, hours.every)
    assert found.curtailed_mwh == pytest.approx([6, 6])
    assert (found.binding_hours.tolist(), found.unrelieved_hours.tolist()) == ([1, 1], [0, 0])


def test_the_check_values(data, tmp_path):
    found = play(**check_study(data, tmp_path))
    expected = {
        "lifo": ([865.450, 0, 16_590.900, 855.022], 1_267.859),
        "pro_rata": ([7_547.183, 297.306, 6_289.319, 222.979], 1_218.403),
    }
    for rule, (curtailed, recovered) in expected.items():
        rows, causes = (found[name].filter(access_rule=rule) for name in ("outcomes", "causes"))
        assert rows["curtailed_mwh"].to_list() == pytest.approx(curtailed, abs=5e-4)
        assert rows["recovered_mwh"].to_list() == pytest.approx([0, 0, recovered, 0], abs=5e-4)
        assert rows["lost_revenue"][2] == pytest.approx(74.3 * (curtailed[2] - recovered))
        assert causes.filter(generator="C")["curtailed_mwh"].sum() == pytest.approx(curtailed[2])
        # Each month is scaled to its length in a common year, and 2024 had a leap day.
        by_slot = found["month_hour"].filter(access_rule=rule)["curtailed_mwh"]
        assert by_slot.sum() == pytest.approx(sum(curtailed), rel=0.005)


@pytest.fixture
def sites(tmp_path):
    rng = np.random.default_rng(1)
    return {n: {"output": series(tmp_path / f"{n}.csv", "share", rng.random(8784 + 8760))} for n in "abc"}


def queue(**more):
    return [{"name": n, "site": n, "capacity_mw": mw} | more.get(n, {}) for n, mw in zip("abc", (7, 2, 3), strict=True)]


def test_one_constraint_with_effects_of_1_gives_the_tables_of_a_limit_under_every_rule(sites, tmp_path):
    load = series(tmp_path / "load.csv", "load_mw", np.random.default_rng(2).uniform(0, 9, 8784 + 8760))
    for limit, constraint in (
        ({"limit_mw": 6}, {"limit_mw": 6, "effects": dict.fromkeys("abc", 1)}),
        ({"demand": load | {"shape": "hourly", "peak_mw": None}}, {"limit_mw": 0, "flow": load | {"scale": -1}}),
    ):
        old = play({"generators": queue()} | limit, sites=sites)
        new = play({"generators": queue(), "constraints": [{"name": "only"} | constraint]}, sites=sites)
        assert old["outcomes"]["access_rule"].n_unique() == 4
        for name in ("outcomes", "fairness", "fairness_bands", "timing"):
            assert_frame_equal(new[name], old[name])
        more = pl.col("quantity").is_in(["recovered_mwh", "lost_access_hours"])
        assert_frame_equal(new["bands"].remove(more), old["bands"])


def test_revenue_is_weighted_by_the_hour_for_cuts_and_for_the_battery(sites, tmp_path):
    prices = np.random.default_rng(3).normal(60, 40, 8784).round(2)
    price = series(tmp_path / "price.csv", "price", prices) | {"unit": "per_mwh"}
    generators = queue(c={"battery": {"mwh": 4, "mw": 2}, "price_per_mwh": 100})
    keys = {"generators": generators, "rules": "lifo", "constraints": [{"name": "only", "limit_mw": 5}]}
    played = play(keys, sites=sites, price=price)
    assert played.warned("Only the 8,784 hours")
    per_mw, weights = dict(zip("abc", played.hours.output, strict=True)), prices.clip(0) / prices.mean()
    earning = plain.network("lifo", played.access, per_mw, {}, played.time.dt.month(), weights)["lost_earning"]
    expected = np.array([earning[name] for name in "abc"]) * [prices.mean(), prices.mean(), 100] * 8760 / 8784
    assert played["outcomes"]["lost_revenue"].to_numpy() == pytest.approx(expected)


@pytest.mark.parametrize(("zone", "hours"), [("UTC", 0), ("Asia/Tokyo", 9)])
def test_seasons_begin_by_the_stated_clock_and_what_cannot_be_cut_is_reported(tmp_path, zone, hours):
    sites = {"a": {"output": series(tmp_path / "a.csv", "share", [1] * 24, datetime(2021, 2, 28))}}
    keys = {
        "generators": [{"name": "a", "site": "a", "capacity_mw": 5, "firm": True}],
        "constraints": [{"name": "Line", "limit_mw": {"cold": 4, "warm": 3}}],
    }
    found = play(keys | {"seasons": SEASONS, "timezone": zone, "rules": "lifo"}, sites=sites)
    worst = 2 if hours else 1
    assert found["constraints"]["unrelieved_hours", "worst_overload_mw"].rows() == [(8760, worst)]
    assert found.warned(f"leaves 'Line' over the limit in some hours, by up to {worst} MW")


def test_who_is_built_is_drawn_for_each_realisation_and_the_candidate_always_is(sites):
    generators = queue(a={"built": 0.3}, b={"built": 0}, c={"built": 0.1})
    keys = {"generators": generators, "limit_mw": 4, "rules": ["lifo", "rota"], "candidate": {"generator": "c"}}
    found = play(keys, sites=sites, sampling={"samplers": ["blocks", "historic"], "realisations": 60, "years": 1})
    assert found["outcomes"].filter(sampler="historic")["built"].all()
    drawn = found["outcomes"].filter(sampler="blocks")
    a, b, c = (drawn.filter(generator=name, access_rule="lifo") for name in "abc")
    assert 8 <= a["built"].sum() <= 28
    assert (b["built"].any(), c["built"].all()) == (False, True)
    assert a["built"].equals(drawn.filter(generator="a", access_rule="rota")["built"])
    assert (a["generated_mwh"] > 0).to_list() == (c["curtailed_mwh"] > 0).to_list() == a["built"].to_list()

    case = {"sampler": "blocks", "access_rule": "lifo", "generator": "a"}
    if_built = a.filter("built")["curtailed_mwh"].mean()
    assert found["bands"].filter(**case, quantity="curtailed_mwh")["mean"].item() == pytest.approx(if_built)
    assert found["causes"].filter(**case)["curtailed_mwh"].item() == pytest.approx(if_built)


def behind_flow(tmp_path, sites, flow, start=datetime(2020, 1, 1), **keys):
    constraint = {"name": "T1", "limit_mw": 9, "flow": series(tmp_path / "flow.csv", "flow_mw", flow, start)}
    return play({"generators": queue(), "constraints": [constraint], "rules": "lifo"} | keys, sites=sites)


@pytest.mark.parametrize(("year", "lacking"), [(2021, "8,784"), (2024, "17,544")])
def test_a_flow_that_does_not_cover_the_record_gets_one_message(tmp_path, sites, year, lacking):
    message = f"flow on T1 runs from {year}-01-01 .* lacks {lacking} of the 17,544 hours .*`access.short_flows`"
    with pytest.raises(GridstakeError, match=message):
        behind_flow(tmp_path, sites, np.arange(8760) / 1000, datetime(year, 1, 1))


def test_a_short_flow_trims_the_record_or_repeats_by_date(tmp_path, sites):
    flow, start = np.arange(8760) / 1000, datetime(2021, 1, 1)
    trimmed = behind_flow(tmp_path, sites, flow, start, short_flows="trim")
    assert trimmed.warned("Only the 8,760 hours that have every flow are used")
    assert trimmed.time[0] == start
    leap_year = np.r_[flow[: 59 * 24], flow[58 * 24 :]]
    repeated = behind_flow(tmp_path, sites, flow, start, short_flows="repeat").hours.flow_mw[0]
    assert repeated == pytest.approx(np.r_[leap_year, flow])


def test_a_few_hours_missing_from_a_flow_are_left_out_and_told(tmp_path, sites):
    played = behind_flow(tmp_path, sites, np.arange(17_500) / 1000)
    assert played.warned("lacks 44 of the 17,544 hours")
    assert len(played.time) == 17_500


def trading(access, trades):
    """The same network, in which every battery trades."""
    generators = (
        each.model_copy(update={"battery": each.battery and each.battery.model_copy(update={"trades": trades})})
        for each in access.generators
    )
    return access.model_copy(update={"generators": tuple(generators)})


@pytest.mark.parametrize("trades", ["daily", "perfect"])
@settings(max_examples=80)
@given(st.integers(0, 10**6))
def test_batteries_that_trade_change_no_cut_and_take_no_limit_further_over(trades, seed):
    access, per_mw, flows, months = random_network(seed)
    weights = np.random.default_rng(seed).normal(1, 0.8, len(months)).clip(0)
    (catching, hours), (network, _) = (
        arrays(each, per_mw, flows, months, weights) for each in (access, trading(access, trades))
    )
    found = network.run("lifo", hours, hours.every)
    assert np.array_equal(found.by_cause, catching.run("lifo", hours, hours.every).by_cause)

    before, added = {}, {}
    for index, each in enumerate(access.generators):
        _, openings = network.watch("lifo", hours, hours.every, index)
        battery = each.battery.sized(each.battery.mwh, each.battery.mw) if each.battery else Battery()
        before[each.name], added[each.name] = openings.delivered_mw, operate(battery, trades, openings)
        assert found.battery_earning_mwh[index] == pytest.approx(added[each.name] @ weights)
        assert (before[each.name] + added[each.name] >= -1e-9).all(), "it never charges from the grid"
    for hour, month in enumerate(months):
        own = {name: series[hour] for name, series in flows.items()}

        def rooms(change, hour=hour, month=month, own=own):
            giving = {name: before[name][hour] + change(added[name][hour]) for name in before}
            return np.array([room() for *_, room in plain.directions(access, giving, own, month)])

        least = rooms(lambda _: 0).clip(max=0) - 1e-9
        assert (rooms(lambda mw: mw) >= least).all()
        assert (rooms(lambda mw: max(mw, 0)) >= least).all(), "no one is given the room that holding back frees"


def test_a_hybrid_behind_its_export_limit_needs_no_other_constraint_to_explain_its_cut(sites):
    hybrid = {"beside": {"site": "b", "capacity_mw": 6}, "export_mw": 8, "battery": {"mwh": 4, "mw": 2}}
    keys = {"generators": queue(a=hybrid)[:1], "candidate": {"generator": "a", "costs": COSTS | PARTS}}
    played = play(keys | {"rules": "lifo"}, sites=sites)
    output = np.array([7, 6]) @ played.hours.output
    row = played["outcomes"].row(0, named=True)
    assert row["curtailed_mwh"] == pytest.approx(8760 * (output - 8).clip(0).mean())
    assert row["uncurtailed_capacity_factor"] == pytest.approx(output.mean() / 13)
    assert row["battery_cycles"] == pytest.approx(row["recovered_mwh"] / 3.6)
    assert (row["lost_access_hours"], row["recovered_mwh"] > 0.5 * row["curtailed_mwh"]) == (0, True)
    assert played["causes"]["constraint", "curtailed_mwh"].rows() == [
        ("export_mw", pytest.approx(row["curtailed_mwh"]))
    ]
    assert "own `export_mw` causes 100%" in dict(played.answers.findings)["What causes it"]
    assert played["value"]["npv"].n_unique() == 1, "a firm connection has the same size"
    assert [row["Constraint"] for row in played.shown("constraints")] == ["export_mw"]
