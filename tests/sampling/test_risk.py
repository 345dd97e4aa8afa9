"""The risk method on years whose truth is known, and on real records."""

from datetime import datetime

import numpy as np
import polars as pl
import pytest
from scipy import signal, stats

from gridstake._sampling.risk import outlook, usual_spread, whole_years
from gridstake._sampling.site_risk import site_risk
from gridstake._sampling.tables import BACKTEST, SITE_RISK
from gridstake._series.output.wind import output
from gridstake._series.record import Record
from gridstake._study.basis import Basis
from tests.records import PRESTWICK, record_of

pytestmark = pytest.mark.filterwarnings("ignore::gridstake.GridstakeWarning")


def hours(first, last):
    return pl.datetime_range(first, last, "1h", closed="left", eager=True)


@pytest.mark.parametrize(("seen", "ahead", "persistence"), [(1, 1, 0.5), (5, 5, 0.5), (17, 25, 0.5), (5, 10, 0)])
def test_four_in_five_outcomes_fall_inside_when_the_model_is_true(seen, ahead, persistence):
    rng, sites = np.random.default_rng(1), 20_000
    sd = 0.1 * np.sqrt(3 / rng.chisquare(3, sites))
    shocks = rng.normal(size=(40 + seen + ahead, sites)) * np.sqrt(1 - persistence**2)
    years = 1 + sd * signal.lfilter([1], [1, -persistence], shocks, axis=0)
    band = outlook(years[20 : 20 + seen], ahead, persistence=persistence, usual_sd=0.1)
    later = years[-ahead:].mean(axis=0)
    assert np.mean((band.quantile(0.1) < later) & (later < band.quantile(0.9))) == pytest.approx(0.8, abs=0.015)


def test_independent_years_give_the_textbook_interval_with_a_prior():
    seen = np.array([0.30, 0.34, 0.29, 0.35])
    scale = np.sqrt((3 * 0.03**2 + 3 * seen.var(ddof=1)) / 6 * (1 / 4 + 1 / 10))
    band = outlook(seen, 10, persistence=0, usual_sd=0.03)
    assert band.quantile(0.1) == pytest.approx(stats.t.ppf(0.1, 6, seen.mean(), scale))
    assert band.chance_below(0.3) == pytest.approx(stats.t.cdf(0.3, 6, seen.mean(), scale))


def test_a_band_never_shrinks_to_nothing_and_discounting_widens_it():
    def width(years, **more):
        return outlook([1, 1.1, 0.9], years, persistence=0.5, usual_sd=0.1, **more).scale

    assert width(1) > width(10) > width(200) > 0.5 * width(1)
    assert width(30, discount_rate=0.08) > width(30)


def test_a_part_year_does_not_pass_for_a_whole_one():
    assert list(whole_years(hours(datetime(2019, 1, 1), datetime(2021, 9, 1)))) == [2019, 2020]
    mast = whole_years(hours(datetime(2019, 7, 1), datetime(2021, 7, 1)))
    assert [len(places) for places in mast.values()] == [8784, 8760]
    assert whole_years(hours(datetime(2019, 1, 1), datetime(2019, 9, 1))) == {}


@pytest.mark.parametrize("scale_kn", [9, 14, 20])
def test_the_usual_spread_is_what_a_twentieth_more_wind_would_give(scale_kn):
    time = hours(datetime(2019, 1, 1), datetime(2020, 1, 1))
    wind = scale_kn * np.random.default_rng(1).permutation(stats.weibull_min.ppf((np.arange(8760) + 0.5) / 8760, 2))
    more, usual, less = (output(wind * factor, "e82") for factor in (1.05, 1, 0.95))
    assert usual_spread(time, usual) == pytest.approx((more.mean() - less.mean()) / 2 / usual.mean(), rel=0.03)
    assert usual_spread(time, usual * time.dt.hour().is_between(7, 17).to_numpy()) == 0.04


def test_a_lasting_bias_widens_every_horizon_and_does_not_average_out():
    time = hours(datetime(2000, 1, 1), datetime(2020, 1, 1))
    share = 0.4 + 0.02 * np.random.default_rng(1).normal(size=20)[time.dt.year() - 2000]
    record = Record(
        time.to_frame("time").with_columns(value=share, filled=False, series=pl.lit("a"), quantity=pl.lit("output"))
    )
    weather, both = (dict(site_risk(record, ["a"], [1, 25], 0.5, energy)) for energy in (0, 0.06))
    assert both[BACKTEST].equals(weather[BACKTEST])
    rng = np.random.default_rng(2)
    for alone, joined in zip(*(each[SITE_RISK].rows(named=True) for each in (weather, both)), strict=True):
        degrees = 3 + 20 - 1
        scale = (alone["p90"] - alone["p50"]) / stats.t.ppf(0.9, degrees)
        drawn = alone["mean"] * (1 + 0.06 * rng.normal(size=400_000)) + scale * rng.standard_t(degrees, 400_000)
        found = [joined[name] for name in ("p01", "p10", "p50", "p90")]
        assert found == pytest.approx(np.quantile(drawn, [0.01, 0.1, 0.5, 0.9]), abs=5e-4)


def test_coverage_on_real_records_is_as_the_docs_state(data):
    merra, gb = (str(next(data.glob(name))) for name in ("wind-csv/merra2*", "gb/gb-*"))
    groups = {
        "reanalysis": {n: {"wind": {"files": merra, "column": f"{n}_50m_ms"}} for n in ("ne", "nw", "se", "sw")},
        "stations": {n: {"wind": {"files": str(data / "midas" / n)}} for n in ("crosby", "rochdale")}
        | {
            n: {"wind": {"files": str(data / "wind-csv" / PRESTWICK), "column": f"{n}_kn"}}
            for n in ("prestwick", "renfrew")
        }
        | {"later": {"wind": {"files": gb, "column": "crosby_kn"}}},
        "fleets": {n: {"output": {"files": gb, "column": f"gb_{n}_pu"}} for n in ("wind", "solar")},
    }
    found = {}
    for group, sites in groups.items():
        tables = dict(site_risk(record_of(Basis(name="a", sites=sites).shared_feeds()), list(sites), [1, 10], 0.5))
        found[group] = tables[BACKTEST].select(pl.sum("cases_covered", "cases")).row(0)
        assert (
            tables[SITE_RISK]
            .select((pl.col("p10") < pl.col("mean")) & (pl.col("mean") < pl.col("p90")))
            .to_series()
            .all()
        )
    assert found == {"reanalysis": (331, 360), "stations": (86, 96), "fleets": (45, 48)}
