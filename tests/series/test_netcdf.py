"""NetCDF as services send it, each file written from known values."""

from datetime import datetime

import netCDF4
import numpy as np
import pytest

from gridstake import GridstakeError
from tests.series.samples import every, table, zipped

TIMES = every(60, 72, datetime(2021, 6, 1))
EAST, NORTH = np.random.default_rng(1).normal(3, 5, (2, 72))
SPEEDS = np.hypot(EAST, NORTH)
SUN = np.maximum(0, 800 * np.sin((np.arange(72) % 24 - 4.5) / 16 * np.pi)) * np.repeat([1, 0.6, 0.8], 24)
"""W/m² over the hour that ends at each of TIMES."""
POINT = {"latitude": [55.5], "longitude": [355.75]}


@pytest.fixture
def netcdf(tmp_path):
    def written(variables, axes=POINT, form="NETCDF4", packed=False, time="valid_time", bounds=False, **about_time):
        """`variables` has each one's unit and values, which are spread over the `axes`."""
        about_time = {"units": "hours since 1900-01-01 00:00:00.0", "calendar": "gregorian"} | about_time
        with netCDF4.Dataset(tmp_path / "made.nc", "w", format=form) as file:
            for name, values in {time: netCDF4.date2num(TIMES, **about_time), **axes}.items():
                file.createDimension(name, len(values))
                file.createVariable(name, "f8", (name,))[:] = values
                file[name].setncatts(about_time if name == time else {"units": "m"} if name == "height" else {})
            if bounds:
                file.createDimension("two", 2)
                file[time].bounds = "edges"
                file.createVariable("edges", "f8", (time, "two"))[:] = file[time][:][:, None] + [-1, 0]
            for name, (unit, values) in variables.items():
                values = np.ma.masked_invalid(values.reshape(*values.shape, *[1] * (1 + len(axes) - values.ndim)))
                made = file.createVariable(name, "i2" if packed else "f4", (time, *axes), fill_value=-32767)
                made.units = unit
                if packed:
                    made.scale_factor, made.add_offset = (
                        np.ptp(values.compressed()) / 65000,
                        (values.max() + values.min()) / 2,
                    )
                made[:] = np.ma.array(
                    np.broadcast_to(values.filled(0), made.shape), mask=np.broadcast_to(values.mask, made.shape)
                )
        return (tmp_path / "made.nc").read_bytes()

    return written


WIND = {
    "u10": ("m s**-1", EAST / 2),
    "v10": ("m s**-1", NORTH / 2),
    "u100": ("m s**-1", EAST),
    "v100": ("m s**-1", NORTH),
}


@pytest.mark.parametrize(
    "how",
    [
        {},
        {"form": "NETCDF3_64BIT_OFFSET", "packed": True, "time": "time"},
        {"units": "days since 2021-01-01 01:00 +01:00", "calendar": "noleap"},
        {"axes": {}},
    ],
    ids=["as served", "older and packed", "a model's calendar", "no place"],
)
def test_wind_and_its_gaps(look, netcdf, how):
    gappy = WIND | {"u100": ("m s**-1", np.where(np.arange(72) == 5, np.nan, EAST))}
    found = look(netcdf(gappy, **how))
    assert (found["times"], found["height_m"], found["format"]) == ([*TIMES[:5], *TIMES[6:]], 100, "ERA5")
    assert found["values"] == pytest.approx(np.delete(SPEEDS, 5), abs=1e-3)


def test_times_in_single_precision_or_nanoseconds(look, netcdf, tmp_path):
    for kind, units, per_hour in (("f4", "days", 1 / 24), ("i8", "nanoseconds", 3600 * 10**9)):
        netcdf(WIND, time="step", units="hours since 2000-01-01")
        with netCDF4.Dataset(tmp_path / "made.nc", "a") as file:
            file.createVariable("valid_time", kind, ("step",))[:] = file["step"][:].astype(int) * per_hour
            file["valid_time"].units = f"{units} since 2000-01-01"
        assert look((tmp_path / "made.nc").read_bytes())["times"] == TIMES


def test_which_of_several_winds_is_read(look, netcdf):
    assert look(netcdf(WIND | {"friction_velocity": ("m s**-1", SPEEDS / 9)}))["values"] == pytest.approx(SPEEDS)
    both = netcdf(WIND | {"wind_speed_10m": ("m s**-1", SPEEDS / 2)})
    assert "two parts at 100 m. Set `height_m`" in look(both)["said"]
    assert look(both, height_m=100)["values"] == pytest.approx(SPEEDS)
    with pytest.raises(GridstakeError, match=r"parts as u10 and u100. Set `height_m` to the height of one"):
        look(netcdf(WIND), height_m=80)
    with pytest.raises(GridstakeError, match=r"'v100' is one part of the wind. Give a file that has both"):
        look(netcdf({"v100": WIND["v100"]}))


def test_era5s_mean_flux_ends_its_hour_and_other_radiation_is_not_sunlight(look, netcdf):
    found = look(netcdf({"avg_sdswrf": ("W m**-2", SUN), "toa_radiation": ("W m**-2", 1.4 * SUN)}), "solar")
    assert (found["times"][1], found["values"]) == (TIMES[0], pytest.approx(SUN))
    thermal = netcdf({"thermal_radiation": ("W m**-2", 300 + EAST)})
    for keys, message in (({}, "no column holds irradiance"), ({"column": "thermal_radiation"}, "is not irradiance")):
        with pytest.raises(GridstakeError, match=message):
            look(thermal, "solar", **keys)


def test_final_and_preliminary_runs_are_joined(look, netcdf):
    late = (np.arange(72) > 40)[:, None] == [False, True]
    parts = {
        name: ("m s**-1", np.where(late, values[:, None], np.nan)) for name, values in (("u100", EAST), ("v100", NORTH))
    }
    assert look(netcdf(parts, {"expver": [1, 5], **POINT}, packed=True))["values"] == pytest.approx(SPEEDS, abs=1e-3)


def test_a_grid_needs_a_place_and_a_height_has_a_column(look, netcdf):
    speeds = SPEEDS[:, None, None, None] * np.arange(1, 13).reshape(2, 2, 3) / 12
    content = netcdf({"WS": ("m s-1", speeds)}, {"height": [50, 100], "lat": [56, 55.75], "lon": [359.5, 359.75, 0]})
    with pytest.raises(GridstakeError, match=r"6 points, from 55.75 to 56 north and -0.5 to 0 east. Set `latitude`"):
        look(content)
    with pytest.raises(GridstakeError, match=r"nearest point.*west and south are negative"):
        look(content, latitude=55.8, longitude=4)
    found = look(content, latitude=55.8, longitude=-0.1)
    assert (found["values"], found["height_m"]) == (pytest.approx(SPEEDS), 100)
    assert look(content, latitude=56, longitude=-0.3, height_m=50)["values"] == pytest.approx(SPEEDS / 6)


def since_midnight(hourly, shift=0):
    """As ERA5-Land has it: 00:00 holds the whole of the day before. `shift` moves the site east by so many hours."""
    energy = np.r_[np.roll(hourly, -shift)[1:], 0].reshape(3, 24) * 3600
    return np.r_[2e7, energy.cumsum(axis=1).ravel()[:-1]]


def test_sun_from_the_zip_that_copernicus_sends(look, netcdf):
    members = {
        "data_stream-oper_stepType-instant.nc": netcdf(WIND | {"t2m": ("K", 280 + EAST)}),
        "data_stream-oper_stepType-accum.nc": netcdf({"ssrd": ("J m**-2", 3600 * SUN), "ssr": ("J m**-2", SUN)}),
    }
    assert look(zipped(**members))["values"] == pytest.approx(SPEEDS)
    found = look(zipped(**members), "solar")
    assert (found["times"][1], found["longitude"], found["values"]) == (TIMES[0], -4.25, pytest.approx(SUN))


@pytest.mark.parametrize("shift", [0, 10], ids=["Europe", "Australia"])
@pytest.mark.parametrize("form", ["csv", "netcdf", "packed"])
def test_era5_lands_totals_run_from_midnight(look, netcdf, form, shift):
    totals = since_midnight(SUN, shift)
    if form == "csv":
        content = table("valid_time,ssrd", "{t},{v}", TIMES, totals)
    else:
        content = netcdf({"ssrd": ("J m**-2", totals)}, packed=form == "packed")
    found = look(content, "solar")
    assert (found["times"], found["values"]) == (TIMES[:-1], pytest.approx(np.roll(SUN, -shift)[1:], abs=0.3))


def test_bounds_give_each_means_interval(look, netcdf):
    found = look(netcdf({"rsds": ("W m-2", SUN)}, time="time", bounds=True), "solar")
    assert (found["times"][1], found["values"]) == (TIMES[0], pytest.approx(SUN))


def test_what_cannot_be_read(look, netcdf):
    whole, classic = netcdf(WIND), netcdf(WIND, form="NETCDF3_CLASSIC")
    for content, message in (
        (whole[:2000], "cut short"),
        (classic[:-100], "cut short"),
        (zipped(a=classic[:-100]), "cut short"),
        (b"GRIB\0\0\0\2", "Ask the service for NetCDF"),
        (netcdf({"t2m": ("K", EAST)}), "no column holds wind speed"),
    ):
        with pytest.raises(GridstakeError, match=message):
            look(content)
