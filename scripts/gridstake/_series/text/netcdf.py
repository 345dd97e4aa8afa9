"""One place's series from a NetCDF file that follows the CF conventions, rewritten as CSV.

Under a first line that says NetCDF and gives the place, three rows hold each column's name, unit and description.
"""

import itertools
import mmap
from typing import Any

import numpy as np
import polars as pl

from gridstake._core.errors import GridstakeError, warn
from gridstake._series.sources import Source
from gridstake._series.text.typed import csv_of, cut_short

MOST_COLUMNS = 1000
_MOST_VALUES = 200_000_000
_AXES = {"latitude": ("lat", "xlat", "degrees_north"), "longitude": ("lon", "xlon", "xlong", "degrees_east")}
_NEAR_DEGREES = 0.5
"""A lone point serves for a place this far from it."""
_SECONDS = {"d": 86_400, "h": 3600, "m": 60, "s": 1}
_ROUND_SECONDS = (1, 60, 300, 600, 1800)
Variable = Any
"""A `netCDF4.Variable`, which unpacks its values and masks those that are missing."""


def as_csv(name: str, content: bytes | mmap.mmap, source: Source) -> bytes:
    import netCDF4

    try:
        # From a path, the library would make up zeros for the lost end of a classic file.
        with netCDF4.Dataset("in memory", memory=content) as file:
            return _table(name, file.variables, source)
    except (OSError, RuntimeError, IndexError) as error:
        raise cut_short(name) from error


def _table(name: str, variables: dict[str, Variable], source: Source) -> bytes:
    time = _time_axis(name, variables)
    place, point = _point(name, variables, source)
    bounds = variables.get(getattr(time, "bounds", ""))
    if bounds is not None and bounds.shape == (*time.shape, 2):
        stamps = {"start": _stamps(name, time, bounds[..., 0]), "end": _stamps(name, time, bounds[..., 1])}
    else:
        stamps = {"time": _stamps(name, time, time[:])}
    headings, columns = dict.fromkeys(stamps, ("UTC", "")), list(stamps.values())
    for variable in variables.values():
        is_series = set(time.dimensions) <= set(variable.dimensions) and np.issubdtype(variable.dtype, np.number)
        if is_series and variable is not bounds and " since " not in str(getattr(variable, "units", "")):
            for column, about, values in _columns(name, variable, variables, time.dimensions, point):
                headings[column] = str(getattr(variable, "units", "")), about
                columns.append(pl.Series(values, nan_to_null=True))
    if len(headings) == len(stamps):
        raise GridstakeError(f"{name}: no variable in this NetCDF file changes with time. Give an hourly series.")
    rows = pl.DataFrame(dict(zip(headings, columns, strict=True)))
    title = ",".join(["NetCDF", *(f"{axis} {degrees:.6g}" for axis, degrees in place.items())])
    body = rows.write_csv(include_header=False, datetime_format="%Y-%m-%d %H:%M:%S")
    return f"{title}\n{csv_of(headings)}{body}".encode()


def _time_axis(name: str, variables: dict[str, Variable]) -> Variable:
    """A forecast has the time of its run too, and `valid_time` is the one that its values are for."""
    found = {key: v for key, v in variables.items() if " since " in str(getattr(v, "units", "")) and v.dimensions}
    if not found:
        raise GridstakeError(f"{name}: this file has no time in CF's form, such as 'hours since 1900'. Give it as CSV.")
    return next((found[key] for key in ("valid_time", "time") if key in found), next(iter(found.values())))


def _stamps(name: str, time: Variable, counts: Any) -> pl.Series:
    import netCDF4

    calendar = getattr(time, "calendar", "standard")
    if np.ma.is_masked(counts):
        raise cut_short(name)
    try:
        counts, units = np.ravel(np.ma.getdata(counts)), time.units
        if units.startswith("nanoseconds"):
            counts, units = counts // 1000, units.replace("nano", "micro", 1)
        dates: Any = netCDF4.num2date(counts.astype(float) if counts.dtype.kind == "f" else counts, units, calendar)
        # A model's calendar may lack leap days, so its dates are taken by name and not by count.
        stamps = pl.Series([date.isoformat() for date in dates], dtype=pl.String).str.to_datetime(
            "%Y-%m-%dT%H:%M:%S%.f"
        )
    except (ValueError, OverflowError, pl.exceptions.PolarsError) as error:
        raise GridstakeError(
            f"{name}: its times, in '{time.units}' on the {calendar} calendar, are not real dates. Convert them first."
        ) from error
    # Days since 1900 in single precision are good to a few minutes only.
    blur = np.spacing(np.abs(counts).max(initial=0)) if counts.dtype == np.float32 else 0
    blur *= _SECONDS.get(units[0].lower(), 1)
    return stamps.dt.round(f"{next((step for step in _ROUND_SECONDS if step > blur), 3600)}s")


def _point(name: str, variables: dict[str, Variable], source: Source) -> tuple[dict[str, float], dict[str, int]]:
    """The place of the file's point that is nearest to the study's, and its index on each dimension."""
    axes = {
        axis: variable
        for axis, names in _AXES.items()
        for key, variable in variables.items()
        if {key.lower(), str(getattr(variable, "units", ""))} & {axis, *names} and not key.endswith(("bnds", "bounds"))
    }
    if len(axes) < 2:
        return {}, {}
    sizes = {key: size for axis in axes.values() for key, size in zip(axis.dimensions, axis.shape, strict=True)}
    spread = (
        np.ma.filled(axis[:].astype(float), np.nan).reshape(
            [n if key in axis.dimensions else 1 for key, n in sizes.items()]
        )
        for axis in axes.values()
    )
    north, east = np.broadcast_arrays(*spread)
    east = (east + 180) % 360 - 180
    latitude, longitude = getattr(source, "latitude", None), getattr(source, "longitude", None)
    if latitude is None or longitude is None:
        if north.size == 1:
            return {"latitude": north.item(), "longitude": east.item()}, dict.fromkeys(sizes, 0)
        if not hasattr(source, "latitude"):
            return {}, {}
        raise GridstakeError(
            f"{name}: holds {north.size:,} points, from {north.min():g} to {north.max():g} north and {east.min():g} to "
            f"{east.max():g} east. Set `latitude` and `longitude`."
        )

    def degrees_from(lat: float, lon: float) -> Any:
        return np.nan_to_num(np.hypot(north - lat, ((east - lon + 180) % 360 - 180) * np.cos(np.radians(lat))), nan=999)

    nearest = np.unravel_index(np.argmin(degrees_from(latitude, longitude)), north.shape)
    place = {"latitude": float(north[nearest]), "longitude": float(east[nearest])}
    spacing = np.sort(degrees_from(*place.values()), axis=None)[1] if north.size > 1 else 0
    if degrees_from(latitude, longitude)[nearest] > max(spacing, _NEAR_DEGREES):
        problem = (
            f"{name}: its nearest point to {latitude:g}, {longitude:g} is {place['latitude']:g}, {place['longitude']:g}"
            ". Check `latitude` and `longitude`: west and south are negative."
        )
        if north.size > 1:
            raise GridstakeError(problem)
        warn(problem)
    return place, dict(zip(sizes, map(int, nearest), strict=True))


def _columns(
    name: str, variable: Variable, variables: dict[str, Variable], along: tuple[str, ...], point: dict[str, int]
) -> list[tuple[str, str, np.ndarray]]:
    """The name, description and values of a column for each height, station or member that the variable has."""
    sizes = {key: size for key, size in zip(variable.dimensions, variable.shape, strict=True) if key not in point}
    others = [key for key in sizes if key not in (*along, "expver")]
    if np.prod([sizes[key] for key in others]) > MOST_COLUMNS or np.prod([*sizes.values()], dtype=float) > _MOST_VALUES:
        raise GridstakeError(f"{name}: {variable.name} has too many values for one place. Cut it down to your site.")
    values = variable[tuple(point.get(key, slice(None)) for key in variable.dimensions)]
    values = np.ma.filled(values if values.dtype == np.float32 else values.astype(float), np.nan)
    left = list(sizes)
    if "expver" in left and "expver" not in along:
        # Each hour is in just one of ERA5's final and preliminary runs.
        values = np.fmax.reduce(values, axis=left.index("expver"))
        left.remove("expver")
    values = values.transpose([left.index(key) for key in (*others, *along)])
    about = " ".join(str(getattr(variable, key, "")) for key in ("long_name", "standard_name")).strip()
    for height in (variables.get(key) for key in str(getattr(variable, "coordinates", "")).split()):
        if height is not None and not height.dimensions and height.name.startswith("height"):
            about += f" at {float(height[...]):g} m"
    labels = [_labels(variables.get(key), key, sizes[key]) for key in others]
    return [
        ("_".join([variable.name, *filter(None, label)]), " ".join(about.split()), series)
        for label, series in zip(
            itertools.product(*labels), values.reshape(-1, np.prod([sizes[k] for k in along])), strict=True
        )
    ]


def _labels(coordinate: Variable | None, dimension: str, size: int) -> list[str]:
    if (
        coordinate is not None
        and coordinate.shape == (size,)
        and getattr(coordinate, "units", "") in ("m", "meters", "metres")
    ):
        return [f"{metres:g}m" for metres in coordinate[:]]
    if size == 1:
        return [""]
    if coordinate is not None and coordinate.shape == (size,):
        return [str(value) for value in coordinate[:]]
    return [f"{dimension}{index}" for index in range(size)]
