"""From a user's files to the record."""

import hashlib
from collections.abc import Sequence
from typing import TYPE_CHECKING

from gridstake._core.cost import Cost
from gridstake._core.errors import GridstakeError
from gridstake._core.stage import Products, Task, stage
from gridstake._series.sources import MAX_FILES, Source
from gridstake._series.study.feeds import Feed, Uses, with_companions
from gridstake._series.study.turbine import CurveFile
from gridstake._series.tables import (
    ALL_CURVES,
    ALL_QUALITY,
    CALIBRATION,
    QUALITY,
    READ_FACTS,
    READ_HOURS,
    READ_ROWS,
    RECORD,
    ROSTER,
    SERIES,
    YIELD,
)

if TYPE_CHECKING:
    from gridstake._core.store.tables import Tables

_EXAMPLES = "example"
_MB_READ_A_SECOND, _SECONDS_PER_FILE = 10, 0.013
_MEMORY_PER_FILE_MB, _MOST_FILE_MEMORY_MB = 12, 1300
"""Large files are read a block at a time."""
_MEMORY_PER_SERIES_MB, _DISK_PER_SERIES_MB, _SECONDS_PER_SERIES = 20, 3, 0.2


def solve(
    feeds: Sequence[Feed], shared: Sequence[str], uses: Sequence[Uses], rosters: Sequence[Task] = ()
) -> list[Task]:
    """The last task makes the record. `shared` names the feeds that belong to no game.

    `rosters` say which series are wanted of the feeds that stand for several.
    """
    every = with_companions(feeds)
    parts = sorted({feed.example for feed in every if feed.source.synthetic})
    made_up = [example([], parts)] if parts else []
    by_files: dict[tuple[str, ...], list[Feed]] = {}
    for feed in every:
        by_files.setdefault(feed.source.files, []).append(feed)
    readings = []
    for files, its in by_files.items():
        sources = list(dict.fromkeys(feed.source for feed in its))
        # Named by its files, so that it outlasts changes to others.
        part = hashlib.sha256(ascii(files).encode()).hexdigest()[:12]
        before = made_up if sources[0].synthetic else rosters if any(feed.by_roster for feed in its) else []
        task = read(before, [feed.as_read() for feed in its])
        readings.append(task.reading(*sources).sized(reading_cost(*sources), part))
    many_mb = megabytes(*(feed.source for feed in feeds if feed.by_roster))
    cost = Cost(
        seconds=_SECONDS_PER_SERIES * len(every) + many_mb / _MB_READ_A_SECOND,
        memory_mb=250 + _MEMORY_PER_SERIES_MB * len(every) + _MEMORY_PER_FILE_MB * many_mb,
        disk_mb=_DISK_PER_SERIES_MB * len(feeds) + 2 * many_mb,
    )
    assembled = record([*readings, *rosters], [feed.as_stored() for feed in feeds], shared, uses)
    return [*made_up, *readings, assembled.reading(*curve_files(feeds)).sized(cost)]


def curve_files(feeds: Sequence[Feed]) -> list[CurveFile]:
    curves = dict.fromkeys(feed.site_turbine.curve for feed in feeds if feed.wind)
    return [curve for curve in curves if isinstance(curve, CurveFile)]


def megabytes(*sources: Source) -> float:
    """The size of their files. One that a host workflow has yet to make counts for nothing."""
    try:
        return sum(path.stat().st_size for path in {path for source in sources for path in source.paths()}) / 1e6
    except GridstakeError:
        return 0


def reading_cost(*sources: Source) -> Cost:
    size = megabytes(*sources)
    # More files than the limit are refused before any is read.
    counts = {files: source.count_files() for files, source in {each.files: each for each in sources}.items()}
    tables = sum(count for source in sources if (count := counts[source.files]) <= MAX_FILES)
    return Cost(
        seconds=size / _MB_READ_A_SECOND + _SECONDS_PER_FILE * tables + _SECONDS_PER_SERIES * len(sources),
        memory_mb=200 + min(_MEMORY_PER_FILE_MB * size, _MOST_FILE_MEMORY_MB) + _MEMORY_PER_SERIES_MB * len(sources),
    )


@stage()
def example(_: "Tables", parts: Sequence[str]) -> Products:
    """Write the synthetic series that the study asks for, wind as MIDAS files and demand as NESO's."""
    from gridstake._series.example.files import example_files

    return ((f"{_EXAMPLES}/{name}", content) for name, content in example_files(parts))


@stage(READ_HOURS, READ_ROWS, READ_FACTS)
def read(tables: "Tables", feeds: Sequence[Feed]) -> Products:
    """Read the series of one set of files into hours."""
    from gridstake._series.ingest import ingest, members

    tables.notes.synthetic = feeds[0].source.synthetic
    feeds = members(feeds, tables.read(ROSTER) if tables.has(ROSTER) else None)
    yield from ingest(feeds, tables.folder / _EXAMPLES)


@stage(RECORD, SERIES, ALL_QUALITY, QUALITY, YIELD, CALIBRATION, ALL_CURVES)
def record(tables: "Tables", feeds: Sequence[Feed], shared: Sequence[str], uses: Sequence[Uses]) -> Products:
    """Fill gaps, take each site to its net output, shape profiles, and check that each game's series overlap."""
    import polars as pl

    from gridstake._series.assemble import assemble
    from gridstake._series.ingest import members, readings

    feeds = members(feeds, tables.read(ROSTER) if tables.has(ROSTER) else None)
    found = assemble(feeds, readings(*map(tables.read, (READ_HOURS, READ_ROWS, READ_FACTS))), uses)
    yield from ((RECORD, rows) for rows in found.rows)
    yield SERIES, found.series
    yield ALL_QUALITY, found.quality
    if listed := [each.name for each in with_companions(feed for feed in feeds if feed.name in shared)]:
        yield QUALITY, found.quality.filter(pl.col("source").is_in(listed))
    for table, rows in (
        (YIELD, [(site, *step) for site, farm in found.farms.items() for step in farm.steps]),
        (CALIBRATION, [(site, *each) for site, farm in found.farms.items() for each in farm.calibrations]),
    ):
        if rows:
            yield table, pl.DataFrame(rows, table.names, orient="row", infer_schema_length=None)
    for site, farm in found.farms.items():
        if farm.curve is not None:
            yield ALL_CURVES, farm.curve.with_columns(site=pl.lit(site))
