from datetime import date, datetime

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from gridstake._core.errors import GridstakeError, GridstakeWarning
from gridstake._games.sharing.history import loads as _loads
from gridstake._games.sharing.history.reduction import scenarios
from gridstake._games.sharing.history.study import Scenarios
from gridstake._study.basis import Basis
from tests.games.sharing.studies import EXAMPLE, days_of, game_of, illinois, tiny_feeder

pytestmark = pytest.mark.filterwarnings("ignore:.*there is no `rated_kw`")


def write_year(folder, change=lambda rows: rows, zone="America/Chicago"):
    """A year whose values follow the local clock, written in UTC."""
    utc = pl.datetime_range(datetime(2021, 1, 1, 6), datetime(2022, 1, 1, 5), "1h", time_zone="UTC", eager=True)
    hour = utc.dt.convert_time_zone(zone).dt.hour().cast(pl.Float64)
    rows = pl.DataFrame(
        {
            "time": utc.dt.replace_time_zone(None),
            "load": hour + 1,
            "pv": (6 - (hour - 12).abs()).clip(0),
            "price": 10 * (hour - 8),
        }
    )
    change(rows).write_csv(folder / "series.csv")
    series = {name: {"files": str(folder / "series.csv"), "column": name, "timezone": "UTC"} for name in EXAMPLE}
    series["price"]["unit"] = "per_mwh"
    return series | {"timezone": zone}


def year_of_series(folder, change=lambda rows: rows, **history):
    return days_of(write_year(folder, change) | history).days


def test_hours_follow_the_local_clock_through_both_changes_and_prices_stay_negative(tmp_path):
    days = year_of_series(tmp_path)
    assert days["day"].n_unique() == 365
    profiles = days.drop("day", "retail_per_kwh", "export_per_kwh").unique().sort("hour")
    assert profiles.height == 13
    assert profiles.row(0) == pytest.approx((6, 7 / 24, 0, -0.02))
    assert profiles.row(6) == pytest.approx((12, 13 / 24, 1, 0.04))


def test_whole_days_keep_the_repeated_hour_once_and_tell_of_the_skipped_one(tmp_path):
    with pytest.warns(GridstakeWarning, match="1 of 365 days .* left out: 2021-03-14"):
        days = year_of_series(tmp_path, first_hour=0, last_hour=23)
    assert days.filter(day="2021-11-07")["hour"].to_list() == list(range(24))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda rows: rows.filter(pl.col("time") != datetime(2021, 5, 4, 17)), "left out: 2021-05-04"),
        (lambda rows: rows.with_columns(rows["pv"].clone().scatter(11, None)), "left out: 2021-01-01"),
        (
            lambda rows: rows.with_columns(pl.col("pv") + 1),
            "of the PV output falls outside hours",
        ),
        (lambda rows: rows.with_columns(pl.col("pv") - 0.01), "negative values"),
        (lambda rows: rows.with_columns(rows["pv"].clone().scatter(4000, 60)), "its peak of 60 stands far above"),
        (lambda rows: rows.filter(pl.col("time").dt.month() != 7), "of summer, so the seasons are out of proportion"),
        (lambda rows: rows.head(240), "covers 10 days"),
        (lambda rows: pl.concat([rows, rows.head(4799).with_columns(pl.col("time").dt.offset_by("1y"))]), "565 days"),
    ],
)
def test_doubtful_series_are_told(tmp_path, change, message):
    with pytest.warns(GridstakeWarning, match=message):
        year_of_series(tmp_path, change)


def test_a_peak_counts_even_where_another_series_has_a_gap(tmp_path):
    night = pl.col("time").dt.hour().is_between(2, 8)
    days = year_of_series(tmp_path, lambda rows: rows.with_columns(price=pl.when(~night).then("price")))
    assert days.filter(hour=12)["load_factor"].unique().to_list() == [13 / 24]


def test_an_example_series_is_laid_on_the_dates_of_real_ones(tmp_path):
    mixed = year_of_series(tmp_path, price={"files": "example"})
    assert mixed["day"][0] == "2021-01-01"
    assert mixed["wholesale_per_kwh"].equals(days_of(EXAMPLE).days["wholesale_per_kwh"])


def test_days_outside_the_series_are_refused(tmp_path):
    with pytest.raises(GridstakeError, match=r"sharing\.series\.load: it runs from 2021-01-01 to 2021-12-31"):
        year_of_series(tmp_path, first_day="2023-01-01")


def test_illinois_reads_alike_as_clock_time_and_in_its_zone(data):
    days = days_of(illinois(data)).days
    assert days.height == 366 * 13
    assert_frame_equal(days, days_of(illinois(data, timezone="UTC")).days)


def rated(folder, rated_kw, change=lambda rows: rows, **keys):
    series = write_year(folder, change)
    return days_of(series | {"pv": series["pv"] | {"rated_kw": rated_kw} | keys}, efficiency=1).days


def test_rated_output_is_not_scaled_to_its_best_hour(tmp_path, recwarn):
    assert rated(tmp_path, 10)["pv_factor"].max() == pytest.approx(0.6)
    assert not recwarn


def test_half_hours_of_energy_become_power_before_they_meet_the_rating(tmp_path):
    def halves(rows):
        late = rows.with_columns(pl.col("time").dt.offset_by("30m"))
        return pl.concat([rows, late]).sort("time").with_columns(pl.col("pv") / 2)

    assert rated(tmp_path, 10, halves, unit="kWh")["pv_factor"].max() == pytest.approx(0.6)


def test_a_wrong_rating_is_refused_or_doubted(tmp_path):
    with pytest.raises(GridstakeError, match="output reaches 600 times `rated_kw`"):
        rated(tmp_path, 0.01)
    with pytest.warns(GridstakeWarning, match="a yield of 131 kWh a year from each kW is unusual"):
        rated(tmp_path, 100)


def test_the_yield_is_told_alike_if_the_logger_keeps_nothing_at_night(tmp_path):
    with pytest.warns(GridstakeWarning, match="implies 2,190 kWh a year"):
        days_of(
            write_year(
                tmp_path, lambda rows: rows.with_columns(pv=pl.when(pl.col("load").is_between(7, 19)).then("pv"))
            ),
            efficiency=1,
        )


@pytest.mark.filterwarnings("ignore:.*29 February")
def test_a_german_roof_keeps_its_real_yield_only_with_its_rating(data):
    table = {"files": str(data / "pv" / "simbench_2016_hourly.csv"), "timezone": "UTC", "column": "PV3"}
    series = EXAMPLE | {"pv": table, "first_hour": 3, "last_hour": 23}
    with pytest.warns(GridstakeWarning, match="no `rated_kw`.* implies 1,072 kWh a year"):
        days_of(series)
    assert round(days_of(series | {"pv": table | {"rated_kw": 1}}).days["pv_factor"].sum()) == 681


@pytest.fixture
def site(tmp_path):
    (folder := tmp_path / "site").mkdir()
    series = write_year(folder)
    basis = Basis(name="a", sites={"roof": {"output": series["pv"] | {"rated_mw": 10, "unit": "MW"}}})
    return series, list(basis.shared_feeds())


def test_a_site_gives_the_same_days_as_its_file(tmp_path, site):
    series, sites = site
    assert_frame_equal(days_of(series | {"pv": {"site": "roof"}}, sites=sites).days, rated(tmp_path, 10))


def test_a_year_of_a_site_is_laid_on_the_dates_of_other_series(tmp_path, site):
    _, sites = site
    later = write_year(tmp_path, lambda rows: rows.with_columns(pl.col("time").dt.offset_by("1y")))
    with pytest.raises(GridstakeError, match=r"share no hour: pv runs from 2021-01-01.*`pv.year`"):
        days_of(later | {"pv": {"site": "roof"}}, sites=sites)
    with pytest.raises(GridstakeError, match=r"pv\.year: the site runs from 2021-01-01 to 2021-12-31"):
        days_of(later | {"pv": {"site": "roof", "year": 2019}}, sites=sites)
    for others, year in ((later, "2022"), (EXAMPLE | {"timezone": "America/Chicago"}, "2021")):
        noon = days_of(others | {"pv": {"site": "roof", "year": 2021}}, sites=sites).days.filter(hour=12)
        assert (noon["day"][0], noon["pv_factor"].round(9).to_list()) == (f"{year}-01-01", [0.6] * 365)


RETAIL = [
    {"per_kwh": 0.4, "hours": [16, 17], "days": "weekdays", "months": [6, 7, 8]},
    {"per_kwh": 0.3, "hours": [16, 17]},
    {"per_kwh": 0.1},
]


def test_tariffs_follow_the_local_hour_day_and_month_and_keep_their_mean_when_reduced(tmp_path):
    days, loads = days_of(write_year(tmp_path) | {"price": None}, retail_per_kwh=RETAIL, export_per_kwh=0.05)
    for day, hour, *prices in days["day", "hour", "wholesale_per_kwh", "retail_per_kwh", "export_per_kwh"].rows():
        summer_weekday = day[5:7] in ("06", "07", "08") and date.fromisoformat(day).weekday() < 5
        assert prices == [None, 0.1 if hour not in (16, 17) else 0.4 if summer_weekday else 0.3, 0.05]
    hours = scenarios(days, loads, Scenarios(load=1, pv=1)).filter(reduction="separate", hour=16)
    assert hours["retail_per_kwh"].to_list() == [0.3, 0.4]
    assert hours["probability"].to_list() == pytest.approx([299 / 365, 66 / 365])


def with_meters(folder, **bus_loads):
    """Bus 2's daytime load rises through the year to 36.5, and bus 5's is 20 all the time."""
    day = pl.col("time").dt.offset_by("-6h").dt.ordinal_day()
    rising = pl.when(pl.col("load") > 6).then(day / 10).otherwise(0)
    series = write_year(folder, lambda rows: rows.with_columns(rising.alias("2"), pl.lit(20).alias("5")))
    return series | {"bus_loads": {"files": series["load"]["files"], "timezone": "UTC"} | bus_loads}


@pytest.mark.parametrize(("unit", "kw"), [("kW", [1, 20]), (None, [40 / 36.5, 30])])
def test_a_bus_follows_its_own_series_and_the_rest_the_common_one(tmp_path, unit, kw):
    with pytest.warns(GridstakeWarning, match="no column is named after bus 1, 3 and 4"):
        days, loads = days_of(with_meters(tmp_path, unit=unit), tiny_feeder())
    expected = [0, 150 * 13 / 24, kw[0], 120 * 13 / 24, 90 * 13 / 24, kw[1]]
    game = game_of(tiny_feeder(), scenarios(days, loads, Scenarios(load=2, pv=1, price=1))).with_loads(loads)
    hour = game.under("none").hours.filter(load_day="2021-01-10", hour=12).row(0, named=True)
    assert np.array(hour["bus_factors"]) * tiny_feeder()["p_kw"].to_numpy() == pytest.approx(expected)
    assert hour["load_factor"] == pytest.approx(sum(expected) / 430)
    # Only bus 2 tells one day from another, so the two typical days come from the two ends of the year.
    first, second = sorted(game.under("separate").hours["load_day"].unique())
    assert first < "2021-07" < second


@pytest.mark.parametrize("heading", ["{}", "{}.0", "Bus {}"])
def test_a_table_may_have_nothing_but_buses_for_headings(tmp_path, heading):
    series = write_year(tmp_path) | {"load": None}
    meters = pl.read_csv(tmp_path / "series.csv").select(
        "time", **{heading.format(bus): 30 * bus for bus in range(1, 6)}
    )
    meters.write_csv(tmp_path / "meters.csv")
    series["bus_loads"] = {"files": str(tmp_path / "meters.csv"), "timezone": "UTC", "unit": "kW"}
    with pytest.warns(GridstakeWarning, match="far from the feeder's"):
        loads = days_of(series, tiny_feeder()).loads
    assert loads["bus", "load_kw"].unique(maintain_order=True).rows() == [(str(bus), 30 * bus) for bus in range(1, 6)]


def test_a_long_table_of_meters_reads_as_a_wide_one(tmp_path):
    wide = with_meters(tmp_path, buses={1: "load", 2: "2", 3: "5", 4: "5", 5: "2"}) | {"load": None}
    pl.read_csv(tmp_path / "series.csv").unpivot(["load", "2", "5"], index="time", variable_name="meter").write_csv(
        tmp_path / "long.csv"
    )
    long = wide | {"bus_loads": wide["bus_loads"] | {"files": str(tmp_path / "long.csv"), "station_column": "meter"}}
    assert_frame_equal(days_of(long, tiny_feeder()).loads, days_of(wide, tiny_feeder()).loads)


@pytest.mark.parametrize(
    ("buses", "others", "message"),
    [
        ({"{x}": "2"}, {}, r"the feeder has no load at bus \{x\}"),
        ({2: "lod"}, {}, r"no column 'lod'. Did you mean 'load'\? \(Reading the load of bus 2"),
        ({2: "2"}, {"load": None}, "there is no series for bus 1, 3, 4 and 5"),
        (dict.fromkeys("12345", "2"), {}, "every bus has its own series"),
    ],
)
def test_mistaken_bus_loads_are_refused(tmp_path, buses, others, message):
    with pytest.raises(GridstakeError, match=message):
        days_of(with_meters(tmp_path, buses=buses) | others, tiny_feeder())


def test_meters_far_from_the_feeders_peaks_are_doubted_and_too_many_values_refused(tmp_path, monkeypatch):
    series = with_meters(tmp_path, buses={1: "5"}, unit="kW")
    with pytest.warns(GridstakeWarning, match="20 against 150 kW at bus 1"):
        days_of(series, tiny_feeder())
    monkeypatch.setattr(_loads, "_MOST_VALUES", 40_000)
    with pytest.raises(GridstakeError, match="8,760 hours at 5 buses pass the limit of 40,000"):
        days_of(series, tiny_feeder())
