"""Series that share a file's parsing are those that each would be alone, warnings and refusals included."""

import os
import warnings
from datetime import datetime

import numpy as np
import polars as pl
import pytest

from gridstake import GridstakeError
from gridstake._series.formats.source import read_series
from gridstake._series.sources import Series
from gridstake._series.text import blocks, files, memo
from gridstake._series.text.memo import parsed_once
from gridstake._series.timing import times
from tests.series.samples import save

NAMES = [f"bus {number}" for number in range(5)]


def wide(seed=1):
    """Local stamps over a clock change, with gaps, a note, a column that is no number, and a code page."""
    rng = np.random.default_rng(seed)
    time = pl.datetime_range(datetime(2021, 10, 29), datetime(2021, 11, 2), "30m", time_zone="Europe/Paris", eager=True)
    values = {name: np.where(rng.random(len(time)) < 0.1, np.nan, rng.random(len(time)).round(3)) for name in NAMES}
    rows = pl.DataFrame({"time": time.dt.strftime("%d/%m/%Y %H:%M"), **values, "remark": "é"}).fill_nan(None)
    return f"{rows.write_csv()}Total,1,1,1\n".encode("cp1252")


def outcomes(path, **keys):
    found = []
    for name in [*NAMES, "remark", *NAMES[::-1]]:
        with warnings.catch_warnings(record=True, action="always") as caught:
            try:
                reading = read_series(Series(files=path, column=name, **keys), name, "UTC")
                result = reading.hours.rows(), reading.rows.rows(), reading.facts
            except GridstakeError as error:
                result = str(error)
        found.append((result, [str(warning.message) for warning in caught]))
    return found


@pytest.mark.parametrize("most_bytes", [memo.MOST_BYTES, 60_000, 1000], ids=["all held", "some", "none"])
@pytest.mark.parametrize("keys", [{"timezone": "Europe/Paris"}, {}], ids=["read", "refused"])
def test_sharing_changes_nothing_and_keeps_within_its_memory(tmp_path, monkeypatch, most_bytes, keys):
    monkeypatch.setattr(memo, "MOST_BYTES", most_bytes)
    monkeypatch.setattr(files, "_BLOCK", 4000)
    path = save(tmp_path, wide())
    alone = outcomes(path, **keys)
    with parsed_once():
        assert outcomes(path, **keys) == alone
        assert memo._memo.get().size <= most_bytes
    assert all(said for _, said in alone)


def test_text_and_stamps_are_parsed_once_and_cells_twice(tmp_path, monkeypatch):
    calls = []
    for owner, name in ((files, "_utf8"), (blocks.RowParser, "scan"), (times, "_parse")):
        real = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *args, name=name, real=real: calls.append(name) or real(*args))
    with parsed_once():
        outcomes(save(tmp_path, wide()), timezone="Europe/Paris")
    assert sorted(calls) == ["_parse", "_utf8", "scan", "scan"]


def test_a_file_that_changes_is_read_again(tmp_path):
    with parsed_once():
        before = outcomes(path := save(tmp_path, wide()), timezone="Europe/Paris")
        os.utime(save(tmp_path, wide(seed=2)), (1, 1))
        after = outcomes(path, timezone="Europe/Paris")
    assert before != after == outcomes(path, timezone="Europe/Paris")
