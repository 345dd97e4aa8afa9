"""Reads one quantity from a source's files, whatever their formats, and passes over the notes that came with them."""

import contextlib
import itertools
import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import polars as pl

from gridstake._core.errors import GridstakeError, listing, warn
from gridstake._series.formats import FORMATS
from gridstake._series.ledger import CompanionError, Facts, Ledger, OtherSeriesError, Reading
from gridstake._series.quantities import VALUE, WIND, Quantity
from gridstake._series.sources import Series
from gridstake._series.study.sections import STANDARD_HEIGHT_M, WindSite
from gridstake._series.text import memo
from gridstake._series.text.files import Text, is_document, texts
from gridstake._series.text.sheet import Sheet
from gridstake._series.text.typed import records_as_csv
from gridstake._series.timing.times import LIKE_A_TIME, parse_times

_NOTES = re.compile(
    r"(?i)(meta_?dat[aeo]|m[eé]tadonn|notes?|info|about|sensors?|config\w*|legend|citation|manifest|datapackage|"
    r"codebook|disclaimer|beschreibung)[^/]*$"
)
_JSON = re.compile(rb'\s*(\[\s*)?\{\s*"')


def read_source(source: Series, label: str, quantity: Quantity, clock: str = "UTC") -> Reading:
    """Hourly means of `quantity`, over the hours of the zone `clock`. `label` names the source in messages."""
    ledger, facts, paths = Ledger(source, label, quantity, clock), [], source.paths()
    passed: dict[str, GridstakeError] = {}
    days_of_others: dict[str, pl.Series] = {}
    for path in paths:
        if len(paths) > 1 and is_document(path.name):
            passed[str(path)] = GridstakeError(f"{path}: is named as a document, not a table. Check `files`.")
            continue
        for text in texts(path, source):
            sheet = None
            try:
                sheet = Sheet(_as_table(text), source)
                facts.append(next(each for each in FORMATS if each.recognises(sheet)).read(sheet, ledger))
            except GridstakeError as error:
                # Only what is plainly no series is passed over. A damaged year of data must stop the run.
                if not (isinstance(error, CompanionError) or _NOTES.search(text.name) or (sheet and sheet.is_note())):
                    if (
                        not (sheet and isinstance(error, OtherSeriesError))
                        or (days := _first_days(sheet, source)) is None
                    ):
                        raise
                    days_of_others[text.name] = days
                passed[text.name] = error
    if passed and not facts:
        raise next(
            (error for error in passed.values() if isinstance(error, OtherSeriesError)), next(iter(passed.values()))
        )
    reading = ledger.close()
    facts = [each for table, each in enumerate(facts) if table not in ledger.passed_over]
    for name, days in days_of_others.items():
        if 2 * days.is_in(reading.hours["time"].dt.date().implode()).sum() <= days.len():
            raise passed[name]
    if passed:
        warn(f"{label}: passed over {listing(passed, most=6)}, in which there is no series of {quantity.noun}.")
    return replace(reading, facts=_with_height(facts, ledger) if quantity is WIND else _together(facts))


def _first_days(sheet: Sheet, source: Series) -> pl.Series | None:
    """The dates of a table's first rows, if they can be made out."""
    for column in sheet.dated_columns() or sheet.matching("date|time|timestamp")[:1]:
        with contextlib.suppress(GridstakeError):
            cells = pl.DataFrame({"line": 0, "time": pl.Series(sheet.sample(column, 400), dtype=pl.String)})
            cells = cells.filter(pl.col("time").str.contains(LIKE_A_TIME))
            return parse_times(sheet, cells, source.date_order)["time"].dt.date()
    return None


def read_series(source: Series, label: str, clock: str, *, at_least: float = VALUE.limits[0]) -> Reading:
    """Means of anything over the hours of the zone `clock`, in the file's own unit.

    Within `parsed_once()`, series of the same files share their parsing.
    """
    quantity = VALUE._replace(limits=(max(at_least, VALUE.limits[0]), VALUE.limits[1]))
    return read_source(source, label, quantity, clock)


def _as_table(text: Text) -> Text:
    """`text`; or, if it is JSON, the table in it as CSV."""
    first = next(text.blocks, b"")
    blocks: Iterator[bytes] = itertools.chain([first], text.blocks)
    if not _JSON.match(first):
        return text._replace(blocks=blocks)
    key = (text.origin, "as CSV")
    table = memo.recall(key) or _from_json(text._replace(blocks=blocks))
    memo.hold(key, table, len(table))
    return text._replace(blocks=iter([table]), typed=True, origin=key)


def _from_json(text: Text) -> bytes:
    try:
        reply = json.loads(b"".join(text.blocks))
        readers = [each.from_json for each in FORMATS if hasattr(each, "from_json")] if isinstance(reply, dict) else []
        found = next(filter(None, (read(reply) for read in (*readers, records_as_csv))), None)
    except json.JSONDecodeError as error:
        raise GridstakeError(
            f"{text.name}, line {error.lineno:,}: the JSON is cut short or damaged. Download it again."
        ) from error
    except (LookupError, TypeError, ValueError, AttributeError, RecursionError) as error:
        raise GridstakeError(
            f"{text.name}: this reply lacks part of what its service sends. Download it again."
        ) from error
    if found is None and isinstance(reply, dict) and {"error", "message", "messages"} & reply.keys():
        raise GridstakeError(f"{text.name}: this is a service's error message, not data. Download it again.")
    if found is None:
        raise CompanionError(
            f"{text.name}: this JSON holds no hourly series that gridstake knows. Save the series as CSV."
        )
    return found.encode()


def _together(facts: Sequence[Facts]) -> Facts:
    """The facts of several files. Where they differ, all are given."""
    merged: dict[str, Any] = {
        name: listing(dict.fromkeys(filter(None, values)), most=4)
        if isinstance(values[0], str)
        else max(values, key=bool)
        for name, values in zip(Facts._fields, zip(*facts, strict=True), strict=True)
    }
    return Facts(**merged)


def _with_height(facts: Sequence[Facts], ledger: Ledger) -> Facts:
    together, given = _together(facts), getattr(ledger.source, "height_m", None)
    heights = {each.height_m or STANDARD_HEIGHT_M for each in facts}
    if given:
        if stated := {each.height_m for each in facts if each.height_from == "the file"} - {given}:
            warn(
                f"{ledger.label}: `height_m` of {given:g} was used, though the file says "
                f"{listing(f'{m:g}' for m in stated)} m."
            )
        return together._replace(height_m=given, height_from="the study")
    if len(heights) > 1:
        raise GridstakeError(
            f"{ledger.label}: its files are for heights of {listing(sorted(heights))} m. Keep to one, or set "
            "`height_m`."
        )
    # A long-term reference is matched to its site, whatever its height.
    if together.height_m is None and isinstance(ledger.source, WindSite):
        why = "though the table hints at another height" if together.height_from else "as the file gives no height"
        warn(
            f"{ledger.label}: '{together.column}' was taken to be at {STANDARD_HEIGHT_M:g} m, {why}. If it is from a "
            "mast or a turbine, that overstates the output by a lot. Set `height_m` to confirm or correct it."
        )
        return together._replace(height_m=STANDARD_HEIGHT_M, height_from="assumed")
    return together
