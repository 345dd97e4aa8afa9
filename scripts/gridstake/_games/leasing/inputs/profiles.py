"""Loads, PV and prices, read and lined up on the hours that the loads cover."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats
from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._core.errors import GridstakeError, suggestion, warn
from gridstake._games.leasing.inputs.example import example_loads, example_price, example_residents, example_wholesale
from gridstake._games.leasing.study import LOADS_KEY, SERIES_KEYS, Inputs, Profile
from gridstake._series.example.solar import example_pv
from gridstake._series.local import by_calendar, clock_zone, doubt_part_years, local_clock, pv_output, span
from gridstake._series.record import Record
from gridstake._series.study.feeds import member_name

_MAX_YEARS = 5
_MAX_PV = 1.3
"""Cold, bright hours can pass the nameplate, but not by more than this."""
_LEAST_PV = 0.2
_MAX_LOAD_KW = 1e8
_LEAST_LOAD_SHARE = 0.01
"""Of what all the sites could generate."""
_EXAMPLES: dict[str, Callable[[], pl.DataFrame]] = {
    "residents": example_residents,
    "pv": example_pv,
    "wholesale": example_wholesale,
    "ancillary_price": partial(example_price, 240 / HOURS_A_YEAR),
    "storage_fee": partial(example_price, 0.05),
}
_NOT_KW = re.compile(r"(?i)[(\[_](W|MW|GW)h?(?![a-z])")
_TO_KW = {"W": 1e-3, "MW": 1e3, "GW": 1e6}
_PRICES = ("wholesale", "ancillary_price", "storage_fee")


@dataclass(frozen=True)
class Profiles:
    hours: pl.DataFrame
    """`time` (UTC), `clock` (local), `pv` and the prices for each hour of an unbroken period."""
    loads: Floats
    """kW, by user and hour."""


def read_profiles(inputs: Inputs, users: pl.DataFrame, record: Record | None) -> Profiles:
    """A study whose series are all examples needs no `record`."""
    zone = "UTC" if inputs.loads.synthetic else clock_zone(inputs.stated_zone, "leasing.timezone")
    players = users.head(-1) if inputs.residents else users
    series = {
        name: _in_units(rows, inputs.loads, zone, member_name(LOADS_KEY, name))
        for name, rows in _loads(inputs, players, record).items()
    }
    hours = _period(pl.concat(rows["time"] for rows in series.values())).with_columns(clock=local_clock(zone))
    shapes = {
        name: _line_up(hours, rows, member_name(LOADS_KEY, name), inputs.max_gap_hours) for name, rows in series.items()
    }
    beside = partial(_beside, hours, inputs, record)
    by_user = [shapes[name] for name in players["load"]]
    if inputs.residents:
        by_user.append(beside("residents"))
    loads = np.array(list(map(_user_load, users.iter_rows(named=True), by_user)))
    if not loads.any():
        raise GridstakeError("leasing.loads: every load is 0 in every hour. Check the users' `load` and `annual_kwh`.")

    if loads.max() > _MAX_LOAD_KW:
        raise GridstakeError(
            f"{users['place'][int(loads.max(axis=1).argmax())]}: the load peaks at {loads.max():.3g} kW, and the limit "
            f"is {_MAX_LOAD_KW / 1e6:g} GW. Check `scale` and `annual_kwh`."
        )

    pv = beside("pv")
    if not 0 < pv.max() <= _MAX_PV:
        raise GridstakeError(
            f"leasing.pv: peaks at {pv.max():,.4g}, but output per kW runs from 0 to 1. Check `column`, and set "
            "`scale` to 1 over the plant's size in the file's unit."
        )
    if pv.max() < _LEAST_PV:
        warn(f"leasing.pv: peaks at only {pv.max():.3g} kW per kW installed. Check `scale`.")
    pv = pv_output(hours["clock"], pv, "leasing.pv")
    if (used := loads.sum()) < _LEAST_LOAD_SHARE * (made := pv.sum() * users["area_m2"].dot(users["utilisation"])):
        warn(
            f"leasing.loads: the users need only {used / made:.2%} of what their sites could generate. Check that "
            "loads are in kW, or set `scale`; and that `annual_kwh` is in kWh."
        )
    return Profiles(hours.with_columns(pv=pv, **_prices(hours, inputs, beside)), loads)


def doubt_headings(inputs: Inputs, users: pl.DataFrame, series: pl.DataFrame) -> None:
    """Loads are taken as kW whatever their heading says, unless the study scales them. `series` is that table."""
    unscaled = users.filter(pl.col("annual_kwh").is_null())["load"]
    sources = {member_name(LOADS_KEY, load): (LOADS_KEY, inputs.loads) for load in unscaled}
    if inputs.residents and inputs.residents.annual_kwh is None:
        sources[SERIES_KEYS["residents"]] = SERIES_KEYS["residents"], inputs.residents
    told = set()
    for name, heading in series.filter(pl.col("series").is_in(list(sources)))["series", "column"].rows():
        (key, source), unit = sources[name], _NOT_KW.search(heading or "")
        if unit and source.scale == 1 and key not in told:
            told.add(key)
            warn(f"{key}: '{heading}' is taken to be in kW. Set `scale: {_TO_KW[unit[1].upper()]:g}` if it is not.")


def _prices(hours: pl.DataFrame, inputs: Inputs, beside: Callable[[str], Floats]) -> dict[str, Floats]:
    """Each price per kWh, which is 0 where the study gives no series."""
    prices = dict.fromkeys(_PRICES, np.zeros(hours.height))
    for name in _PRICES:
        if source := getattr(inputs, name):
            prices[name] = beside(name) / source.kwh
    if (below := hours["time"].filter(prices["storage_fee"] < 0)).len():
        raise GridstakeError(
            f"leasing.storage.hourly_fee: is negative at {below[0]:%Y-%m-%d %H:%M} UTC, which would pay the operator "
            "to charge and discharge at once. Give 0 or more."
        )
    return prices


def _beside(hours: pl.DataFrame, inputs: Inputs, record: Record | None, name: str) -> Floats:
    """Another series in each of the loads' hours. An example has no place or year, so it goes by the calendar."""
    source, label = getattr(inputs, name), SERIES_KEYS[name]
    if source.synthetic:
        rows = _in_units(_EXAMPLES[name](), source, "UTC", label)
    else:
        assert record
        rows = _in_units(record.series(label), source, inputs.own_zone(source), label)
    if source.synthetic or inputs.align == "calendar":
        laid = hours.select("time", value=by_calendar(hours["clock"], rows, label)).drop_nulls()
        if laid.is_empty():
            raise GridstakeError(f"{label}: {span(rows['clock'])}, and shares no date with the loads. Give more.")
        rows = laid
    return _line_up(hours, rows, label, inputs.max_gap_hours)


def _span(time: pl.Series) -> str:
    return f"{time[0]:%Y-%m-%d %H:%M} to {time[-1]:%Y-%m-%d %H:%M} UTC"


def _in_units(rows: pl.DataFrame, source: Profile, zone: str, label: str) -> pl.DataFrame:
    rows = rows.with_columns(pl.col("value") * source.scale, clock=local_clock(zone))
    kept = rows if source.year is None else rows.filter(pl.col("clock").dt.year() == source.year)
    if kept.is_empty():
        raise GridstakeError(f"{label}: {span(rows['clock'])}, with nothing in {source.year}. Change `year`.")
    return kept


def _loads(inputs: Inputs, players: pl.DataFrame, record: Record | None) -> dict[str, pl.DataFrame]:
    """The `time` and `value` of each load that a user names."""
    names = players["load"].unique(maintain_order=True)
    if not inputs.loads.synthetic:
        assert record
        found = record.several(member_name(LOADS_KEY, name) for name in names)
        return {name: found[member_name(LOADS_KEY, name)] for name in names}
    shapes = example_loads()
    for name, place in players.filter(~pl.col("load").is_in(shapes.columns[1:]))["load", "place"].rows():
        raise GridstakeError(f"{place}: the example has no load '{name}'. {suggestion(name, shapes.columns[1:])}")
    return {name: shapes.select("time", value=name) for name in names}


def _period(times: pl.Series) -> pl.DataFrame:
    times = times.sort()
    time = pl.datetime_range(times[0], times[-1], "1h", eager=True)
    days = time.len() / 24
    if not 1 <= days <= 366 * _MAX_YEARS:
        raise GridstakeError(
            f"leasing.loads: runs from {_span(time)}. Give from a day to {_MAX_YEARS} years, or choose a `year`."
        )
    doubt_part_years(days, "leasing.loads")
    return pl.DataFrame({"time": time})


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


def load_rows(users: pl.DataFrame, profiles: Profiles) -> pl.DataFrame:
    """The loads as a long table, user by user."""
    rows = users.select("user").join(profiles.hours.select("time"), how="cross", maintain_order="left_right")
    return rows.with_columns(load_kw=profiles.loads.ravel())
