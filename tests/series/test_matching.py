"""`long_term` and `metered`: on real farms and masts, on made-up ones whose truth is known, and on bad files."""

from datetime import datetime

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridstake import GridstakeError
from gridstake._series.output.matching import Overlap, matched, speed_map
from gridstake._series.output.wind import output
from tests.records import PRESTWICK, example_record
from tests.series.farms import KNOT, assembled, hours_file, mast, said

pytestmark = pytest.mark.filterwarnings("ignore::gridstake.GridstakeWarning")
YEAR = 8760


def peak(share):
    return np.maximum(share - 0.7, 0).sum() / share.sum()


@given(st.lists(st.tuples(st.integers(0, 6), st.floats(0, 30)), min_size=1, max_size=40))
def test_each_level_takes_the_mean_of_the_values_of_its_ranks(pairs):
    levels, values = map(sorted, zip(*pairs, strict=True))
    plain = {level: np.mean([v for at, v in zip(levels, values, strict=True) if at == level]) for level in levels}
    found = matched(np.array([pair[0] for pair in pairs]), np.array([pair[1] for pair in pairs]))
    assert dict(zip(*found, strict=True)) == pytest.approx(plain)


def test_speeds_beyond_the_overlap_keep_the_proportion_of_the_nearest():
    overlap = Overlap(pl.Series(), np.array([4, 2]), np.array([3.0, 8]))
    assert speed_map(overlap, 7) == pytest.approx([0, 1.5, 3, 5.5, 8, 10, 12])


def test_the_mast_over_seventeen_years(data):
    reference = {"files": str(next(data.glob("wind-csv/merra2*"))), "column": "ne_50m_ms", "timezone": "UTC"}
    sites = {"a": {"wind": mast(data) | {"long_term": reference}, "resolution_kn": 0.01, "max_gap_hours": 0}}
    found = assembled(sites, hub_height_m=80, curve="e82").farms["a"]
    assert (found.hours.height, found.calibrations[0].overlap_hours) == (149_040, 8102)
    assert KNOT * found.hours["wind_kn"].mean() == pytest.approx(7.56, abs=0.005)
    assert found.hours["value"].mean() == pytest.approx(0.402, abs=5e-4)
    assert "long_term" not in said(sites)


def test_five_real_farms_fitted_on_2012_and_judged_on_2013(data, tmp_path):
    path = data / "farms" / "gefcom-2012-2013.csv.gz"
    real = pl.read_csv(path)
    in_2013 = real["time"].str.starts_with("2013")
    real.filter(~in_2013).write_csv(tmp_path / "2012.csv")

    def farms(meter):
        keys = {
            n: {
                "files": str(path),
                "column": f"farm{n}_100m_ms",
                "metered": {"files": str(meter), "column": f"farm{n}_share"},
            }
            for n in "13579"
        }
        return assembled({n: {"wind": wind} for n, wind in keys.items()}, hub_height_m=100, curve="e82").farms

    errors = []
    for n, farm in farms(tmp_path / "2012.csv").items():
        assert farm.calibrations[0].split == "time of day"
        judged = (in_2013 & real[f"farm{n}_share"].is_not_null()).to_numpy()
        ours, theirs = farm.hours["value"].to_numpy()[judged], real[f"farm{n}_share"].to_numpy()[judged]
        errors.append((ours.mean() / theirs.mean() - 1, peak(ours) / peak(theirs) - 1))
    energy, cut = np.abs(errors).mean(axis=0)
    assert energy < 0.04
    assert cut < 0.14  # One map for all hours misses by 0.148.
    # Given both years, a study holds 2013 out by itself, and reports the same errors.
    reported = np.array([farm.calibrations[0][3:7] for farm in farms(path).values()])
    assert reported[:, :2] == pytest.approx(np.array(errors))
    assert np.abs(reported[:, 2:]).mean(axis=0) == pytest.approx([0.165, 0.36], abs=0.01)


@pytest.mark.parametrize("site", ["prestwick", "renfrew"])
def test_a_drifting_station_draws_a_warning(data, site):
    files = {"files": str(data / "wind-csv" / PRESTWICK)}
    (other,) = {"prestwick", "renfrew"} - {site}
    wind = files | {"column": f"{site}_kn", "long_term": files | {"column": f"{other}_kn"}}
    told = said({"a": {"wind": wind}})
    assert "sites.a.long_term: the two series drift apart" in told
    assert "from Dec 1956 to Dec 1957" in told


@pytest.fixture
def knots():
    return example_record()["leader_wind_kn"].head(4 * YEAR).to_numpy()


@pytest.fixture
def with_meter(tmp_path, knots):
    """A site with four years of wind, and a meter from its first hour on."""

    def sites(share, start=datetime(2001, 1, 1), losses=None, **keys):
        meter = hours_file(tmp_path / "meter.csv", "export_mw", 10 * share, start) | {"rated_mw": 10} | keys
        wind = hours_file(tmp_path / "wind.csv", "speed_kn", knots) | {"height_m": 10, "metered": meter}
        return {"a": {"wind": wind, "losses": losses or {}}}

    return sites


@pytest.fixture
def truth(knots):
    return 0.95 * output(1.25 * knots, "sigmoid")


def test_a_meter_gives_the_true_curve_for_the_years_that_it_lacks(with_meter, truth):
    sites = with_meter(truth[:YEAR])
    found = assembled(sites).farms["a"]
    assert found.hours["value"].to_numpy() == pytest.approx(truth, abs=1e-4)
    assert found.calibrations[0].split == "none"
    assert found.calibrations[0][3:5] == pytest.approx((0, 0), abs=1e-4)
    assert said(sites) == ""


@pytest.mark.parametrize(
    ("years", "by", "split"), [(1, "hour", "time of day"), (4, "month", "season"), (1, "month", "none")]
)
def test_maps_are_split_only_where_hours_that_were_not_fitted_bear_it_out(with_meter, knots, years, by, split):
    time = pl.datetime_range(datetime(2001, 1, 1), datetime(2005, 1, 1), "1h", eager=True).head(len(knots))
    stable = time.dt.hour() < 6 if by == "hour" else time.dt.month().is_in([6, 7, 8])
    truth = 0.95 * output(np.where(stable, 1.5, 1.2) * knots, "sigmoid")
    found = assembled(with_meter(truth[: years * YEAR])).farms["a"]
    assert found.calibrations[0].split == split
    assert (np.abs(found.hours["value"].to_numpy() - truth).mean() < 1e-3) == (split != "none")
    assert found.steps[-1][1] == pytest.approx(found.hours["value"].mean())


def test_the_held_out_hours_are_never_fitted(with_meter, truth):
    sites = with_meter(np.r_[truth[:YEAR], 0.8 * truth[YEAR : 2 * YEAR]])
    found = assembled(sites).farms["a"].calibrations[0]
    assert (found.held_out_hours, found.energy_error) == (YEAR, pytest.approx(0.25, abs=1e-3))
    assert "gives 20% less energy from Jan 2002 to Dec 2002 than from Jan 2001 to Dec 2001" in said(sites)


def test_losses_beside_a_meter_are_further_losses(with_meter, truth):
    sites = with_meter(truth[:YEAR], losses={"wakes": 0.1, "ageing": 0.05})
    found = assembled(sites).farms["a"].hours["value"]
    assert found.mean() == pytest.approx(0.9 * 0.95 * truth.mean(), rel=1e-4)
    assert found.max() == pytest.approx(0.95 * 0.95, abs=1e-3)
    assert "a meter already allows for wakes" in said(sites)


def idle(share):
    first = np.convolve(share, np.ones(48), "valid").argmax()
    return np.r_[share[:first], np.zeros(48), share[first + 48 :]]


@pytest.mark.parametrize(
    ("spoil", "keys", "message"),
    [
        (lambda share: share[:2000], {}, "the overlap is 2,000 hours, which is under a year"),
        (lambda share: share / 2, {}, "reaches only 47.5% of the rating"),
        (lambda share: share.clip(max=0.7), {}, "flat top at 70% of the rating"),
        (lambda share: np.r_[share[:500].clip(max=0.4), share[500:]], {}, "flat top in good wind for"),
        (idle, {}, "zero in good wind for 48 hours"),
        (np.random.default_rng(1).permutation, {}, "correlation with the site's wind is poor"),
        (np.copy, {"start": datetime(2001, 1, 1, 8)}, "moved by 8 hours: check each one's `timezone`"),
    ],
)
def test_a_doubtful_meter_draws_a_warning_that_names_the_cause(with_meter, truth, spoil, keys, message):
    assert message in said(with_meter(spoil(truth[:YEAR]), **keys))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"unit": "kW"}, "sites.a.metered: the meter reaches only 0.095% of the rating.*`rated_mw` and `unit`"),
        ({"unit": "GW"}, "sites.a.metered: output is .* far outside `rated_mw`"),
        ({"start": datetime(2004, 12, 29)}, "the overlap is 48 hours, too short.*the meter has 2004-12-29 to"),
        ({"start": datetime(1990, 1, 1)}, "the overlap is 0 hours.*the wind has 2001-01-01 to 2004-12-30"),
    ],
)
def test_a_meter_that_cannot_be_matched_is_refused(with_meter, truth, keys, message):
    with pytest.raises(GridstakeError, match=message):
        assembled(with_meter(truth[:YEAR], **keys))


def test_a_meter_that_never_changes_is_refused(with_meter):
    with pytest.raises(GridstakeError, match="the meter never changes"):
        assembled(with_meter(np.zeros(500)))


def test_a_reference_keeps_the_sites_whole_distribution_and_needs_no_height(tmp_path, knots):
    reference = example_record()["follower_wind_kn"].head(4 * YEAR) * 0.7
    wind = hours_file(tmp_path / "mast.csv", "speed_kn", knots[:YEAR]) | {"height_m": 10}
    sites = {"a": {"wind": wind | {"long_term": hours_file(tmp_path / "long.csv", "speed_kn", reference)}}}
    found = assembled(sites).farms["a"].hours["wind_kn"].to_numpy()
    assert found[:YEAR].mean() == pytest.approx(knots[:YEAR].mean())
    assert (len(found), found.std()) == (len(knots), pytest.approx(knots.std(), rel=0.02))
    assert said(sites) == ""
