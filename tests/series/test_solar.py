"""Solar files against pvlib's own readers, and solar sites against its own model chain."""

import gzip
import io
import json
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pvlib
import pytest
from pvlib import iotools

from gridstake import GridstakeError, GridstakeWarning
from gridstake._series.implausible import check_sunlight
from gridstake._series.read import read_feed, read_solar, read_wind
from gridstake._series.study.feeds import Feed
from gridstake._series.study.sections import Solar, WindSite

pytestmark = pytest.mark.filterwarnings("ignore::gridstake.GridstakeWarning")
GREENSBORO = Path(pvlib.__file__).with_name("data") / "723170TYA.CSV"
HOUR = pd.Timedelta(hours=1)


def site(files, **keys):
    return read_feed(Feed(name="a", label="sites.a", solar={"files": str(files), **keys})).hours


def assert_same(reading, theirs, shift=0 * HOUR, factor=1):
    hours = (theirs.index + shift).tz_convert("UTC").tz_localize(None).floor("h")
    assert np.array_equal(reading.hours["time"].to_numpy(), hours.to_numpy())
    assert reading.hours["value"].to_numpy() == pytest.approx(theirs.to_numpy() * factor)


def test_a_real_tmy3_file_reads_as_in_pvlib_and_is_one_year():
    theirs, _ = iotools.read_tmy3(GREENSBORO, coerce_year=2019)
    assert_same(read_solar(Solar(files=str(GREENSBORO)), "a"), theirs["ghi"], -HOUR)
    wind = read_wind(WindSite(files=str(GREENSBORO)), "a")
    assert_same(wind, theirs["wind_speed"], -HOUR, 3600 / 1852)
    assert wind.facts.typical_year


@pytest.mark.parametrize(
    ("case", "reader", "column", "shift"),
    [
        ("solar-epw/*.epw", iotools.read_epw, "ghi", 0),
        (
            "solar-nsrdb/*.gz",
            lambda path: iotools.read_nsrdb_psm4(io.StringIO(gzip.decompress(path.read_bytes()).decode())),
            "ghi",
            0,
        ),
        ("zone-solaranywhere-wind/tern*", iotools.read_solaranywhere, "ghi", -1),
        ("../data/services/pvgis*.json", iotools.read_pvgis_hourly, "P", 0),
    ],
)
def test_other_formats_read_as_in_pvlib(data, case, reader, column, shift):
    (path,) = data.with_name("cases").glob(case)
    factor = 1 / 10_000 if column == "P" else 1
    assert_same(read_solar(Solar(files=str(path)), "a"), reader(path)[0][column], shift * HOUR, factor)


def test_real_replies_of_the_services(data):
    def wind(pattern):
        return read_wind(WindSite(files=str(data / "services" / pattern)), "a")

    adelaide, reply = wind("*adelaide*"), json.loads(next(data.glob("services/*adelaide*")).read_text())
    assert str(adelaide.hours["time"][0]) == "2025-01-09 14:00:00"
    assert adelaide.hours["value"].to_numpy() * 1852 / 3600 == pytest.approx(reply["hourly"]["wind_speed_10m"])
    for pattern, height, first in (
        ("*44.04N*", 100, 10.15),
        ("*punjab*", 10, 1.47),
        ("*vlore*", 50, 3.18),
        ("pvgis*.csv", 10, 1.43),
    ):
        reading = wind(pattern)
        assert (reading.facts.height_m, reading.hours["value"][0] * 1852 / 3600) == (height, pytest.approx(first))
    inclined = read_solar(Solar(files=str(data / "services" / "pvgis*.csv")), "a")
    assert (inclined.sky.measure, inclined.hours["value"][8]) == ("poa", pytest.approx(26.71 + 8.28 + 0.21))


TRACKER = pvlib.pvsystem.SingleAxisTrackerMount


@pytest.mark.parametrize(
    ("keys", "mount"),
    [
        ({"tilt": 30, "azimuth": 180}, pvlib.pvsystem.FixedMount(30, 180)),
        ({"tilt": 60, "azimuth": 100}, pvlib.pvsystem.FixedMount(60, 100)),
        ({"tracking": "single_axis"}, TRACKER(axis_azimuth=180, max_angle=60, gcr=0.35)),
        (
            {"tracking": "single_axis", "azimuth": 150, "max_rotation": 40, "ground_cover": 0.6},
            TRACKER(axis_azimuth=150, max_angle=40, gcr=0.6),
        ),
    ],
)
def test_output_is_that_of_pvlibs_model_chain(keys, mount):
    weather, place = iotools.read_tmy3(GREENSBORO, coerce_year=2019)
    weather = weather[["ghi", "dni", "dhi", "temp_air", "wind_speed"]].set_axis(weather.index - HOUR / 2)
    array = pvlib.pvsystem.Array(
        mount,
        module_parameters={"pdc0": 1, "gamma_pdc": -0.0037},
        temperature_model_parameters={"u_c": 29, "u_v": 0},
    )
    system = pvlib.pvsystem.PVSystem([array], inverter_parameters={"pdc0": 1 / 1.2 / 0.96})
    location = pvlib.location.Location(place["latitude"], place["longitude"], altitude=0)
    chain = pvlib.modelchain.ModelChain(
        system, location, aoi_model="physical", spectral_model="no_loss", losses_model="pvwatts"
    )
    theirs = chain.run_model(weather).results.ac.fillna(0).to_numpy()
    ours = site(GREENSBORO, **keys, losses=pvlib.pvsystem.pvwatts_losses() / 100)["value"].to_numpy()
    # The chain bends the sun's rays by each hour's temperature, which moves the hours of sunrise and sunset a little.
    # It gives a tracker nothing in an hour whose middle is dark, where ours lies flat in the twilight.
    lit = chain.results.solar_position["apparent_zenith"].to_numpy() < (89 if "tracking" in keys else 180)
    assert ours[lit] == pytest.approx(theirs[lit], abs=0.003)
    assert ours[lit].mean() == pytest.approx(theirs[lit].mean(), rel=1e-4)
    assert ours.mean() == pytest.approx(theirs.mean(), rel=2e-3)


def test_the_gain_from_tracking_is_about_that_of_sams_pvwatts():
    from PySAM import Pvwattsv8

    def theirs(array_type, tilt):
        model = Pvwattsv8.default("PVWattsNone")
        model.SolarResource.solar_resource_file = str(GREENSBORO)
        model.SystemDesign.assign(
            {"array_type": array_type, "tilt": tilt, "gcr": 0.35, "rotlim": 60, "dc_ac_ratio": 1.2}
        )
        model.execute()
        return np.array(model.Outputs.ac) / 1000 / model.SystemDesign.system_capacity

    flat, tracking = (
        site(GREENSBORO, **keys)["value"].to_numpy() for keys in ({"tilt": 0}, {"tracking": "single_axis"})
    )
    their_flat, backtracking = theirs(0, 0), theirs(3, 0)
    assert tracking.mean() / flat.mean() == pytest.approx(backtracking.mean() / their_flat.mean(), abs=0.03)
    assert np.corrcoef(tracking, backtracking)[0, 1] > 0.995


@pytest.mark.parametrize(
    ("keys", "unused"), [({"tracking": "single_axis", "tilt": 20}, "tilt"), ({"ground_cover": 0.5}, "ground_cover")]
)
def test_a_key_of_the_other_mounting_is_not_dropped_in_silence(tmp_path, keys, unused):
    with pytest.warns(GridstakeWarning, match=f"no use is made of `{unused}`"):
        site(clear_days(tmp_path / "a.csv", 0), latitude=50, longitude=0, **keys)


def clear_days(path, longitude, shift=0):
    """Clear-sky irradiance alone, as means of the hours around 15 April, when the sun keeps clock time."""
    minutes = pd.date_range("2021-04-13", "2021-04-18", freq="1min", tz="UTC", inclusive="left")
    ghi = pvlib.clearsky.haurwitz(pvlib.solarposition.ephemeris(minutes, 50, longitude)["apparent_zenith"])["ghi"]
    ghi.resample("h").mean().shift(shift, freq="h").rename_axis("time").to_csv(path)
    return path


@pytest.mark.parametrize(("longitude", "noon"), [(0, 12), (-75, 17), (37.5, 9.5)])
def test_noon_falls_where_it_should(tmp_path, longitude, noon):
    def middle(azimuth):
        hours = site(clear_days(tmp_path / "sun.csv", longitude), latitude=50, longitude=longitude, azimuth=azimuth)
        return hours.select(((pl.col("time").dt.hour() + 0.5) * pl.col("value")).sum() / pl.sum("value")).item()

    assert middle(180) == pytest.approx(noon, abs=0.05)
    assert middle(90) < noon - 0.5 < noon + 0.5 < middle(270)


def test_a_wrong_clock_or_place_is_noticed(tmp_path):
    with pytest.warns(GridstakeWarning, match="1.0 hours later"):
        site(clear_days(tmp_path / "a.csv", 0, shift=1), latitude=50, longitude=0)
    with pytest.raises(GridstakeError, match="negative in the west"):
        site(clear_days(tmp_path / "b.csv", -75), latitude=50, longitude=75)
    with pytest.raises(GridstakeError, match="Set `latitude` and `longitude`"):
        site(tmp_path / "a.csv")


def test_light_that_is_already_in_the_plane_is_not_tilted_again(tmp_path):
    flat = clear_days(tmp_path / "a.csv", 0).read_text()
    place = "latitude,longitude,utc_offset_seconds\n50,0,0\n\n"
    expected = None
    for preamble, heading in ((place, "global_tilted_irradiance_instant (W/m²)"), ("", "POA"), ("", "GTI (W/m2)")):
        (tmp_path / "b.csv").write_text(preamble + flat.replace("ghi", heading))
        for keys in ({"tilt": 60}, {"column": heading, "tilt": 0}):
            with pytest.warns(GridstakeWarning, match="already in the panels' plane"):
                found = site(tmp_path / "b.csv", **keys)["value"].to_list()
            assert found == (expected := expected or found)
    assert max(expected) == pytest.approx(
        max(site(tmp_path / "a.csv", latitude=50, longitude=0, tilt=0)["value"]), rel=0.02
    )


@pytest.mark.parametrize("layout", ["csv", "json", "epw"])
def test_pvgis_irradiance_is_for_its_stamp_plus_the_offset(tmp_path, layout):
    hours = pd.date_range("2021-04-13", periods=72, freq="h", tz="UTC")
    sun = pvlib.solarposition.get_solarposition(hours + 0.18 * HOUR, 50, 0)
    ghi = pvlib.clearsky.haurwitz(sun["apparent_zenith"])["ghi"].to_numpy()
    rows = pd.DataFrame({"time(UTC)": hours.strftime("%Y%m%d:%H%M"), "T2m": 9, "G(h)": ghi, "WS10m": 3})
    if layout == "csv":
        text = "Latitude (decimal degrees): 50\nLongitude (decimal degrees): 0\nIrradiance Time Offset (h): 0.18\n"
        text += rows.to_csv(index=False)
    elif layout == "json":
        place = {"latitude": 50, "longitude": 0, "irradiance_time_offset": 0.18}
        text = json.dumps({"inputs": {"location": place}, "outputs": {"tmy_hourly": rows.to_dict("records")}})
    else:
        text = "LOCATION,a,-,a,a,a,50,0,1,9\nCOMMENTS 2,Irradiance Time Offset (h):-0.82\nDATA PERIODS,1,1\n"
        for hour, light in zip(hours, ghi, strict=True):
            text += f"{hour:%Y,%m,%d},{hour.hour + 1},0,?,9{',0' * 6},{light},9999,9999{',0' * 19}\n"
    (tmp_path / "a").write_text(text)
    reading = read_solar(Solar(files=str(tmp_path / "a")), "a")
    assert_same(reading, pd.Series(ghi, hours))
    assert reading.sky.centre_minutes == pytest.approx(0.18 * 60)
    east, west = (site(tmp_path / "a", azimuth=azimuth)["value"].sum() for azimuth in (90, 270))
    assert east == pytest.approx(west, rel=0.005)


@pytest.mark.parametrize("place", [{}, {"latitude": 50, "longitude": 0}], ids=["no place", "a place"])
@pytest.mark.parametrize(("unit", "factor"), [("J/cm2", 0.36), ("kJ/m2", 3.6), ("MJ/m2", 0.0036)])
def test_energy_with_no_unit_is_not_taken_for_watts(tmp_path, place, unit, factor):
    rows = pd.read_csv(clear_days(path := tmp_path / "a.csv", 0), index_col=0)
    (rows * factor).rename(columns={"ghi": "radiation"}).to_csv(path)
    with pytest.raises(GridstakeError, match=r"cannot be irradiance in W/m2.*Set `unit`"):
        read_solar(Solar(files=str(path), **place), "a")
    found = read_solar(Solar(files=str(path), unit=unit, **place), "a")
    assert found.hours["value"].to_numpy() == pytest.approx(rows["ghi"].to_numpy())


def test_no_real_week_is_too_dull_or_too_bright_to_be_believed():
    year = read_solar(Solar(files=str(GREENSBORO)), "a")
    for week in year.hours.iter_slices(7 * 24):
        for latitude in (None, 36.1):
            with warnings.catch_warnings(action="error"):
                assert check_sunlight("a", replace(year, hours=week), latitude) is None


def test_a_note_in_the_folder_does_not_hide_that_a_column_is_merely_absent(tmp_path):
    (tmp_path / "README.txt").write_text("From the roof.")
    assert site(clear_days(tmp_path / "sun.csv", 0).parent, latitude=50, longitude=0).height == 120
