"""Gaps, demand, power curves, fits, doubts and the example data."""

import math
import warnings
from datetime import datetime, timedelta
from fractions import Fraction

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from gridstake import GridstakeError, GridstakeWarning
from gridstake._core.calendar import season
from gridstake._series.assemble import shaped_demand
from gridstake._series.doubts import doubt_seasons, doubt_site, doubt_wind_pair
from gridstake._series.gaps import fill_gaps
from gridstake._series.output.fits import beta, fits, weibull
from gridstake._series.output.wind import hub_knots, output
from gridstake._series.study.sections import Demand
from gridstake._series.study.turbine import Turbine
from tests.records import as_pair, example_record
from tests.series.samples import save

KNOT = 1852 / 3600


def power_curve(curve):
    return output(np.arange(80.0), Turbine(curve=curve).curve)


def hourly(values, start=datetime(2020, 1, 1)):
    times = [start + timedelta(hours=hour) for hour in range(len(values))]
    return pl.DataFrame({"time": times, "value": pl.Series(values, dtype=pl.Float64, strict=False)}).drop_nulls()


def plainly_filled(speeds, longest):
    filled = list(speeds)
    known = [hour for hour, speed in enumerate(speeds) if speed is not None]
    for before, after in zip(known, known[1:], strict=False):  # noqa: RUF007
        for hour in range(before + 1, after) if after - before - 1 <= longest else ():
            exact = speeds[before] + Fraction(hour - before, after - before) * (speeds[after] - speeds[before])
            filled[hour] = math.floor(exact + Fraction(1, 2))
    return filled


@given(st.lists(st.one_of(st.none(), st.none(), st.integers(0, 40)), max_size=40), st.integers(0, 6))
def test_short_gaps_are_interpolated_with_halves_rounded_up(middle, longest):
    speeds = [3, *middle, 8]
    found = fill_gaps(hourly(speeds), longest, 1)
    assert found["value"].to_list() == plainly_filled(speeds, longest)
    assert found["filled"].to_list() == [
        a is None and b is not None for a, b in zip(speeds, found["value"], strict=True)
    ]


def test_speeds_are_rounded_to_the_resolution():
    assert fill_gaps(hourly([0.25, 2.5, 3.74]), 5, 0.5)["value"].to_list() == [0.5, 2.5, 3.5]
    assert fill_gaps(hourly([0.25, 0.35]), 5, 0.1)["value"].to_list() == [0.3, 0.4]


def test_the_shapes_of_demand():
    def shaped(series, shape, peak_mw, sites=()):
        return shaped_demand(series, Demand(files="a", shape=shape, peak_mw=peak_mw), sites)["value"].to_list()

    series, earlier = hourly([10, 20] * 12 + [30, 20] * 12), hourly([1, 1], datetime(1990, 1, 1))["time"]
    assert shaped(series, "profile", 150, [earlier]) == [150] * 50
    assert shaped(series, "hourly", 150, [earlier])[:2] == [50, 100]
    assert shaped(series, "hourly", None)[:2] == [10, 20]
    assert shaped(hourly([0, 0]), "hourly", 150) == [0, 0]


def test_the_sigmoid_is_in_knots_and_so_close_to_the_e82_it_was_fitted_to():
    assert hub_knots(np.array(10.0), 10, Turbine()) == pytest.approx(13.684, abs=1e-3)
    hub_kn = np.arange(1, 28) / KNOT
    assert np.abs(output(hub_kn, "sigmoid") - output(hub_kn, "e82")).max() < 0.06


def test_a_table_gives_nothing_below_cut_in_or_above_cut_out():
    assert output(np.array([0, 1, 8.5, 27.9, 28.1]) / KNOT, "e82") == pytest.approx([0, 0, 997.5 / 2050, 1, 0])


@pytest.mark.parametrize(
    "text",
    ["Wind speed (m/s);Cp;Power (kW)\n3;0,1;0\n12,5;0,4;2000\n25;0,1;2000\n", "kW,km/h\n2000,90\n0,10.8\n2000,45\n"],
)
def test_a_curve_from_a_file_is_the_curve_written_in_the_study(tmp_path, text):
    from_file = power_curve(save(tmp_path, text))
    written = power_curve({3: 0, 12.5: 2000, 25: 2000})
    assert from_file == pytest.approx(written)
    assert written.max() == 1


def test_a_curve_with_a_hole_is_refused(tmp_path):
    with pytest.raises(GridstakeError, match="line 3: a speed or a power is missing"):
        power_curve(save(tmp_path, "m/s,kW\n3,0\n4,\n5,9\n"))


def test_two_curves_are_not_merged_into_one(tmp_path):
    for name, speed in (("a.csv", 24), ("b.csv", 25)):
        save(tmp_path, f"Wind speed (m/s),Wind power (kW)\n3,0\n12,9\n{speed},9\n", name)
    with pytest.raises(GridstakeError, match="holds 2 tables"):
        power_curve(str(tmp_path))


def test_a_curve_that_stops_at_rated_speed_is_doubted():
    with pytest.warns(GridstakeWarning, match="ends at full power at 13 m/s"):
        assert output(np.array([30.0]), ((3, 0), (13, 2050))) == 0


def test_fits_agree_with_scipy():
    rng = np.random.default_rng(1)
    speeds = np.round(13 * rng.weibull(1.9, 2000))
    shape, _, scale = stats.weibull_min.fit(speeds[speeds > 0], floc=0)
    assert weibull(speeds) == pytest.approx((shape, scale), rel=1e-4)
    outputs = rng.beta(0.4, 0.6, 2000)
    assert stats.beta(*beta(outputs)).stats() == pytest.approx((outputs.mean(), outputs.var()))
    assert weibull(np.full(50, 4.0)) == beta(np.full(50, 0.5)) == (None, None)


def test_there_is_a_fit_for_each_site_season_and_hour():
    sites = {
        site: example_record().select(
            "time", wind_kn=f"{site}_wind_kn", output=getattr(as_pair(example_record()), site)
        )
        for site in ("leader", "follower")
    }
    table = fits(sites)
    assert table.drop_nulls().n_unique(["site", "season", "hour"]) == 2 * 96
    hours = example_record().filter(pl.col("time").dt.month().is_in([9, 10, 11]), pl.col("time").dt.hour() == 9)
    found = table.filter(site="follower", season="autumn", hour=9)["weibull_shape", "weibull_scale_kn"].row(0)
    assert found == weibull(hours["follower_wind_kn"].to_numpy())


def doubts(check, *arguments):
    with warnings.catch_warnings(record=True, action="always") as caught:
        check(*arguments)
    return " ".join(str(warning.message) for warning in caught)


def test_doubts():
    record = example_record()
    wind = record.select("time", value="leader_wind_kn")
    value = pl.col("value")
    assert doubts(doubt_site, "a", wind) == doubts(doubt_wind_pair, record) == ""
    assert "7 kn for 30 hours from 2020-01-01 01:00" in doubts(doubt_site, "a", hourly([9, *[7] * 30, 9]))
    assert "implausibly calm" in doubts(doubt_site, "a", wind.with_columns(value / 3))
    assert "unit is likely wrong" in doubts(doubt_site, "a", wind.with_columns(value * 3))
    assert "given twice" in doubts(doubt_wind_pair, record.with_columns(follower_wind_kn="leader_wind_kn"))
    assert "may be wrong" in doubts(doubt_wind_pair, record.with_columns(pl.col("follower_wind_kn") * KNOT))
    assert "most of summer and autumn" in doubts(doubt_seasons, "a", record["time"].head(24 * 160))


def test_the_example_has_the_statistics_of_the_real_records():
    record = example_record()
    leader, follower, demand = record["leader_wind_kn", "follower_wind_kn", "demand_mw"].to_numpy().T
    time = pl.col("time")

    def relative(key):
        return record.group_by(key=key).agg(pl.mean("leader_wind_kn")).sort("key")[:, 1] / leader.mean()

    assert [leader.mean(), follower.mean(), demand.mean()] == pytest.approx([12.10, 12.20, 108], rel=0.002)
    assert weibull(leader)[0] == pytest.approx(1.9, abs=0.05)
    assert np.corrcoef(leader, follower)[0, 1] == pytest.approx(0.86, abs=0.01)
    lagged = [np.corrcoef(leader[lag:], leader[:-lag])[0, 1] for lag in (1, 6, 12, 24)]
    assert lagged == pytest.approx([0.94, 0.69, 0.46, 0.29], abs=0.02)
    seasons, day = relative(season(time)), relative(time.dt.hour())
    assert [seasons[3], seasons[1], day.min(), day[14]] == pytest.approx([1.15, 0.82, 0.92, 1.13], abs=0.01)
    assert relative(time.dt.year()).std() == pytest.approx(0.05, abs=0.01)
