"""Reads the record's series in jobs, and passes the readings on through Parquet."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import polars as pl

from gridstake._core.table import Table
from gridstake._series.ledger import Facts, Reading
from gridstake._series.read import read_feed
from gridstake._series.study.feeds import Feed
from gridstake._series.tables import READ_FACTS, READ_HOURS, READ_ROWS
from gridstake._series.text.memo import parsed_once


def ingest(feeds: Sequence[Feed], examples: Path | None) -> Iterator[tuple[Table, pl.DataFrame]]:
    """Each feed's hours, counts of rows, and facts. Feeds with the same keys are read once."""
    read: dict[object, Reading] = {}
    rows, facts = [], []
    with parsed_once():
        for feed in feeds:
            if synthetic := feed.source.synthetic:
                assert examples
                feed = feed.from_example(examples)
            if (keys := (feed.source, feed.clock, feed.signed)) not in read:
                read[keys] = read_feed(feed)
            reading, name = read[keys], pl.lit(feed.name).alias("series")
            yield READ_HOURS, reading.hours.with_columns(name)
            rows.append(reading.rows.with_columns(name))
            facts.append(reading.facts._asdict() | {"series": feed.name} | ({"credit": None} if synthetic else {}))
    if feeds:
        yield READ_ROWS, pl.concat(rows, how="vertical_relaxed")
        yield READ_FACTS, pl.DataFrame(facts, infer_schema_length=None)


def members(feeds: Sequence[Feed], roster: pl.DataFrame | None) -> list[Feed]:
    """`feeds`, with each that stands for several series replaced by those."""
    found = []
    for feed in feeds:
        if feed.by_roster:
            assert roster is not None
            rows = roster.filter(feed=feed.name).unique("heading", keep="first", maintain_order=True)
            found += [feed.member(*row) for row in rows["heading", "wanted_for"].rows()]
        else:
            found.append(feed)
    return found


def readings(hours: pl.DataFrame, rows: pl.DataFrame, facts: pl.DataFrame) -> dict[str, Reading]:
    """What `ingest` gave, by series."""
    its_hours, its_rows = _by_series(hours), _by_series(rows)
    return {
        name: Reading(its_hours[name], its_rows[name], Facts(*row))
        for name, *row in facts.select("series", *Facts._fields).rows()
    }


def _by_series(table: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """Each series was written in one piece, so its rows need no copying."""
    runs, rest = table["series"].rle().struct.unnest(), table.drop("series")
    return {
        name: rest[end - count : end] for (count, name), end in zip(runs.rows(), runs["len"].cum_sum(), strict=True)
    }
