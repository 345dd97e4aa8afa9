"""From the rows of any format to one value an hour, with every row accounted for.

A reader yields observations: the `time` in UTC, the `value`, the `cause` for which the row is not
used, if any, and a `rank`, of which the highest at each time wins. Running totals become rates here, as one may run on
from file to file.
"""

import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import timedelta
from typing import NamedTuple

import polars as pl

from gridstake._core.errors import GridstakeError, listing, warn
from gridstake._series.quantities import SUNLIGHT, WIND, Quantity, Sky
from gridstake._series.sources import Series
from gridstake._series.tables import CAUSES
from gridstake._series.text.memo import remembered
from gridstake._series.text.sheet import MAX_ROWS, Place, Sheet
from gridstake._series.timing.registers import Amount, Registers
from gridstake._series.timing.times import LIKE_A_TIME

MAX_SPAN_YEARS = 200
HOUR = timedelta(hours=1)
_CAUSE = pl.Enum(list(CAUSES))
_TRIAL_STATION = "99999"
_MOST_TOTALS = 10
_OWN_TABLE_KEYS = ("column", "time_column", "station_column", "start", "clock_change", "timezone")


class Facts(NamedTuple):
    """How a source was read: what its files said, or the study in their place."""

    format: str = "table"
    column: str | None = None
    unit: str | None = None
    height_m: float | None = None
    height_from: str | None = None
    timezone: str | None = None
    stamps: str | None = None
    typical_year: bool = False
    modelled: bool = False
    credit: str | None = None

    @classmethod
    def of_station(cls, name: str, column: str, unit: str, stamps: str | None, credit: str | None = None) -> "Facts":
        """Of a weather station's reports, which close their hour in UTC, at the standard height."""
        return cls(name, column, unit, 10, "the format's standard", "UTC", stamps or "end", credit=credit)


class CompanionError(GridstakeError):
    """A file that comes with data and holds none. Beside a file that does, it is passed over."""


class OtherSeriesError(GridstakeError):
    """A table with no hourly values of the quantity. It is passed over if the files that are read cover its days."""


@dataclass(frozen=True)
class Reading:
    hours: pl.DataFrame
    """`time` and `value` for each hour that has one, in order."""
    rows: pl.DataFrame
    """For each year, the rows read, used and dropped by cause."""
    facts: Facts = field(default_factory=Facts)
    sky: Sky = field(default_factory=Sky)


def tally(found: Sequence[tuple[str | None, int | None, int]]) -> pl.DataFrame:
    """A row for each year, from counts of rows by their cause, which is None for those used, and their year."""
    years = sorted({year for _, year, _ in found}, key=lambda year: (year is None, year))
    columns = ["rows_read", "rows_used", *(f"dropped_{cause}" for cause in CAUSES)]
    counts = {year: dict.fromkeys(columns, 0) for year in years}
    for cause, year, count in found:
        counts[year]["rows_read"] += count
        counts[year][f"dropped_{cause}" if cause else "rows_used"] += count
    return pl.DataFrame([{"year": year, **row} for year, row in counts.items()])


def because(**tests: pl.Expr) -> pl.Expr:
    """The first of the named causes whose test holds."""
    return pl.coalesce(pl.when(test).then(pl.lit(cause, _CAUSE)) for cause, test in tests.items())


@dataclass
class Ledger:
    """Collects the observations of one source, file by file."""

    source: Series
    label: str
    """How messages name the source, such as `wind.leader`."""
    quantity: Quantity
    clock: str = "UTC"
    """The zone whose hours are averaged. Each is named by the UTC hour in which it starts."""
    sky: Sky = field(default_factory=Sky)
    passed_over: set[int] = field(default_factory=set)
    """The tables, counted as they were added, that `close` left out."""
    _parts: list[pl.LazyFrame] = field(default_factory=list)
    _places: list[Place] = field(default_factory=list)
    _editions: list[int | None] = field(default_factory=list)
    _metered: dict[int, tuple[str, Amount]] = field(default_factory=dict)
    _guessed: list[int] = field(default_factory=list)
    _rows: int = 0
    _undated: dict[str, int] = field(default_factory=lambda: {"other_station": 0, "not_data": 0})
    _stations: set[str] = field(default_factory=set)
    _warned: set[str] = field(default_factory=set)

    @contextmanager
    def assuming(self, sheet: Sheet, keys: Mapping[str, object], quantity: Quantity) -> Iterator[None]:
        """For one table, read `quantity`, and take a format's `keys` where the study sets none."""
        before = self.source, self.quantity
        unset = {key: value for key, value in keys.items() if getattr(self.source, key) is None}
        self.source = sheet.source = self.source.model_copy(update=unset)
        self.quantity = quantity
        try:
            yield
        finally:
            self.source, self.quantity = before

    def only_wind(self, sheet: Sheet, kind: str) -> str | None:
        """Refuse a weather station's file for anything but wind. Returns the study's unit, if it gives one."""
        if self.quantity is not WIND:
            raise sheet.error(
                1, f"this is a {kind} weather file, but {self.label} needs {self.quantity.noun}. Check `files`."
            )
        return getattr(self.source, "unit", None)

    def warn_unused(self, kind: str, *also: str, zone: str, but: str = "") -> None:
        """Say which of the study's keys a published format, with its fixed `zone` and columns, does not heed."""
        given = {key: getattr(self.source, key) for key in (*_OWN_TABLE_KEYS, *also) if key != but}
        unused = [f"`{key}`" for key, value in given.items() if value and (key, value) != ("timezone", zone)]
        if unused and kind not in self._warned:
            self._warned.add(kind)
            warn(f"{self.label}: {kind} files have a fixed layout and clock, so no use is made of {listing(unused)}.")

    def select(self, sheet: Sheet, columns: Mapping[str, int | None]) -> pl.DataFrame:
        """Read columns, null where the index is None. With a `station` column, keep one station's rows."""
        present = {name: index for name, index in columns.items() if index is not None}
        cells = self.gather(sheet, sheet.scan(present), by_station="station" in present)
        return cells.with_columns(pl.lit(None, pl.String).alias(name) for name in columns.keys() - present)

    def gather(self, sheet: Sheet, parts: Iterator[pl.DataFrame], *, by_station: bool = True) -> pl.DataFrame:
        cells = sheet.gather(self._of_station(sheet, parts) if by_station else parts)
        self._rows += cells.height
        if self._rows > MAX_ROWS:
            raise sheet.error(1, f"{self.label} passes {MAX_ROWS:,} rows here. Give fewer files.")
        return cells

    def _of_station(self, sheet: Sheet, parts: Iterable[pl.DataFrame]) -> Iterator[pl.DataFrame]:
        for part in parts:
            written = part["station"].drop_nulls().unique().to_list()
            # A repeated header or a total names no station, and has no time where the time belongs.
            dated = pl.col("time").str.contains(LIKE_A_TIME) if "time" in part.columns else True
            if len(written) > 1:
                written = part.filter(dated)["station"].drop_nulls().unique().to_list()
            ids = {text: _station_id(text) for text in written}
            self._stations |= set(ids.values())
            real = sorted(self._stations - {_TRIAL_STATION}) or [_TRIAL_STATION]
            if self.source.station is None and len(real) > 1:
                raise sheet.error(
                    part["line"][0], f"{self.label} has rows of stations {listing(real)}. Choose one with `station`."
                )
            several = len(real) > 1 or (self.source.station and not self._stations)
            if several and (unnamed := part.filter(pl.col("station").is_null()).filter(dated)).height:
                raise sheet.error(unnamed["line"][0], "this row names no station, in a table of several. Fill it in.")
            wanted = _station_id(self.source.station or real[0])
            others = [text for text, station in ids.items() if station != wanted]
            kept = part.filter(~pl.col("station").is_in(others).fill_null(False)) if others else part
            self._undated["other_station"] += part.height - kept.height
            yield kept

    def only(self, cells: pl.DataFrame, wanted: pl.Series) -> pl.DataFrame:
        """Leave out the rows of other channels, which count as those of other stations."""
        self._undated["other_station"] += cells.height - int(wanted.sum())
        return cells.filter(wanted)

    def without_notes(self, sheet: Sheet, cells: pl.DataFrame) -> pl.DataFrame:
        """Leave out repeated headers, comments, and totals under the table. A lost time is an error later."""
        dated = _like_times(cells["time"])
        if dated.all():
            return cells
        numeric = cells["value"].str.contains(r"^[-+]?[\d.,]+$").fill_null(False)
        below = dated.reverse().cum_sum().reverse() == 0
        totals = below & ((below & numeric).sum() <= _MOST_TOTALS)
        note = ~dated & (totals | ~numeric) if dated.any() else cells["time"].is_null()
        sheet.refuse_another_header(cells.filter(note))
        self._undated["not_data"] += int(note.sum())
        return cells.filter(~note)

    def add(
        self,
        sheet: Sheet,
        rows: pl.DataFrame | pl.LazyFrame,
        *,
        ends: bool,
        cause: pl.Expr | None = None,
        rank: pl.Expr | None = None,
        report: pl.Expr | None = None,
        edition: int | None = None,
        amount: Amount | None = None,
        guessed: bool = False,
    ) -> None:
        """Take `rows`, with their `line`, `time` and `value`. `ends` says that each time ends its interval.

        Rows that give their `minutes` are weighed by them. With an `amount`, `total` is each value as it was written,
        and `total_at` when. Of rows with the same time and `report`, a higher `rank` wins even if it cannot be used.
        A file of a later `edition` replaces those of earlier ones over all the time that it spans. One whose column
        was `guessed` gives way to those that name theirs.
        """
        present = rows.collect_schema().names()
        self._parts.append(
            rows.lazy().select(
                "line",
                "time",
                "value",
                *(name for name in ("minutes", "total", "total_at") if name in present),
                *([] if report is None else [report.alias("report")]),
                ends=pl.lit(ends),
                file=pl.lit(len(self._places), pl.Int32),
                cause=pl.lit(None, _CAUSE) if cause is None else cause,
                rank=(pl.lit(0) if rank is None else rank).cast(pl.Int32),
            )
        )
        if amount:
            self._metered[len(self._places)] = sheet.name, amount
        if guessed:
            self._guessed.append(len(self._places))
        self._places.append(sheet.place)
        self._editions.append(edition)

    def close(self) -> Reading:
        """Settle repeated times, and average what is left by hour."""
        if not self._parts:
            raise GridstakeError(f"{self.label}: {self._why_empty(None)}")
        rows = self._without_companions(pl.concat(self._parts, how="diagonal").collect(engine="in-memory"))
        if self._metered and self.source.cumulative is not False:
            rows = Registers(self.label, self._metered, self.source.cumulative, self.quantity.name in SUNLIGHT).read(
                rows
            )
        rows = self._judged(rows)
        if not rows["cause"].null_count():
            raise OtherSeriesError(f"{self.label}: {self._why_empty(rows)}")
        self._check_span(rows)
        rows = _latest_versions(self._latest_editions(rows))
        self._report_impossible(rows)
        usable = pl.col("cause").is_null()
        used = rows.filter(usable)
        if not (used["hour"].is_sorted() and used["time"].is_sorted()):
            used = used.sort("hour", "time")
        if used.is_empty():
            raise GridstakeError(f"{self.label}: {self._why_empty(rows)}")
        if (used["time"].diff() == timedelta(0)).any():
            rows = pl.concat([rows.filter(~usable), used := self._settle(used)])
            used = used.filter(usable)
        return Reading(_hourly_means(used).rename({"hour": "time"}), self._count(rows), sky=self.sky)

    def _without_companions(self, rows: pl.DataFrame) -> pl.DataFrame:
        """A table with no telling heading, for the same days as one that has one, holds something else."""
        if len(self._guessed) in (0, len(self._places)):
            return rows
        guessed, day = pl.col("file").is_in(self._guessed), pl.col("time").dt.date()
        shares = rows.with_columns(covered=day.is_in(day.filter(~guessed).implode())).filter(guessed)
        others = shares.group_by("file").agg(pl.mean("covered")).filter(pl.col("covered") > 0.5)["file"].sort()
        if others.len():
            names = listing((self._places[file].name for file in others), most=6)
            warn(f"{self.label}: passed over {names}, in which no column is named as {self.quantity.noun}.")
            self.passed_over = set(others)
        return rows.filter(~pl.col("file").is_in(others.implode()))

    def _judged(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Give each row its `hour`, and any cause that holds for every format."""
        value = pl.col("value")
        general = because(
            clock_change=pl.col("time").is_null(),
            no_value=value.is_null(),
            impossible=~value.is_between(*self.quantity.limits),
        )
        within = pl.col("time") - pl.duration(microseconds=pl.col("ends").cast(pl.Int64))
        if self.clock != "UTC":
            within -= pl.duration(minutes=within.dt.convert_time_zone(self.clock).dt.minute())
        return rows.with_columns(hour=within.dt.truncate("1h"), cause=pl.coalesce("cause", general))

    def _latest_editions(self, rows: pl.DataFrame) -> pl.DataFrame:
        """An edition may correct, flag or withdraw a value, so nothing within its span is kept from an earlier one."""
        if len(set(filter(None, self._editions))) < 2:
            return rows
        edition, time = (
            pl.col("file").replace_strict(dict(enumerate(self._editions)), return_dtype=pl.Int32),
            pl.col("time"),
        )
        spans = rows.group_by("file").agg(edition=edition.first(), first=time.min(), last=time.max()).drop_nulls()
        older = pl.any_horizontal(
            (edition < its) & time.is_between(first, last) for _, its, first, last in spans.rows()
        )
        return rows.with_columns(cause=pl.coalesce(because(superseded=older), "cause"))

    def _settle(self, used: pl.DataFrame) -> pl.DataFrame:
        """At each time the highest rank wins, and its distinct values are averaged: never file order."""
        used = used.sort("time", "rank", "value", descending=[False, True, False])
        repeated = used["time"].is_duplicated()
        best = pl.col("rank") == pl.col("rank").max().over("time")
        values = pl.col("value").filter(pl.col("rank") == pl.col("rank").max()).unique(maintain_order=True)
        settled = used.filter(repeated).with_columns(
            cause=because(superseded=~best, repeated=~pl.col("time").is_first_distinct()),
            value=values.mean().over("time"),
            differs=values.len().over("time") > 1,
        )
        if (clashes := settled.filter("differs", pl.col("cause").is_null())).height:
            warn(
                f"{self.label}: {clashes.height:,} times have rows that disagree, the first at "
                f"{self._place(clashes)}. Each took the mean of its distinct values."
            )
        return pl.concat([used.filter(~repeated), settled.drop("differs")]).sort("hour", "time")

    def _count(self, rows: pl.DataFrame) -> pl.DataFrame:
        found = rows.group_by("cause", year=pl.col("hour").dt.year()).len()
        counts = [*found.iter_rows(), *((cause, None, n) for cause, n in self._undated.items() if n)]
        return tally(counts)

    def _place(self, rows: pl.DataFrame) -> str:
        return self._places[rows["file"][0]].at(rows["line"][0])

    def _why_empty(self, rows: pl.DataFrame | None) -> str:
        if self.source.station and self._stations and _station_id(self.source.station) not in self._stations:
            return (
                f"no row is of station {self.source.station}. Set `station` to one of "
                f"{listing(sorted(self._stations))}."
            )
        causes = [] if rows is None else rows["cause"].value_counts(sort=True).rows()
        dropped = listing(f"{count:,} rows {CAUSES[cause]}" for cause, count in causes) or "no rows of data"
        names = listing((place.name for place in self._places), most=3) or self.source.shown
        return f"{names} gave {dropped}. Check `files`, `column` and `unit`."

    def _check_span(self, rows: pl.DataFrame) -> None:
        time = pl.col("time")
        if rows.select(time.max() - time.min()).item() > timedelta(days=366 * MAX_SPAN_YEARS):
            stray = rows.drop_nulls("time").top_k(1, by=(time - time.median()).abs())
            raise GridstakeError(
                f"{self._place(stray)}: {stray['time'][0]:%Y-%m-%d} makes the record span more than "
                f"{MAX_SPAN_YEARS} years. Correct the date."
            )

    def _report_impossible(self, rows: pl.DataFrame) -> None:
        if (bad := rows.filter(pl.col("cause") == "impossible")).height:
            warn(
                f"{self.label}: {bad.height:,} impossible values count as missing, the first at {self._place(bad)}. "
                "If there are many, check `column` and `unit`."
            )


def _hourly_means(rows: pl.DataFrame) -> pl.DataFrame:
    """Of rows in order of their `hour`. Those that give their `minutes` are weighed by them."""
    if (rows["hour"].diff() > timedelta(0)).all():
        return rows.select("hour", "value")
    value = pl.col("value")
    mean = value.mean()
    if "minutes" in rows.columns and rows["minutes"].drop_nulls().n_unique() > 1:
        minutes = pl.col("minutes").fill_null(pl.col("minutes").mean()).fill_null(1)
        mean = pl.when(minutes.n_unique() > 1).then((value * minutes).sum() / minutes.sum()).otherwise(mean)
    return rows.group_by("hour", maintain_order=True).agg(value=mean)


def _latest_versions(rows: pl.DataFrame) -> pl.DataFrame:
    """Quality control may blank or flag a value, so a report's earlier version never stands in for its later one."""
    if "report" not in rows.columns or rows["rank"].n_unique() < 2:
        return rows
    replaced = pl.col("report").is_not_null() & (pl.col("rank") < pl.col("rank").max().over("time", "report"))
    return rows.with_columns(cause=pl.coalesce("cause", because(superseded=replaced)))


@remembered
def _like_times(text: pl.Series) -> pl.Series:
    return text.str.contains(LIKE_A_TIME).fill_null(False)


def _station_id(text: str) -> str:
    """00908, 908 and 908.0 are one station."""
    digits = text.replace(",", ".").removesuffix(".0")
    return str(int(digits)) if digits.isdecimal() else unicodedata.normalize("NFKC", text).casefold()
