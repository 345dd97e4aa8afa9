from datetime import datetime

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from gridstake._core.errors import GridstakeError, GridstakeWarning
from gridstake._games.access.costs import chunks
from gridstake._games.access.drawn import LOSSES, TIMING
from gridstake._games.access.study import Access
from gridstake._sampling.pair import SitePair, pair_realisations
from gridstake._sampling.study import Draw, Pair
from gridstake._series.study.turbine import CurveFile
from tests.games.access import plain
from tests.games.access.comparing import (
    capacities,
    on_weibull,
    play,
    series,
    study_of,
    summarised,
    weathers,
    weibull_hours,
    wind,
)
from tests.records import MACHRIHANISH, PRESTWICK, gb_sections

QUEUE = [
    {"name": "Mull'; --", "capacity_mw": 4.5},
    {"name": "^b.*$", "capacity_mw": 11, "price_per_mwh": 120},
    {"name": "time", "capacity_mw": 0.8, "price_per_mwh": 0},
]


def queue(**winds):
    return [{"name": name, "capacity_mw": 1, "wind": files} for name, files in winds.items()]


def test_every_figure_equals_the_plain_loop_on_files_with_hourly_demand(tmp_path):
    sites = {each["name"]: wind(tmp_path / f"{seed}.csv", 8000, seed) for seed, each in enumerate(QUEUE)}
    load = series(tmp_path / "load.csv", "load_mw", np.random.default_rng(9).uniform(0, 12, 8000))
    generators = [each | {"wind": sites[each["name"]]} for each in QUEUE]
    found = play({"generators": generators, "demand": load | {"shape": "hourly", "peak_mw": None}})
    access = found.access
    assert found.warned("but 0.0 years of December")

    knots = np.array([pl.read_csv(site["files"])["wind_kn"] for site in sites.values()])
    per_mw = 1 / (1 + np.exp(-0.3921 * (knots * np.log(85 / 0.03) / np.log(10 / 0.03) - 16.4287)))
    demand = pl.read_csv(load["files"], try_parse_dates=True)
    assert found["winds"]["correlation_reached"].to_numpy() == pytest.approx(np.corrcoef(knots)[0])
    for rule in access.rules:
        expected = plain.outcomes(
            rule, capacities(access), [74.3, 120, 0], per_mw, demand["load_mw"], demand["time_utc"]
        )
        for period in ("month", "hour"):
            timing = found["timing"].filter(access_rule=rule, period=period)
            assert timing["mean"].to_numpy() == pytest.approx(expected.pop(period).ravel())
        rows = found["outcomes"].filter(access_rule=rule)
        assert rows["generator"].to_list() == list(sites)
        for quantity, figures in expected.items():
            assert rows[quantity].to_numpy() == pytest.approx(figures), quantity
        fleet = found["fairness"].filter(access_rule=rule).row(0, named=True)
        assert fleet["capacity_factor_variance"] == pytest.approx(expected["capacity_factor"].var())
        assert fleet["mean_capacity_factor"] == pytest.approx(expected["capacity_factor"].mean())
        assert fleet["capacity_factor"] == pytest.approx(
            np.average(expected["capacity_factor"], weights=capacities(access))
        )
        assert fleet["curtailed_share_gap"] == pytest.approx(np.ptp(expected["curtailed_share"]))
        assert fleet["events_per_generator"] == pytest.approx(expected["events"].mean())
        assert fleet["lost_revenue"] == pytest.approx(expected["lost_revenue"].sum())


def test_bands_are_percentiles_of_the_realisations_however_those_are_split():
    access = Access(generators=QUEUE, limit_mw=7, weibull={"correlation": [0.3, 0.8]})
    whole = summarised(access, on_weibull(access, "copula", range(5)))
    split = summarised(access, on_weibull(access, "copula", [3, 4]), on_weibull(access, "copula", range(3)))
    for name, rows in whole.items():
        assert_frame_equal(rows, split[name], check_exact=True)
    case = {"correlation": 0.3, "access_rule": "rota", "place": 2}
    revenue = whole["outcomes"].filter(**case)["lost_revenue"]
    band = whole["bands"].filter(**case, quantity="lost_revenue")["min", "p10", "p50", "p90", "max"].row(0)
    assert band == pytest.approx(np.percentile(revenue, [0, 10, 50, 90, 100]))
    assert whole["timing"]["correlation"].unique().to_list() == [0.8]


@pytest.mark.parametrize("method", ["mixture", "copula"])
def test_a_new_generator_changes_nothing_for_those_before_it_under_lifo(method):
    two, three = (Access(generators=QUEUE[:n], limit_mw=7, rules="lifo", weibull={"correlation": 0.5}) for n in (2, 3))
    assert_frame_equal(on_weibull(two, method, [0])[LOSSES], on_weibull(three, method, [0])[LOSSES].head(2))


def test_a_curve_file_is_read_for_weibull_wind(tmp_path):
    (tmp_path / "curve.csv").write_text("speed (m/s),kW\n0,0\n20,500\n")
    (weather,) = weathers(
        Access(weibull={"correlation": 0}), "mixture", [0], CurveFile(files=str(tmp_path / "curve.csv"))
    )
    wind_ms = np.array(weather.hours.wind_ms)
    assert weather.hours.output == pytest.approx(np.where(wind_ms > 20, 0, wind_ms / 20))


def real_sections(data, name):
    path = data / "wind-csv" / name
    columns = path.read_text().partition("\n")[0].split(",")[1:]
    winds = [{"files": str(path), "column": column, "timezone": "UTC"} for column in columns]
    demand = {"files": str(data / "neso" / "2006-2015"), "peak_mw": 150}
    return {"wind": dict(zip(("leader", "follower"), winds, strict=True)), "demand": demand}


def two(leader, follower, **more):
    generators = [{"name": "a", "capacity_mw": 150} | leader, {"name": "b", "capacity_mw": 100} | follower]
    return {"generators": generators, "rules": ["lifo", "pro_rata"]} | more


@pytest.mark.filterwarnings("ignore::gridstake._core.errors.GridstakeWarning")
def test_machrihanish_check_values_as_in_the_line_game_by_own_wind_or_by_site(data):
    real = real_sections(data, MACHRIHANISH)
    own = two(*({"wind": files} for files in real["wind"].values()), demand=real["demand"])
    by_site = two({"site": "leader"}, {"site": "follower"}, demand=real["demand"])
    for found in (play(own), play(by_site, wind=real["wind"])):
        lost = found["outcomes"]["curtailed_mwh"].to_list()
        assert lost == pytest.approx([104_355.412, 347_827.277, 272_315.703, 179_866.987], abs=5e-4)


@pytest.mark.filterwarnings("ignore::gridstake._core.errors.GridstakeWarning")
@pytest.mark.parametrize("sampler", ["blocks", "gibbs"])
def test_realisations_are_the_line_games_own(data, sampler):
    real, sampling = real_sections(data, PRESTWICK), {"samplers": sampler, "samples": 22_000, "block_days": 30}
    keys = two({"site": "leader"}, {"site": "follower"}, demand=real["demand"])
    played = play(keys, **real, sampling=sampling | {"realisations": 1})
    assert played["outcomes"]["sampler"].unique().to_list() == [sampler]
    theirs = pair_realisations(played.record, Pair(), Draw.of(played.study.sampling, sampler, 1), [2, 5])
    for (*_, hours, drawn), rows in zip(played.weathers(sampler, [2, 5]), theirs, strict=True):
        assert np.array_equal([*hours.output[:, drawn], -hours.flow_mw[0, drawn]], SitePair.of(rows)[:3])


def test_metered_sites_and_hourly_prices_give_the_line_games_check_values_under_pro_rata(data):
    gb = gb_sections(data)
    generators = [{"name": site, "site": site, "capacity_mw": mw} for site, mw in (("wind", 300), ("solar", 200))]
    sections = {"sites": gb["sites"], "price": gb["price"]}
    found = play({"generators": generators, "demand": gb["demand"]}, **sections)
    rows = found["outcomes"].filter(access_rule="pro_rata")
    generated, delivered = np.array([757_079.796, 174_035.443]), np.array([524_869.329, 116_391.944])
    assert rows["curtailed_mwh"].to_numpy() == pytest.approx(generated - delivered, abs=2e-3)
    # What it would earn uncurtailed, at its capture rate, less what it does earn.
    lost = generated * [0.939946, 0.928681] - [525_576.981, 114_147.223]
    table = pl.read_csv(gb["price"]["files"], try_parse_dates=True)
    price = pl.col("price_gbp_mwh")
    assert rows["lost_revenue"].to_numpy() == pytest.approx(lost * table["price_gbp_mwh"].mean(), rel=1e-5)
    assert found["winds"].is_empty()

    stated = play({"generators": generators, "demand": gb["demand"], "price_per_mwh": 50}, **sections)["outcomes"]
    table = table.drop_nulls("price_gbp_mwh").with_columns(
        weight=price.clip(0) / price.mean().over(pl.col("time_utc").dt.year())
    )
    table = table.drop_nulls(["gb_wind_pu", "gb_solar_pu", "gb_demand_mw"])
    outputs = table["gb_wind_pu", "gb_solar_pu"].to_numpy() * [300, 200]
    limits = 150 * table["gb_demand_mw"] / table["gb_demand_mw"].max()
    for rule, cuts in plain.RULES.items():
        earning = table["weight"].to_numpy() @ np.array(list(cuts([300, 200], outputs.tolist(), limits.to_list())))
        revenue = stated.filter(access_rule=rule)["lost_revenue"].to_numpy()
        assert revenue == pytest.approx(50 * earning * 8760 / table.height), rule


def test_hours_left_out_are_told_and_too_few_for_blocks_has_a_cure(tmp_path):
    generators = queue(long=wind(tmp_path / "a.csv", 9000), short=wind(tmp_path / "b.csv", 1000, 1))
    played = play({"generators": generators, "limit_mw": 5})
    assert played.warned("Only the 1,000 hours that all series have are used, of up to 9,000")
    assert played.warned("spring, summer and autumn")
    assert played["quality"].filter(source="wind of long")["hours_observed"].sum() == 9000
    with pytest.raises(GridstakeError, match=r"samplers: \[historic\]"):
        play({"generators": generators, "limit_mw": 5}, sampling={"samplers": "blocks"})


def test_generators_with_the_same_files_share_a_series_and_keep_their_own_rows(tmp_path):
    files = wind(tmp_path / "a.csv", 8784)
    played = play({"generators": queue(a=files, b=files), "limit_mw": 1})
    assert len(played.study.feeds()) == 1
    assert played["quality"]["source"].to_list() == ["wind of a", "wind of b"]
    assert played["hourly"]["generator"].to_list() == ["a"] * 8784 + ["b"] * 8784


def test_a_month_held_twice_does_not_lose_twice_as_much_but_is_doubted(tmp_path):
    """3 MW that always run, behind a steady 1 MW for a year and a half."""
    load = series(tmp_path / "load.csv", "load_mw", [1] * (8760 + 181 * 24), datetime(2021, 1, 1))
    demand = load | {"shape": "hourly", "peak_mw": None}
    access = Access(
        generators=[{"name": "a", "capacity_mw": 3}], demand=demand, rules="lifo", weibull={"correlation": 0}
    )
    with pytest.warns(GridstakeWarning, match="demand has 2.0 years of January but 1.0 years of July"):
        timing = on_weibull(access, "mixture", [0], curve=((0, 1), (500, 1)))[TIMING]
    assert timing["curtailed_mwh"].to_list() == pytest.approx([48 * days for days in plain.DAYS] + [730] * 24)


@pytest.mark.filterwarnings("ignore:access")
def test_a_stray_hour_is_not_scaled_up_to_a_month(tmp_path):
    played = play({"generators": queue(only=wind(tmp_path / "a.csv", 31 * 24 + 1)), "limit_mw": 0})
    months = played["timing"].filter(period="month")
    assert months["number", "mean"].row(-1) == pytest.approx((1, played.hours.output[0, :-1].sum()))


def test_generators_with_no_hours_in_common_are_refused(tmp_path):
    generators = queue(old=wind(tmp_path / "a.csv", 50), new=wind(tmp_path / "b.csv", 50, start=datetime(2024, 1, 1)))
    with pytest.raises(GridstakeError, match="no hours in common: access, wind of 'old' has 2020"):
        play({"generators": generators, "limit_mw": 5})


def test_weibull_wind_meets_a_demand_profile_or_the_series_own_hours(tmp_path):
    load = series(tmp_path / "load.csv", "load_mw", 1 + np.arange(8784) % 24)
    profile = weibull_hours(Access(demand=load | {"peak_mw": 12}, weibull={"years": 2}))
    assert -profile.flow_mw[0] == pytest.approx((1 + np.arange(2 * 8760) % 24) / 2)
    hourly = weibull_hours(Access(demand=load | {"peak_mw": None, "shape": "hourly"}, weibull={}))
    assert -hourly.flow_mw[0] == pytest.approx(1 + np.arange(8784) % 24)


def test_a_flat_demand_is_a_limit():
    flat, limit = (Access(weibull={"correlation": 0}, **keys) for keys in ({"demand": {"flat_mw": 5}}, {"limit_mw": 5}))
    assert_frame_equal(on_weibull(flat, "mixture", [0])[LOSSES], on_weibull(limit, "mixture", [0])[LOSSES])


def test_a_limit_that_is_never_reached_is_doubted():
    access = Access(limit_mw=12, weibull={"correlation": 1})
    with pytest.warns(GridstakeWarning, match="no one is ever curtailed"):
        assert summarised(access, on_weibull(access, "mixture", [0]))["outcomes"]["lost_revenue"].max() == 0


def test_jobs_cover_each_realisation_once_and_leave_gibbs_out():
    generators = [{"name": n, "capacity_mw": 1, "wind": {"files": "example"}} for n in range(100)]
    for samplers, expected in ((["gibbs"], {"blocks": 170}), (["gibbs", "historic"], {"historic": 1})):
        drawn = {}
        study = study_of({"generators": generators, "limit_mw": 40, "weibull": {}}, sampling={"samplers": samplers})
        for sampler in (*study.access.record_samplers(study), "mixture"):
            drawn[sampler] = [number for part in chunks(study.access, study.sampling, sampler) for number in part]
        assert drawn == {sampler: list(range(count)) for sampler, count in (expected | {"mixture": 170}).items()}


def test_the_comparison_and_the_line_game_agree_on_what_two_generators_lose(data):
    real = real_sections(data, MACHRIHANISH)
    line = {"capacity_mw": {"min": 0, "max": 150, "step": 50}, "access_rules": ["lifo", "frr"]}
    keys = two({"site": "leader"}, {"site": "follower"}, demand=real["demand"], rules=["lifo", "frr"])
    played = play(keys, **real, line=line | {"scenarios": [{"name": "base"}]})
    payoffs = played.results.table("line_payoffs").filter(leader_mw=150, follower_mw=100)
    assert payoffs.height == 2
    for rule, *lost in payoffs["access_rule", "leader_curtailed_mwh", "follower_curtailed_mwh"].rows():
        assert played["outcomes"].filter(access_rule=rule)["curtailed_mwh"].to_list() == pytest.approx(lost, rel=1e-12)
    assert not played.results.run["synthetic"]


def test_gibbs_serves_two_sites_and_weibull_wind_runs_beside_it(tmp_path):
    sites = {site: {"wind": wind(tmp_path / f"{site}.csv", 8784, seed)} for seed, site in enumerate("ab")}
    generators = [{"name": site, "site": site, "capacity_mw": 5} for site in sites]
    keys = {"generators": generators, "limit_mw": 6, "rules": "lifo", "weibull": {"correlation": 1}}
    played = play(keys, sites=sites, sampling={"samplers": "gibbs", "realisations": 2, "years": 1})
    outcomes = played["outcomes"].filter(generator="b")
    assert outcomes["sampler"].to_list() == ["gibbs", "gibbs", "mixture", "mixture"]
    assert outcomes["curtailed_share"].is_between(0.3, 0.8).all()
    assert played.results.run["synthetic"]
