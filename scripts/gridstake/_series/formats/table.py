"""A table of one quantity over time: long or wide, in any zone, at any step up to an hour.

This reads a user's own tables, and those of any published format that can say what it knows as a `Stated`.
"""

import itertools
import math
import re
from datetime import timedelta

import polars as pl

from gridstake._core.errors import counted, listing, warn
from gridstake._series.formats.columns import value_columns
from gridstake._series.formats.directions import direction_column, one_direction
from gridstake._series.formats.stamps import Timed, clashes, timed
from gridstake._series.formats.stated import Stated
from gridstake._series.formats.units import Measure, measure, unit_column
from gridstake._series.ledger import HOUR, Facts, Ledger, OtherSeriesError, because
from gridstake._series.quantities import GHI, IN_PLANE, OUTPUT, PRICE, SHARE, WIND
from gridstake._series.text.memo import remembered
from gridstake._series.text.numbers import numbers
from gridstake._series.text.preamble import preamble_height
from gridstake._series.text.sheet import Sheet, plain
from gridstake._series.text.units import height_of
from gridstake._series.timing.across import unfolded, upright
from gridstake._series.timing.columns import TimeColumns, time_columns
from gridstake._series.timing.lengths import inferred_minutes, usual_step
from gridstake._series.timing.parts import as_date_and_clock

_VALUES = ("value", "value_2", "value_3", "value_4")
_SENTINELS = [-999999.0, -99999.0, -9999.99, -9999.9, -9999.0, -999.99, -999.9, -999.0]
_HIGH_SENTINELS = [99.0, 99.9, 99.99, 999.0, 999.9, 999.99, 9999.0, 9999.9, 9999.99, 99999.0, 999999.0]
_STATION = ("station", "station_id", "station_name", "src_id", "site", "site_id", "site_name", "location", "id")


def recognises(_: Sheet) -> bool:
    return True


def read(sheet: Sheet, ledger: Ledger, stated: Stated = Stated()) -> Facts:  # noqa: B008
    if turned := upright(sheet):
        return read_stated(turned, ledger, stated)
    sheet.find_header()
    return read_stated(sheet, ledger, stated)


def read_stated(sheet: Sheet, ledger: Ledger, stated: Stated) -> Facts:
    """Add the rows of a table whose header is known to `ledger`."""
    named = sheet.find(ledger.source.column) if ledger.source.column else None
    sunlight = ledger.quantity is GHI and named in sheet.matching("irradiance|w_m_?2")
    plant = stated.rated_mw if ledger.quantity in (SHARE, GHI) and not sunlight else None
    with ledger.assuming(sheet, stated.keys, OUTPUT if plant else ledger.quantity):
        source = ledger.source
        times = TimeColumns() if source.start else time_columns(sheet, source, stated.times)
        station = _station_column(sheet, ledger)
        known = () if source.column else stated.columns.get(ledger.quantity.name, ())
        if times.across:
            if source.station and station is None:
                raise sheet.error(sheet.body, f"no column names station {source.station}. Set `station_column`.")
            columns = [min(times.across.labels)]
        else:
            columns = [*known] or value_columns(
                sheet, ledger, [*times.by_name().values(), station], wide=station is None
            )
        if station is not None and plain(sheet.header[station]) == "id" and not source.station:
            station = None  # As often the number of a row as of a station.
        cells = _cells(sheet, ledger, stated, times, columns, station)
        is_named = any(columns[0] in sheet.matching(words) for words in ledger.quantity.words)
        guessed = not (is_named or known or len(columns) > 1 or times.across or source.column or source.station)
        cells, unit = measure(sheet, ledger, columns[0], cells, guessed=guessed)
        value = _values(sheet, ledger, stated, cells, len(columns)) * (unit.factor / (plant or 1))
        found = timed(sheet, ledger, stated, times, cells.with_columns(value=value))
        _add(sheet, ledger, found, unit, one_station=station is None, guessed=guessed)
    in_plane = ledger.quantity is GHI and columns[0] in sheet.matching(IN_PLANE)
    ledger.sky = stated.sky._replace(
        measure="share" if plant else "poa" if in_plane else stated.sky.measure,
        centre_minutes=_centre(found.rows["time"].drop_nulls().head(200), found.stamps),
        unit_assumed=unit.assumed,
    )
    height = _height(sheet, ledger, stated, columns[0]) if ledger.quantity is WIND else (None, None)
    last = [max(times.across.labels)] if times.across else []
    name = (" to " if last else " and ").join(sheet.names[column] for column in (*columns, *last))
    return Facts(
        stated.format,
        name,
        unit.name or None,
        *height,
        found.clock,
        found.stamps,
        found.typical,
        stated.modelled,
        stated.credit,
    )


def _cells(
    sheet: Sheet, ledger: Ledger, stated: Stated, times: TimeColumns, columns: list[int], station: int | None
) -> pl.DataFrame:
    """A row for each value, as text, with its time as `as_date_and_clock` gives it."""
    source, across, parts = ledger.source, times.across, len(times.parts)
    wanted = {"station": station, "proof": stated.only_where, "unit": unit_column(sheet), **times.by_name()}
    wanted["direction"] = None if source.station or (across and source.column) else direction_column(sheet)
    wanted |= dict(zip(_VALUES, columns, strict=False))
    if across:
        wanted |= {str(column): column for column in across.labels}
        # Where a row is a day of one channel, `column` names the channel.
        wanted["channel"] = _column_that_holds(sheet, source.column) if source.column else None
        if source.column and wanted["channel"] is None:
            raise sheet.error(sheet.body, f"each row is a day, and none is named '{source.column}'. Remove `column`.")
    cells = ledger.select(sheet, {name: column for name, column in wanted.items() if column is not None})
    if not parts:
        return cells
    cells = ledger.without_notes(sheet, cells)
    if "direction" in cells.columns:
        cells = one_direction(ledger, cells)
    if stated.year:
        year = pl.lit(str(source.typical_year or stated.year))
        cells, parts = cells.drop("t3", strict=False).with_columns(time=year, t1="time", t2="t1", t3="t2"), 4
    cells = as_date_and_clock(cells, parts, dates_only=across is not None)
    if across and source.column:
        cells = ledger.only(cells, (cells["channel"].str.to_lowercase() == source.column.lower()).fill_null(False))
    return unfolded(sheet, cells, across) if across else cells


def _column_that_holds(sheet: Sheet, name: str) -> int | None:
    rows = itertools.islice(sheet.opening_rows(), 400)
    found = {i for row in rows for i, cell in enumerate(row) if cell.lower() == name.lower()}
    labels = [i for i in found if sheet.is_text(i) or len(name) > 5]  # A short number may as well be a reading.
    return labels[0] if len(labels) == 1 else None


def _values(sheet: Sheet, ledger: Ledger, stated: Stated, cells: pl.DataFrame, count: int) -> pl.Series:
    parts = [numbers(sheet, cells, name) for name in _VALUES[:count]]
    parts = [
        part.replace(stated.missing, None) if stated.missing else _without_sentinels(part, ledger, stated)
        for part in parts
    ]
    if stated.only_where is not None:
        proof = cells.with_columns(pl.col("proof").str.to_lowercase().replace({"false": "0", "true": "1"}))
        parts[0] = parts[0].set((numbers(sheet, proof, "proof") == 0).fill_null(False), None)
    if count > 1 and ledger.quantity is WIND:
        return (parts[0] ** 2 + parts[1] ** 2).sqrt()
    return sum(parts[1:], parts[0])


def _without_sentinels(values: pl.Series, ledger: Ledger, stated: Stated) -> pl.Series:
    """9999 means missing in a column of speeds, but is a real demand among others like it. A price can be anything."""
    if ledger.quantity is PRICE:
        return values.replace([mark for mark in _SENTINELS if mark <= -9999], None)
    values = values.replace(_SENTINELS, None)
    if not (values >= _HIGH_SENTINELS[0]).any():
        return values
    nines = values.is_in(_HIGH_SENTINELS if stated.format == "table" or ledger.quantity is WIND else [])
    others = values.filter(~nines)
    for sentinel in values.filter(nines).unique().sort():
        # A 99 is ordinary enough that it must also stand above every other value.
        if not others.is_between(0.9 * sentinel, 1.1 * sentinel if sentinel > 100 else math.inf).any():
            found = counted(int((values == sentinel).sum()), "value")
            warn(f"{ledger.label}: {sentinel:g} lies far from the rest, so it is read as missing, in {found}.")
            values = values.replace(sentinel, None)
    return values


def _add(sheet: Sheet, ledger: Ledger, found: Timed, unit: Measure, *, one_station: bool, guessed: bool) -> None:
    rows, step, ends = found.rows, usual_step(found.rows["time"]), found.stamps == "end"
    if (twice := clashes(rows)).height > max(2, rows.height / 5) and (one_station or _names_of_rows(sheet, ledger)):
        names = _names_of_rows(sheet, ledger)
        which = f", which may be {listing(names, most=4).replace(' and ', ' or ')}" if names else ""
        raise sheet.error(
            twice["line"][0],
            f"{twice['time'][0]:%Y-%m-%d %H:%M} has several values, as do {twice.height - 1:,} more rows. If the table "
            f"holds several stations or channels, set `station` and `station_column`{which}; or check `time_column`.",
        )
    if step and step > HOUR + timedelta(minutes=1):
        message = f"the rows are {step} apart. Give a table with a row at least every hour."
        raise OtherSeriesError(str(sheet.error(rows["line"][0], message)))
    stated = "minutes" in rows.columns
    rows = rows.with_columns(stray=False if stated else _strays(rows["time"]))
    if unit.amount:
        # A total is read at its stamp, or at the end of its row's interval.
        at = pl.col("time") + pl.duration(minutes=pl.col("minutes").fill_null(0)) if stated and not ends else "time"
        rows = rows.with_columns(total="value", total_at=at)
    if unit.energy:
        rows = _as_power(sheet, ledger, rows, ends=ends)
    elif unit.energy is None and (step or HOUR) < HOUR:
        warn(
            f"{ledger.label}: rows under an hour apart were read as power, and averaged. Set `unit` to kW to confirm "
            "that, or to kWh if each is the energy of its step."
        )
    ledger.add(sheet, rows, ends=ends, cause=because(not_hourly=pl.col("stray")), amount=unit.amount, guessed=guessed)


def _as_power(sheet: Sheet, ledger: Ledger, rows: pl.DataFrame, *, ends: bool) -> pl.DataFrame:
    """Divide each row's energy by its own length."""
    stated = rows["minutes"] if "minutes" in rows.columns else None
    if stated is None or stated.has_nulls():
        inferred = inferred_minutes(rows.with_columns(time=pl.when(~pl.col("stray")).then("time")), ends=ends)
        rows = rows.with_columns(minutes=(inferred if stated is None else stated.fill_null(inferred)).fill_null(60))
        if stated is None and (steps := inferred.drop_nulls().unique().sort()).len() > 1:
            warn(
                f"{ledger.label}: the rows are {listing(f'{step:g}' for step in steps)} minutes apart at different "
                "times. Each one's energy was spread over its own step."
            )
    if (long := rows.filter(pl.col("minutes") > 60)).height:
        warn(
            f"{ledger.label}: rows that span over an hour count as missing. There are {long.height:,}, the first at "
            f"{sheet.place.at(long['line'][0])}."
        )
    return rows.with_columns(
        pl.col("value") / (pl.col("minutes") / 60), stray=pl.col("stray") | (pl.col("minutes") > 60)
    )


def _names_of_rows(sheet: Sheet, ledger: Ledger) -> list[str]:
    """The columns of words that differ among the first rows of the station, and so may tell its series apart."""
    station, rows = ledger.source.station, list(itertools.islice(sheet.opening_rows(), 400))
    rows = [row for row in rows if not station or station.lower() in map(str.lower, row)]
    varied = [i for i in range(len(sheet.header)) if 1 < len({tuple(row[i : i + 1]) for row in rows}) <= len(rows) / 2]
    flags = sheet.matching("flag|status|quality")
    return [f"'{sheet.names[i]}'" for i in varied if sheet.is_text(i) and i not in (*flags, *sheet.dated_columns())]


@remembered
def _strays(time: pl.Series) -> pl.Series:
    """In an hourly table, the lone rows at another minute, such as a daily value at 23:59."""
    times = time.drop_nulls().unique().sort()
    odd = times.filter(times.dt.minute() != times.dt.minute().mode().min()) if usual_step(time) == HOUR else times[:0]
    # A run of such rows is a spell at another step or minute, and is kept.
    apart = odd.diff() > HOUR
    return time.is_in(odd.filter(apart.fill_null(True) & apart.shift(-1).fill_null(True)).implode()).fill_null(False)


@remembered
def _centre(time: pl.Series, stamps: str) -> float:
    """How many minutes into its UTC hour the middle of a measurement lies."""
    if time.is_empty():
        return 30
    minutes = time.dt.minute() + time.dt.second() / 60
    half_step = (usual_step(time) or HOUR) / timedelta(minutes=2)
    placed = minutes.replace(0, 60) if stamps == "end" else minutes
    return (
        float(placed.unique().sort().to_numpy().mean()) + {"start": half_step, "end": -half_step, "instant": 0}[stamps]
    )


def _station_column(sheet: Sheet, ledger: Ledger) -> int | None:
    source = ledger.source
    found = sheet.require(source.station_column) if source.station_column else sheet.find(*_STATION)
    if source.station and not source.station_column and not sheet.matching(plain(source.station)):
        holder = _column_that_holds(sheet, source.station)
        found = found if holder is None else holder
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
