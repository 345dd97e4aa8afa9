"""Finds and reads the files of one zone."""

import re
from collections.abc import Iterable, Sequence
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple

import polars as pl

from gridstake._core.errors import GridstakeError, listing, suggestion
from gridstake._series.sources import Source
from gridstake._series.text.numbers import numbers, read_table
from gridstake._series.text.sheet import plain, sheets
from gridstake._series.timing.times import parse_times

SEASONS = {
    "Winter": (12, 1, 2),
    "Intermediate Cool": (3, 4, 11),
    "Intermediate Warm": (5, 9, 10),
    "Summer": (6, 7, 8),
}
PROFILES = {"Wind": "Wind", "Solar": "PV", "BESS": "BESS Export pu", "Other": "Other"}
"""The column of the generic profiles that each fuel exports by."""
_NEEDED = ("connection_queue", "generic_generator_profiles", "sensitivity_factors", "td_limits", "pre_event_limits")
_KINDS = (*_NEEDED, "substation_load", "branch_load")
_BUSES = {"From Bus Number": "from_bus", "To Bus Number": "to_bus", "Tertiary Bus Number": "third_bus"}
_NAMES = {"From Bus Name": "from_name", "To Bus Name": "to_name", "Circuit ID": "circuit"}


class Zone(NamedTuple):
    """A `branch` is named as its column of `branch_load` is. A table of loads has a `time` and its columns' MW."""

    queue: pl.DataFrame
    factors: pl.DataFrame
    branch_limits: pl.DataFrame
    boundary_limits: pl.DataFrame
    profiles: pl.DataFrame
    substation_load: pl.DataFrame | None
    branch_load: pl.DataFrame | None
    paths: dict[str, Path]


def read_zone(source: Path) -> Zone:
    paths = _find(source)
    queue = _table(
        paths["connection_queue"],
        {"Bus Number": "bus", "Position": "position"}
        | {"Site Export Capacity (MW)": "site_mw", "Machine Export Capacity (MW)": "machine_mw"},
        {"Site ID": "site", "Application ID": "application", "Fuel type": "fuel", "Status": "status"}
        | {"GSP": "gsp", "TANM": "tanm", "DANM": "danm"},
        blank=("Site Export Capacity (MW)", "Machine Export Capacity (MW)"),
    )
    for place in queue.filter(pl.col("site_mw").is_null(), pl.col("machine_mw") > 0)["place"]:
        raise GridstakeError(f"{place}: the machine exports, but the site has no export capacity. Fill it in.")
    queue = _spelt(queue, "fuel", PROFILES)
    queue = _spelt(queue, "status", ("Connected", "Recently Connected", "Accepted not yet Connected"))
    for flag in ("tanm", "danm"):
        queue = _spelt(queue, flag, ("True", "False")).with_columns(pl.col(flag) == "True")
    factors = _branches(
        paths["sensitivity_factors"], {"Node Number": "bus", "Sensitivity Factor MW": "factor"}, {"Node Name": "name"}
    )
    _refuse_repeats(factors, "bus")
    ratings = {"Forward PEL MW": "forward_mw", "Reverse PEL MW": "reverse_mw"}
    branches = _limits(paths["pre_event_limits"], ratings, {"From Bus kV": "from_kv", "To Bus kV": "to_kv"}, {})
    exports = {"Export TL MW": "export_mw", "Export CARPL MVA": "export_mva"}
    boundaries = _limits(paths["td_limits"], exports, {}, {"GSP Name": "gsp"})

    profiles = _half_hours(paths["generic_generator_profiles"], "", PROFILES.values())
    loads = []
    for kind, pattern in (("substation_load", r"mw_\d+"), ("branch_load", r"\d+_\d+_\d+_\w+")):
        loads.append(load := _half_hours(paths[kind], pattern) if kind in paths else None)
        if load is not None and not load["time"].equals(profiles["time"]):
            raise GridstakeError(
                f"{paths[kind]}: it has {_span(load)}, but the generator profiles have {_span(profiles)}. Download "
                "both from the same release."
            )
    return Zone(queue, factors, branches, boundaries, profiles, loads[0], loads[1], paths)


def _find(source: Path) -> dict[str, Path]:
    """`source` is a folder; or a folder and the zone's name, as its files' names begin."""
    folder, wanted = (source, None) if source.is_dir() else (source.parent, plain(source.name))
    zones: dict[str, dict[str, list[Path]]] = {}
    for path in sorted(folder.glob("[!.~]*")):
        if found := re.fullmatch(rf"(.*?)_?({'|'.join(_KINDS)}).*", plain(path.name)):
            zones.setdefault(found[1], {}).setdefault(found[2], []).append(path)
    if not zones or (wanted and wanted not in zones):
        raise GridstakeError(
            f"{source}: found no NGED curtailment data here. Give the folder that holds a zone's files, with names "
            "such as pyle_connection_queue_id_313_2026.csv."
        )
    if not wanted and len(zones) > 1:
        raise GridstakeError(
            f"{source}: holds the files of {listing(zones)}. Choose one zone, as in `--nged {source / min(zones)}`."
        )
    files = zones[wanted or min(zones)]
    if lacking := [kind.replace("pre_", "pre-") for kind in _NEEDED if kind not in files]:
        raise GridstakeError(f"{source}: has no file of {listing(lacking)}. Download that into the same folder.")
    for twins in (paths for paths in files.values() if len(paths) > 1):
        raise GridstakeError(f"{folder}: {listing(path.name for path in twins)} are the same kind of file. Keep one.")
    return {kind: paths[0] for kind, paths in files.items()}


def _table(path: Path, numeric: dict[str, str], text: dict[str, str], blank: Sequence[str] = ()) -> pl.DataFrame:
    """Columns by their headings, under shorter names. Those in `blank` must be there, but may have empty cells."""
    source = Source(files=(str(path),))
    for sheet in sheets(source) if blank else ():
        sheet.find_header()
        for heading in blank:
            sheet.require(heading)
    return read_table(source, numeric=list(numeric), text=list(text), optional=blank).rename(numeric | text)


def _branches(path: Path, numeric: dict[str, str], text: dict[str, str], blank: Sequence[str] = ()) -> pl.DataFrame:
    key = [*(pl.col(bus).cast(pl.Int64) for bus in _BUSES.values()), pl.col("circuit").str.to_lowercase()]
    return _table(path, _BUSES | numeric, _NAMES | text, blank).with_columns(branch=pl.concat_str(key, separator="_"))


def _limits(path: Path, limits: dict[str, str], numeric: dict[str, str], text: dict[str, str]) -> pl.DataFrame:
    rows = _spelt(_branches(path, limits | numeric, text | {"Season": "season"}, list(limits)), "season", SEASONS)
    _refuse_repeats(rows, "season")
    for branch, place in rows.filter(pl.len().over("branch") < len(SEASONS))["branch", "place"].rows():
        raise GridstakeError(f"{place}: branch {branch} lacks a season. Give it a row for {listing(SEASONS)}.")
    return rows


def _refuse_repeats(rows: pl.DataFrame, key: str) -> None:
    for branch, place in rows.filter(~pl.struct("branch", key).is_first_distinct())["branch", "place"].rows():
        raise GridstakeError(f"{place}: branch {branch} already has a row for this {key}. Remove one.")


def _spelt(rows: pl.DataFrame, column: str, words: Iterable[str]) -> pl.DataFrame:
    """The column in the spelling of `words`, whatever its case in the file."""
    known = {word.lower(): word for word in words}
    lowered = pl.col(column).str.to_lowercase()
    for word, place in rows.filter(~lowered.is_in(list(known)))[column, "place"].rows():
        raise GridstakeError(f"{place}: '{word}' is not a known {column}. {suggestion(word, known.values())}")
    return rows.with_columns(lowered.replace(known))


def _half_hours(path: Path, pattern: str, headings: Iterable[str] = ()) -> pl.DataFrame:
    """`time`, the `headings`, and each column whose plain name fits `pattern`."""
    sheet = next(sheets(Source(files=(str(path),))))
    sheet.find_header()
    columns = {
        plain(name): index for index, name in enumerate(sheet.header) if name and re.fullmatch(pattern, plain(name))
    }
    columns |= {heading: sheet.require(heading) for heading in headings}
    if not columns:
        raise sheet.error(sheet.body, "no column is named as NGED names its loads. Download the file again.")
    cells = sheet.select({"time": next(iter(sheet.dated_columns()), 0), **columns})
    rows = pl.DataFrame([parse_times(sheet, cells, None)["time"], *(numbers(sheet, cells, name) for name in columns)])
    unusable = rows.select(pl.any_horizontal(pl.all().is_null(), pl.exclude("time").is_infinite())).to_series()
    for line in cells["line"].filter(unusable):
        raise sheet.error(line, "a value is missing. Fill it in, or download the file again.")
    for line in cells["line"].filter(rows["time"].diff() != timedelta(minutes=30)):
        raise sheet.error(line, "this is not half an hour after the row before. NGED gives 48 rows for every day.")
    return rows


def _span(rows: pl.DataFrame) -> str:
    return f"{rows.height:,} half-hours from {rows['time'][0]:%Y-%m-%d %H:%M}"
