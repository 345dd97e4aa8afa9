"""Loads, PV and prices, read and lined up on the hours that the loads cover."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from gridstake._arrays import Floats
from gridstake._calendar import HOURS_A_YEAR
from gridstake._errors import GridstakeError, suggestion, warn
from gridstake.inputs._example_solar import example_pv
from gridstake.inputs._series import read_series
from gridstake.leasing._example import example_loads, example_wholesale
from gridstake.study._leasing import Inputs, Profile

_MAX_YEARS = 5
_MAX_PV = 1.3
"""Cold, bright hours can pass the nameplate, but not by more than this."""


@dataclass(frozen=True)
class Profiles:
    hours: pl.DataFrame
    """`time` (UTC), `clock` (local), `pv` and `wholesale` for each hour of an unbroken period."""
    loads: Floats
    """kW, by user and hour."""


def read_profiles(inputs: Inputs, users: pl.DataFrame) -> Profiles:
    named = dict(users.unique("load", keep="first", maintain_order=True)["load", "place"].rows())
    series = {name: _read_load(inputs.loads, name, place) for name, place in named.items()}
    hours = _period(inputs.loads, pl.concat(rows["time"] for rows in series.values()))
    shapes = {
        name: _line_up(hours, rows, f"leasing.loads ({name})", inputs.max_gap_hours) for name, rows in series.items()
    }
    loads = np.array([_user_load(user, shapes[user["load"]]) for user in users.iter_rows(named=True)])
    if not loads.any():
        raise GridstakeError("leasing.loads: every load is 0 in every hour. Check the users' `load` and `annual_kwh`.")

    found = {}
    for key, source, example in (("pv", inputs.pv, example_pv), ("wholesale", inputs.wholesale, example_wholesale)):
        label = f"leasing.{key}"
        rows = _in_units(example() if source.synthetic else read_series(source, label).hours, source, label)
        if inputs.align == "calendar":
            rows = _by_calendar(hours, rows, label)
        found[key] = _line_up(hours, rows, label, inputs.max_gap_hours)
    return Profiles(hours.with_columns(pv=_checked_pv(hours, found["pv"]), wholesale=found["wholesale"]), loads)


def _clock(source: Profile) -> pl.Expr:
    zone = "UTC" if source.synthetic else source.zone().key
    return pl.col("time").dt.replace_time_zone("UTC").dt.convert_time_zone(zone).dt.replace_time_zone(None)


def _span(time: pl.Series) -> str:
    return f"{time[0]:%Y-%m-%d %H:%M} to {time[-1]:%Y-%m-%d %H:%M} UTC"


def _in_units(rows: pl.DataFrame, source: Profile, label: str) -> pl.DataFrame:
    rows = rows.with_columns(pl.col("value") * source.scale, clock=_clock(source))
    kept = rows if source.year is None else rows.filter(pl.col("clock").dt.year() == source.year)
    if kept.is_empty():
        raise GridstakeError(f"{label}: runs from {_span(rows['time'])}, with nothing in {source.year}. Change `year`.")
    return kept


def _read_load(source: Profile, name: str, place: str) -> pl.DataFrame:
    label = "leasing.loads"
    if source.synthetic:
        shapes = example_loads()
        if name not in shapes.columns[1:]:
            raise GridstakeError(f"{place}: the example has no load '{name}'. {suggestion(name, shapes.columns[1:])}")
        return _in_units(shapes.select("time", value=name), source, label)
    key = "station" if source.station_column else "column"
    if getattr(source, key):
        raise GridstakeError(
            f"{label}: each user's `load` names its {key}. Remove `{key}`, or for a long table set `station_column`."
        )
    try:
        return _in_units(read_series(source.model_copy(update={key: name}), label).hours, source, label)
    except GridstakeError as error:
        raise GridstakeError(f"{error} (Reading the load of the user at {place}.)") from error


def _period(source: Profile, times: pl.Series) -> pl.DataFrame:
    times = times.sort()
    time = pl.datetime_range(times[0], times[-1], "1h", eager=True)
    days = time.len() / 24
    if not 1 <= days <= 366 * _MAX_YEARS:
        raise GridstakeError(
            f"leasing.loads: runs from {_span(time)}. Give from a day to {_MAX_YEARS} years, or choose a `year`."
        )
    if abs(days - 365.25 * max(1, round(days / 365.25))) > 7:
        warn(
            f"leasing.loads: covers {days:,.0f} days, which are scaled to one year, so the seasons are out of "
            "proportion. Give whole years."
        )
    return pl.DataFrame({"time": time}).with_columns(clock=_clock(source))


def _by_calendar(hours: pl.DataFrame, rows: pl.DataFrame, label: str) -> pl.DataFrame:
    """`rows` moved to the hours of the period that have the same month, day and hour on their own clocks."""
    date = pl.col("clock").dt.strftime("%m-%d %H")
    dated = rows.group_by(date=date).agg(pl.col("value").mean(), years=pl.col("clock").dt.year().n_unique())
    if (dated["years"] > 1).sum() > 24:
        raise GridstakeError(f"{label}: runs from {_span(rows['time'])}, so dates come twice. Choose one `year`.")
    wanted = hours.select("time", date=date)
    if wanted["date"].str.starts_with("02-29").any() and not dated["date"].str.starts_with("02-29").any():
        warn(f"{label}: has no 29 February, so 28 February is used twice.")
        wanted = wanted.with_columns(pl.col("date").str.replace("02-29", "02-28"))
    moved = wanted.join(dated, on="date").sort("time")
    if moved.is_empty():
        raise GridstakeError(f"{label}: runs from {_span(rows['time'])}, and shares no date with the loads. Give more.")
    return moved


def _line_up(hours: pl.DataFrame, rows: pl.DataFrame, label: str, max_gap_hours: int) -> Floats:
    """A value for each hour of the period, with short gaps interpolated."""
    joined = hours.join(rows.select("time", "value"), on="time", how="left", maintain_order="left")
    missing = pl.col("value").is_null()
    gaps = joined.with_columns(run=missing.rle_id()).filter(missing).with_columns(length=pl.len().over("run"))
    if (long := gaps.filter(pl.col("length") > max_gap_hours)).height or gaps.height == hours.height:
        start, length = (long if long.height else gaps)["time", "length"].row(0)
        if rows["time"][0] < start < rows["time"][-1]:
            raise GridstakeError(
                f"{label}: has no values for {length:,} hours from {start:%Y-%m-%d %H:%M} UTC. "
                f"Fill them in, or raise `max_gap_hours` from {max_gap_hours}."
            )
        raise GridstakeError(
            f"{label}: does not line up with the loads. It runs from {_span(rows['time'])}, and they run from "
            f"{_span(hours['time'])}. Check each `timezone` and `year`; for PV or prices from another year or "
            "place, set `align: calendar`."
        )
    if gaps.height:
        warn(f"{label}: missing hours were interpolated ({gaps.height:,}, from {gaps['time'][0]:%Y-%m-%d %H:%M} UTC).")
    return joined["value"].interpolate().forward_fill().backward_fill().to_numpy()


def _user_load(user: dict[str, str | float | None], shape: Floats) -> Floats:
    if shape.min() < 0:
        raise GridstakeError(
            f"{user['place']}: load '{user['load']}' falls to {shape.min():g}. Give consumption, not net of PV."
        )
    if (energy := user["annual_kwh"]) is None:
        return shape
    if not shape.any():
        raise GridstakeError(f"{user['place']}: load '{user['load']}' is always 0. Name another, or clear annual_kwh.")
    return shape * float(energy) / (HOURS_A_YEAR * shape.mean())


def _checked_pv(hours: pl.DataFrame, pv: Floats) -> Floats:
    if not 0 < pv.max() <= _MAX_PV:
        raise GridstakeError(
            f"leasing.pv: peaks at {pv.max():,.4g}, but output per kW runs from 0 to 1. Check `column`, and set "
            "`scale` to 1 over the plant's size in the file's unit."
        )
    if (pv < 0).any():
        warn(f"leasing.pv: {(pv < 0).sum():,} negative values, down to {pv.min():.3g}, were taken as 0.")
    pv = np.maximum(pv, 0)
    if not 10 <= (peak := np.bincount(hours["clock"].dt.hour().to_numpy(), pv).argmax()) <= 14:
        warn(f"leasing.pv: output peaks at {peak}:00 on the loads' clock. Check each `timezone`, and `align`.")
    return pv


def load_rows(users: pl.DataFrame, profiles: Profiles) -> pl.DataFrame:
    """The loads as a long table, user by user."""
    rows = users.select("user").join(profiles.hours.select("time"), how="cross", maintain_order="left_right")
    return rows.with_columns(load_kw=profiles.loads.ravel())
