import warnings
from datetime import datetime

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from gridstake._core.errors import GridstakeError, GridstakeWarning
from gridstake._games.access.compare import compare
from gridstake._games.access.jobs import chunks
from gridstake._games.access.record import calendar
from gridstake._games.access.study import Access
from gridstake._games.access.weather import recorded
from gridstake._sampling.draw import realisations
from gridstake._sampling.study import Sampling
from gridstake._series.study import CurveFile, Demand, WindSite
from gridstake._workflow.study import load_study
from tests.games.access import plain
from tests.games.access.comparing import capacities, on_weibull, read, series, summarised, weathers, wind
from tests.records import MACHRIHANISH, PRESTWICK, as_pair, real_record

QUEUE = [
    {"name": "Mull'; --", "capacity_mw": 4.5},
    {"name": "^b.*$", "capacity_mw": 11, "price_per_mwh": 120},
    {"name": "time", "capacity_mw": 0.8, "price_per_mwh": 0},
]
SAMPLING = Sampling(samples=10_950)


def test_every_figure_equals_the_plain_loop_on_files_with_hourly_demand(tmp_path):
    sites = {each["name"]: wind(tmp_path / f"{seed}.csv", 8000, seed) for seed, each in enumerate(QUEUE)}
    load = series(tmp_path / "load.csv", "load_mw", np.random.default_rng(9).uniform(0, 12, 8000))
    access = Access(
        generators=[each | {"wind": sites[each["name"]]} for each in QUEUE],
        demand=load | {"shape": "hourly", "peak_mw": None},
    )
    hourly, limits, _ = read(sites, access.demand)
    with pytest.warns(GridstakeWarning, match="and December 0.0 times"):
        drawn = compare(recorded(hourly, limits, SAMPLING, "historic", 0, [0]), capacities(access), access.rules)
    found = summarised(access, drawn)

    knots = np.array([pl.read_csv(site.files[0])["wind_kn"] for site in sites.values()])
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
    assert_frame_equal(on_weibull(two, method, [0]).losses, on_weibull(three, method, [0]).losses.head(2))


def test_a_curve_file_is_read_for_weibull_wind(tmp_path):
    (tmp_path / "curve.csv").write_text("speed (m/s),kW\n0,0\n20,500\n")
    (weather,) = weathers(
        Access(weibull={"correlation": 0}), "mixture", [0], CurveFile(files=str(tmp_path / "curve.csv"))
    )
    assert weather.output == pytest.approx(np.where(weather.wind_ms > 20, 0, weather.wind_ms / 20))


def real_sites(data, name):
    path = data / "wind-csv" / name
    columns = path.read_text().partition("\n")[0].split(",")[1:]
    with warnings.catch_warnings(action="ignore"):
        sites = {column: WindSite(files=str(path), column=column) for column in columns}
        return read(sites, Demand(files=str(data / "neso" / "2006-2015")))[:2]


def test_machrihanish_check_values_as_in_the_line_game(data):
    weather = recorded(*real_sites(data, MACHRIHANISH), SAMPLING, "historic", 0, [0])
    lost = compare(weather, [150, 100], ["lifo", "pro_rata"]).losses["curtailed_mwh"].to_list()
    assert lost == pytest.approx([104_355.412, 347_827.277, 272_315.703, 179_866.987], abs=5e-4)


@pytest.mark.filterwarnings("ignore:blocks")
def test_blocks_are_the_line_games_own_futures(data):
    sampling = Sampling(samples=22_000, block_days=30)
    ours = recorded(*real_sites(data, PRESTWICK), sampling, "blocks", 7, [2, 5])
    for weather, hours in zip(
        ours, realisations(real_record(data, PRESTWICK), sampling, "blocks", 7, [2, 5]), strict=True
    ):
        assert np.array_equal([*weather.output, weather.limit_mw], as_pair(hours))
        assert np.array_equal(weather.slot % 24, hours["time"].dt.hour())


def test_hours_left_out_are_told_and_too_few_for_blocks_has_a_cure(tmp_path):
    sites = {"long": wind(tmp_path / "a.csv", 9000), "short": wind(tmp_path / "b.csv", 1000, 1)}
    with pytest.warns(GridstakeWarning) as caught:
        hourly, limits, quality = read(sites, 5)
    overlap, seasons = (str(each.message) for each in caught)
    assert "only the 1,000 hours in which all have wind are used, though 'long' has 9,000" in overlap
    assert "spring, summer and autumn" in seasons
    assert quality.filter(source="wind of long")["hours_observed"].sum() == 9000
    with pytest.raises(GridstakeError, match=r"samplers: \[historic\]"):
        next(recorded(hourly, limits, SAMPLING, "blocks", 0, [0]))


def test_a_month_held_twice_does_not_lose_twice_as_much_but_is_doubted(tmp_path):
    """3 MW that always run, behind a steady 1 MW for a year and a half."""
    load = series(tmp_path / "load.csv", "load_mw", [1] * (8760 + 181 * 24), datetime(2021, 1, 1))
    demand = load | {"shape": "hourly", "peak_mw": None}
    access = Access(
        generators=[{"name": "a", "capacity_mw": 3}], demand=demand, rules="lifo", weibull={"correlation": 0}
    )
    with pytest.warns(GridstakeWarning, match="hourly demand holds January 2.0 times and July 1.0 times"):
        timing = on_weibull(access, "mixture", [0], curve=((0, 1), (500, 1))).timing
    assert timing["curtailed_mwh"].to_list() == pytest.approx([48 * days for days in plain.DAYS] + [730] * 24)


@pytest.mark.filterwarnings("ignore:access")
def test_a_stray_hour_is_not_scaled_up_to_a_month(tmp_path):
    hourly, limits, _ = read({"only": wind(tmp_path / "a.csv", 31 * 24 + 1)}, 0)
    timing = compare(recorded(hourly, limits, SAMPLING, "historic", 0, [0]), [1], ["lifo"]).timing
    assert timing.filter(period="month")["number", "curtailed_mwh"].row(-1) == pytest.approx(
        (1, hourly["output"][:-1].sum())
    )


def test_generators_with_no_hours_in_common_are_refused(tmp_path):
    sites = {"old": wind(tmp_path / "a.csv", 50), "new": wind(tmp_path / "b.csv", 50, start=datetime(2024, 1, 1))}
    with pytest.raises(GridstakeError, match=r"access\.generators: .* no hours in common \(old has 2020"):
        read(sites, 5)


def test_weibull_wind_meets_a_demand_profile_or_the_series_own_hours(tmp_path):
    load = series(tmp_path / "load.csv", "load_mw", 1 + np.arange(8784) % 24)
    profile = calendar(Demand(**load, peak_mw=12), 2)
    assert profile["limit_mw"].to_numpy() == pytest.approx((1 + np.arange(2 * 8760) % 24) / 2)
    assert calendar(Demand(**load, shape="hourly"), 1)["time"].dt.year().to_list() == [2020] * 8784


def test_a_limit_that_is_never_reached_is_doubted():
    access = Access(limit_mw=12, weibull={"correlation": 1})
    with pytest.warns(GridstakeWarning, match="no one is ever curtailed"):
        assert summarised(access, on_weibull(access, "mixture", [0]))["outcomes"]["lost_revenue"].max() == 0


def test_jobs_cover_each_realisation_once_and_leave_gibbs_out():
    generators = [{"name": n, "capacity_mw": 1, "wind": {"files": "example"}} for n in range(100)]
    access = Access(generators=generators, limit_mw=40, weibull={})
    for samplers, expected in ((["gibbs"], {"blocks": 170}), (["gibbs", "historic"], {"historic": 1})):
        drawn = {}
        for (sampler, _), chunk in chunks(access, Sampling(samplers=samplers)).items():
            drawn.setdefault(sampler, []).extend(chunk.realisations)
        assert drawn == {sampler: list(range(count)) for sampler, count in (expected | {"mixture": 170}).items()}


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ("{}", "access: there is no wind.* `weibull: {}`"),
        ("{weibull: {}, generators: []}", "generators: the list is empty"),
        ("{weibull: {}, generators: [{name: a, capacity_mw: 1}]}", "nothing limits the generators"),
        ("{weibull: {}, limit_mw: 3, demand: {files: example}}", "limit_mw: `demand` sets the limit too"),
        ("{weibull: {}, demand: {files: load.csv}}", "demand: its size is not given. Add `peak_mw: null`"),
        ("{weibull: {correlation: [0, 80]}}", "correlation: 80 is above 1"),
        ("{weibull: {years: 2}, demand: {files: example, shape: hourly}}", "hourly demand sets the length"),
        ("{weibull: {}, rules: [fifo]}", r"rules\[0\]: this should be 'lifo'"),
        ("{limit_mw: 1, generators: [{name: a, capacity_mw: 1}, {name: a, capacity_mw: 2}]}", "'a' is given twice"),
        ("{limit_mw: 1, generators: [{name: a, capacity_mw: 0}]}", "capacity_mw: this should be greater than 0"),
        (
            "{limit_mw: 1, generators: [{name: a, capacity_mw: 1, wind: {files: a.csv}}, {name: b, capacity_mw: 1}]}",
            "'b' has no `wind`",
        ),
    ],
)
def test_a_mistaken_section_is_refused_with_its_place_and_cure(tmp_path, section, message):
    (tmp_path / "study.yaml").write_text(f"access: {section}")
    with pytest.raises(GridstakeError, match=f"study.yaml, line 1, .*{message}"):
        load_study(tmp_path / "study.yaml")
