"""The weight of each hour's price, and price profiles."""

from datetime import datetime

import numpy as np
import polars as pl
import pytest

from gridstake import GridstakeError, GridstakeWarning
from gridstake._series.prices import check_years, weights
from gridstake._series.study.feeds import Uses
from gridstake._study.basis import Basis
from tests.records import gb_record, gb_sections, record_of
from tests.series.farms import hours_file

pytestmark = pytest.mark.filterwarnings("ignore::gridstake.GridstakeWarning")
TIME, VALUE = pl.col("time"), pl.col("value")


def seasonal(first, last, levels=None):
    """Dear in winter, at a level for each year."""
    time = pl.datetime_range(first, last, "1h", closed="left", eager=True).to_frame("time")
    shape = 1 + 0.4 * ((TIME.dt.month() - 1) * np.pi / 6).cos()
    return time.with_columns(value=shape * TIME.dt.year().replace_strict(levels or {0: 0}, default=50))


def test_each_hour_is_weighed_against_its_own_years_mean():
    prices = seasonal(datetime(2020, 1, 1), datetime(2022, 1, 1), {2021: 200})
    prices = prices.with_columns(value=pl.when(TIME.dt.hour() == 3).then(-10).otherwise(VALUE))
    for kept in (prices, prices.filter(TIME.dt.day() % 4 > 0)):
        plain = kept.select(VALUE.clip(0) / VALUE.mean().over(TIME.dt.year())).to_series()
        assert weights(kept) == pytest.approx(plain.to_numpy())


def test_twelve_months_from_october_are_one_year(data):
    record = gb_record(data)
    prices = record.series("price").filter(TIME.is_between(datetime(2022, 10, 1), datetime(2023, 10, 1), "left"))
    assert np.average(weights(prices), weights=record.values(prices["time"], "solar")) == pytest.approx(0.811, abs=5e-4)


def test_years_run_from_the_first_hour_where_that_makes_them_whole():
    prices = seasonal(datetime(2020, 10, 1), datetime(2022, 10, 1), {2022: 200})
    year = TIME.dt.offset_by("3mo").dt.year()
    assert weights(prices) == pytest.approx(prices.select(VALUE / VALUE.mean().over(year)).to_series().to_numpy())


@pytest.mark.parametrize(("before", "after"), [(1, 0), (2200, 0), (0, 1500), (4500, 3000), (30, 7000)])
def test_a_part_year_keeps_its_season_and_loses_its_level(before, after):
    prices = seasonal(datetime(2021, 1, 1), datetime(2024, 1, 1), {2021: 200, 2023: 20})
    whole = weights(prices)
    kept = slice(8760 - before, 2 * 8760 + after)
    assert weights(prices[kept]) == pytest.approx(whole[kept])


def test_a_stray_hour_of_another_year_cannot_get_a_wild_weight():
    prices = seasonal(datetime(2020, 12, 31, 22), datetime(2022, 1, 1))
    prices[0, "value"], prices[1, "value"] = -30, 30.001
    check_years("price", prices)
    assert weights(prices)[:2] == pytest.approx([0, 2 * weights(prices)[-1]])


def test_under_a_year_of_prices_has_one_mean():
    prices = pl.DataFrame(
        {"time": pl.datetime_range(datetime(2020, 12, 31, 22), datetime(2021, 1, 1, 1), "1h", eager=True)}
    )
    assert weights(prices.with_columns(value=pl.Series([-10.0, 50, 200, 560]))).tolist() == [0, 0.25, 1, 2.8]


@pytest.mark.parametrize("mean", [0.5, 5, 15])
def test_a_year_whose_mean_is_small_counts_as_one_year_with_a_warning(data, mean):
    prices, in_2024 = gb_record(data).series("price"), TIME.dt.year() == 2024
    shifted = prices.with_columns(
        value=pl.when(in_2024).then(VALUE - VALUE.filter(in_2024).mean() + mean).otherwise(VALUE)
    )
    with pytest.warns(GridstakeWarning, match=f"mean price of 2024 is {mean} .* small beside its prices"):
        check_years("price", shifted)
    found = weights(shifted)
    assert found[-8784:].mean() == pytest.approx(1)
    assert found[:-8784] == pytest.approx(weights(prices)[:-8784])


@pytest.mark.filterwarnings("error")
def test_no_real_year_is_doubted(data):
    assert check_years("price", gb_record(data).series("price")) is None


def profiled(tmp_path, prices, site_start=datetime(1990, 1, 1), shape="profile"):
    sections = {
        "sites": {"a": {"output": hours_file(tmp_path / "a.csv", "share", [0.2, 0.5] * 8760, site_start)}},
        "price": hours_file(tmp_path / "p.csv", "price_per_mwh", prices["value"], prices["time"][0]) | {"shape": shape},
    }
    uses = Uses(sites=("a",), others=("price",))
    record = record_of(Basis(name="a", **sections).shared_feeds(), [uses])
    return record, record.common_hours(uses)


def test_a_profile_lays_the_mean_weight_of_each_month_and_hour_over_other_years(tmp_path):
    prices = seasonal(datetime(2020, 1, 1), datetime(2022, 1, 1), {2021: 200})
    prices = prices.with_columns(VALUE * (1 + np.random.default_rng(1).normal(0, 0.6, prices.height)))
    with pytest.warns(GridstakeWarning, match="misses that wind and sun depress the price.*cannot be measured"):
        record, time = profiled(tmp_path, prices)
    slot = {"month": TIME.dt.month(), "hour": TIME.dt.hour()}
    weighed = prices.with_columns(VALUE.clip(0) / VALUE.mean().over(TIME.dt.year()))
    usual = weighed.group_by(**slot).agg(VALUE.mean())
    plain = time.to_frame().with_columns(**slot).join(usual, on=list(slot), maintain_order="left")["value"]
    assert (len(time), record.weights(time)) == (2 * 8760, pytest.approx(plain.to_numpy()))
    assert record.price_level() == pytest.approx(prices["value"].mean())
    assert np.corrcoef(record.values(time, "price"), plain)[0, 1] == pytest.approx(1)


def test_prices_of_other_years_are_refused_unless_they_are_a_whole_profile(tmp_path):
    prices = seasonal(datetime(2020, 1, 1), datetime(2020, 11, 1))
    with pytest.raises(GridstakeError, match="set `shape: profile` for the price"):
        profiled(tmp_path, prices, shape="hourly")
    with pytest.raises(GridstakeError, match="lacks hours of November and December"):
        profiled(tmp_path, prices)


def test_what_a_profile_misses_is_measured_where_it_overlaps(data):
    sections = gb_sections(data)
    sections["price"] |= {"shape": "profile"}
    with pytest.warns(GridstakeWarning) as caught:
        shaped = record_of(Basis(name="a", **sections).shared_feeds())
    wind = shaped.series("wind")
    real, profile = (each.weights(wind["time"]) @ wind["value"].to_numpy() for each in (gb_record(data), shaped))
    assert profile > 1.03 * real
    assert f"sites.wind earns {profile / real - 1:.1%} more (over 70,128 hours)" in " ".join(
        str(w.message) for w in caught
    )
