import resource
import subprocess
import sys

import duckdb
import polars as pl
import pyarrow.parquet as pq
import pytest

from gridstake import GridstakeError, open_results
from gridstake._core.store import parquet as _parquet
from gridstake._core.store.csv import csv_text
from gridstake._core.store.parquet import Notes, read_notes, write, writer
from gridstake._core.table import Column, Table
from gridstake._series.tables import POWER_CURVES
from gridstake._workflow.registry import all_tables

ROWS = pl.DataFrame({"output": [0, 1], "site": ["a", "it's"], "wind_kn": [0.0, 1.0], "hub_wind_ms": [0.0, 0.7]})


@pytest.fixture
def path(tmp_path):
    write(POWER_CURVES, tmp_path / POWER_CURVES.path, ROWS, Notes(True, ["beware"]))
    return tmp_path / POWER_CURVES.path


def test_a_file_is_plain_parquet_with_its_version_and_notes(path):
    assert duckdb.read_parquet(str(path)).fetchall() == [("a", 0, 0, 0), ("it's", 1, 0.7, 1)]
    assert pl.read_parquet(path).dtypes == [pl.String, *[pl.Float64] * 3]
    assert pq.read_metadata(path).metadata[b"gridstake.format_version"] == b"1"
    assert read_notes(path, verify=True) == Notes(True, ["beware"])


@pytest.mark.parametrize("rows", [ROWS.drop("site"), ROWS.with_columns(extra=1), ROWS.with_columns(output=None)])
def test_rows_that_do_not_fit_the_definition_leave_the_old_file_and_nothing_else(path, rows):
    before = path.read_bytes()
    with pytest.raises((TypeError, ValueError)), writer(POWER_CURVES, path, Notes()) as append:
        list(map(append, [ROWS, rows]))
    assert [file.read_bytes() for file in path.parent.iterdir()] == [before]


def test_a_write_that_runs_out_of_room_says_so_and_leaves_the_old_file(path):
    before, limits = path.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        with pytest.raises(GridstakeError, match="no room left on the disk"):
            write(POWER_CURVES, path, ROWS, Notes())
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [file.read_bytes() for file in path.parent.iterdir()] == [before]


@pytest.mark.parametrize("damage", [lambda data: data[:-9], lambda data: data[:30] + bytes([data[30] ^ 1]) + data[31:]])
def test_damage_is_found(path, damage):
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(GridstakeError, match="damaged"):
        open_results(path.parents[1]).table("power_curves")
    with pytest.raises(GridstakeError, match="damaged"):
        open_results(path.parents[1]).sql("SELECT count(*) FROM Power_Curves")


def test_a_later_format_is_refused(path, monkeypatch):
    monkeypatch.setattr(_parquet, "FORMAT_VERSION", 0)
    with pytest.raises(GridstakeError, match="Upgrade gridstake"):
        open_results(path.parents[1]).sql("SELECT 1")


def test_queries(path):
    results = open_results(path.parents[1])
    assert results.sql("SELECT output FROM power_curves WHERE site = $site", {"site": "it's"}).item() == 1
    with pytest.raises(GridstakeError, match="The tables are: power_curves"):
        results.sql("SELECT * FROM nothing")
    with pytest.raises(GridstakeError, match="holds no results"):
        open_results(path.parent)


def test_tables_have_names_and_paths_of_their_own():
    tables = all_tables()
    assert len({table.name for table in tables}) == len({table.path for table in tables}) == len(tables)


def test_csv_text_is_never_a_formula():
    rows = pl.DataFrame({"name": ["=1+1", " @a", "a-b"], "profit": [-1, 2, 3]})
    assert csv_text(rows) == "name,profit\n'=1+1,-1\n' @a,2\na-b,3\n"


def test_a_job_can_write_and_query_without_importing_pandas():
    code = """
import sys, numpy, pyarrow
from gridstake._core.store.database import Database, frame
from gridstake._core.store.parquet import spare_pandas
spare_pandas()
with Database() as database:
    database.load("some", pyarrow.table({"a": numpy.arange(3)}))
    found = frame(database.connection.sql('FROM "some" WHERE a > $a', params={"a": 0}))
print(found.to_arrow()["a"].to_numpy(), "pandas" in sys.modules)
import pandas
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[1 2] False\n"


def test_an_optional_column_is_written_only_if_the_first_rows_have_it(tmp_path):
    columns = Column("a", "number", "", ""), Column("b", "number", "", "", optional=True)
    table, path = Table("t", "t.parquet", "", columns), tmp_path / "t.parquet"
    for given in (["a"], ["b", "a"]):
        write(table, path, pl.DataFrame({name: [1.0] for name in given}), Notes())
        assert pl.read_parquet(path).columns == sorted(given)
    with writer(table, path, Notes()) as append:
        append(pl.DataFrame({"a": [1.0]}))
        with pytest.raises(TypeError, match="columns differ"):
            append(pl.DataFrame({"a": [1.0], "b": [1.0]}))
