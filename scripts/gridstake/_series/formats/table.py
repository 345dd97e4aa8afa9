"""A table of one quantity over time: long or wide, in any zone, at any step up to an hour.

This reads a user's own tables, and those of any published format that can say what it knows as a `Stated`.
"""

import math
import re
from datetime import timedelta

import polars as pl

from gridstake._core.errors import counted, warn
from gridstake._series.formats.columns import column_unit, value_columns
from gridstake._series.formats.stamps import Timed, clashes, step_hours, timed, usual_step
from gridstake._series.formats.stated import Stated
from gridstake._series.ledger import HOUR, Facts, Ledger, because
from gridstake._series.quantities import GHI, OUTPUT, PRICE, SHARE, VALUE, WIND, Unit
from gridstake._series.sources import Power
from gridstake._series.text.clock import TIME_PARTS, hours_across, time_columns
from gridstake._series.text.numbers import numbers
from gridstake._series.text.preamble import preamble_height
from gridstake._series.text.sheet import Sheet, plain
from gridstake._series.text.units import height_of

_SENTINELS = [-999999.0, -99999.0, -9999.99, -9999.9, -9999.0, -999.99, -999.9, -999.0]
_HIGH_SENTINELS = [99.0, 99.9, 99.99, 999.0, 999.9, 999.99, 9999.0, 9999.9, 9999.99, 99999.0, 999999.0]
_STATION = ("station", "station_id", "station_name", "src_id", "site", "site_id", "site_name", "location", "id")


def recognises(_: Sheet) -> bool:
    return True


def read(sheet: Sheet, ledger: Ledger) -> Facts:
    sheet.find_header()
    return read_stated(sheet, ledger, Stated())


def read_stated(sheet: Sheet, ledger: Ledger, stated: Stated) -> Facts:
    """Add the rows of a table whose header is known to `ledger`."""
    plant = stated.rated_mw if ledger.quantity in (SHARE, GHI) else None
    with ledger.assuming(sheet, stated.keys, OUTPUT if plant else ledger.quantity):
        source = ledger.source
        times = [] if source.start else _time_columns(sheet, ledger, stated)
        station = _station_column(sheet, ledger)
        across = hours_across(sheet) if len(times) == 1 and not source.column else {}
        known = () if source.column else stated.columns.get(ledger.quantity.name, ())
        columns = (
            [min(across)]
            if across
            else [*known] or value_columns(sheet, ledger, [*times, station], wide=station is None)
        )
        unit_name, unit = _unit(sheet, ledger, columns[0])
        if station is not None and plain(sheet.header[station]) == "id" and not source.station:
            station = None  # As often the number of a row as of a station.

        wanted = {"station": station, "proof": stated.only_where} | dict(zip(TIME_PARTS, times, strict=False))
        wanted |= dict(zip(("value", "second", "third"), columns, strict=False)) | {at: i for i, at in across.items()}
        cells = ledger.select(sheet, wanted)
        cells = ledger.without_notes(sheet, cells) if times else cells
        if across:
            cells = cells.drop("value").unpivot(list(across.values()), index=["line", "time"], variable_name="t1")
            cells = cells.sort("line", maintain_order=True)
        value = _values(sheet, ledger, stated, cells, len(columns)) * (unit.factor / (plant or 1))
        found = timed(sheet, ledger, stated, times, cells.with_columns(value=value), 2 if across else len(times))
        _add(sheet, ledger, found, energy=unit.energy if unit_name else None, one_station=station is None)
    ledger.sky = stated.sky._replace(measure="share" if plant else stated.sky.measure, centre_minutes=_centre(found))
    height = _height(sheet, ledger, stated, columns[0]) if ledger.quantity is WIND else (None, None)
    name = " and ".join(sheet.names[column] for column in columns)
    return Facts(
        stated.format,
        name,
        unit_name or None,
        *height,
        found.clock,
        found.stamps,
        found.typical,
        stated.modelled,
        stated.credit,
    )


def _time_columns(sheet: Sheet, ledger: Ledger, stated: Stated) -> list[int]:
    return time_columns(sheet, ledger.source) if ledger.source.time_column or stated.times is None else [*stated.times]


def _unit(sheet: Sheet, ledger: Ledger, column: int) -> tuple[str, Unit]:
    """A series of no particular quantity keeps its own unit. Its name is empty if it may be power or energy."""
    if ledger.quantity.name != VALUE.name:
        return column_unit(sheet, ledger, column)
    if not isinstance(ledger.source, Power):
        return "as given", Unit("", 1)
    named = [unit for unit, words in {"kW": "[km]?w", "kWh": "[km]?wh"}.items() if column in sheet.matching(words)]
    unit = ledger.source.unit or (named[0] if len(named) == 1 else "")
    return unit, Unit("", 1, energy=unit == "kWh")


def _values(sheet: Sheet, ledger: Ledger, stated: Stated, cells: pl.DataFrame, count: int) -> pl.Series:
    parts = [numbers(sheet, cells, name) for name in ("value", "second", "third")[:count]]
    parts = [
        part.replace(stated.missing, None) if stated.missing else _without_sentinels(part, ledger, stated)
        for part in parts
    ]
    if stated.only_where is not None:
        parts[0] = parts[0].set((numbers(sheet, cells, "proof") == 0).fill_null(False), None)
    if count > 1 and ledger.quantity is WIND:
        return (parts[0] ** 2 + parts[1] ** 2).sqrt()
    return sum(parts[1:], parts[0])


def _without_sentinels(values: pl.Series, ledger: Ledger, stated: Stated) -> pl.Series:
    """9999 means missing in a column of speeds, but is a real demand among others like it. A price can be anything."""
    if ledger.quantity is PRICE:
        return values.replace([mark for mark in _SENTINELS if mark <= -9999], None)
    values = values.replace(_SENTINELS, None)
    nines = values.is_in(_HIGH_SENTINELS if stated.format == "table" or ledger.quantity is WIND else [])
    others = values.filter(~nines)
    for sentinel in values.filter(nines).unique().sort():
        # A 99 is ordinary enough that it must also stand above every other value.
        if not others.is_between(0.9 * sentinel, 1.1 * sentinel if sentinel > 100 else math.inf).any():
            found = counted(int((values == sentinel).sum()), "value")
            warn(f"{ledger.label}: {sentinel:g} lies far from the rest, so it is read as missing, in {found}.")
            values = values.replace(sentinel, None)
    return values


def _add(sheet: Sheet, ledger: Ledger, found: Timed, *, energy: bool | None, one_station: bool) -> None:
    rows, step = found.rows, usual_step(found.rows)
    if one_station and (twice := clashes(rows)).height > max(2, rows.height / 5):
        raise sheet.error(
            twice["line"][0],
            f"{twice['time'][0]:%Y-%m-%d %H:%M} has several values, as do {twice.height - 1:,} more rows. "
            "If the table holds several stations, set `station` and `station_column`; or check `time_column`.",
        )
    if step and step > HOUR + timedelta(minutes=1):
        raise sheet.error(rows["line"][0], f"the rows are {step} apart. Give a table with a row at least every hour.")
    if energy:
        rows = rows.with_columns(pl.col("value") / step_hours(rows))
    elif energy is None and (step or HOUR) < HOUR:
        warn(
            f"{ledger.label}: rows under an hour apart were read as power, and averaged. Set `unit` to kW to confirm "
            "that, or to kWh if each is the energy of its step."
        )
    ledger.add(sheet, rows, ends=found.stamps == "end", cause=because(not_hourly=_strays(rows, step)))


def _strays(rows: pl.DataFrame, step: timedelta | None) -> pl.Expr:
    """In an hourly table, the lone rows at another minute, such as a daily value at 23:59."""
    if step != HOUR:
        return pl.lit(False)
    times = rows["time"].drop_nulls().unique().sort()
    odd = times.filter(times.dt.minute() != times.dt.minute().mode().min())
    # A run of such rows is a spell at another step or minute, and is kept.
    apart = odd.diff() > HOUR
    return pl.col("time").is_in(odd.filter(apart.fill_null(True) & apart.shift(-1).fill_null(True)).implode())


def _centre(found: Timed) -> float:
    """How many minutes into its UTC hour the middle of a measurement lies."""
    minutes = found.rows["time"].drop_nulls().head(200).dt.minute()
    if minutes.is_empty():
        return 30
    half_step = (usual_step(found.rows.head(200)) or HOUR) / timedelta(minutes=2)
    placed = minutes.replace(0, 60) if found.stamps == "end" else minutes
    return (
        float(placed.unique().to_numpy().mean()) + {"start": half_step, "end": -half_step, "instant": 0}[found.stamps]
    )


def _station_column(sheet: Sheet, ledger: Ledger) -> int | None:
    source = ledger.source
    found = sheet.require(source.station_column) if source.station_column else sheet.find(*_STATION)
    if source.station and found is None and source.column and plain(source.station) not in plain(source.column):
        warn(f"{ledger.label}: no column names a station, so no use is made of `station`. Set `station_column`.")
    if source.station and found is not None and source.start:
        raise sheet.error(sheet.body, "`start` needs a column for each station, not rows. Give the rows their times.")
    return found


def _height(sheet: Sheet, ledger: Ledger, stated: Stated, column: int) -> tuple[float | None, str | None]:
    """The height of a wind column, and where that comes from."""
    heading = sheet.header[column]
    if written := height_of(heading) or preamble_height(sheet):
        return written, "the file"
    if stated.standard_height_m:
        return stated.standard_height_m, "the format's standard"
    hinted = re.search(r"(?<!\d)([2-9]\d|[12]\d\d)(?!\d| ?min)", heading) or sheet.search("height") is not None
    return None, "hinted" if hinted else None
