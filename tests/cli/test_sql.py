"""`gridstake sql` prints whatever DuckDB can return, and keeps it inert in a spreadsheet."""

import csv
import io
import shutil

import duckdb
import polars as pl
import pytest

from gridstake import GridstakeError, GridstakeWarning, open_results
from gridstake._cli.sql import query_text
from tests.released.stored import archive


@pytest.fixture
def folder(tmp_path):
    shutil.unpack_archive(archive(1), tmp_path)
    return tmp_path


def cells(folder, query):
    return list(csv.reader(io.StringIO(query_text(folder, query, csv=True))))


@pytest.mark.parametrize(
    ("value", "text"),
    [
        ("INTERVAL 90 MINUTE", "01:30:00"),
        ("[1, 2]", "[1, 2]"),
        ("{'a': 1}", "{'a': 1}"),
        ("'00000000-0000-0000-0000-000000000001'::UUID", "00000000-0000-0000-0000-000000000001"),
        ("'\\xFF'::BLOB", "\\xFF"),
        ("'infinity'::DATE", "infinity"),
        ("TIMESTAMP '2020-01-31 23:00'", "2020-01-31T23:00:00.000000"),
        ("-1.5", "-1.5"),
        ("-sum(1)", "-1"),
    ],
)
def test_a_value_is_printed(folder, value, text):
    assert cells(folder, f"SELECT {value} AS a") == [["a"], [text]]
    assert text[:10] in query_text(folder, f"SELECT {value} AS a", csv=False)


def test_every_type_that_duckdb_has_is_printed_and_returned(folder):
    query = "FROM test_all_types()"
    names = duckdb.sql(query).columns
    header, *rows = cells(folder, query)
    assert (header, len(rows)) == (names, 3)
    assert all(name in query_text(folder, query, csv=False) for name in names)
    assert open_results(folder).sql(query).columns == names


def test_columns_of_one_name_are_all_kept(folder):
    query = 'SELECT 1 AS a, 2 AS a, 3 AS a_1, 4 AS "*", 5 AS "^a$"'
    assert cells(folder, query) == [["a", "a_2", "a_1", "*", "^a$"], list("12345")]
    assert open_results(folder).sql("SELECT 'x' AS a, 'y' AS a").rows() == [("x", "y")]


@pytest.mark.parametrize("query", ["SHOW TABLES", "DESCRIBE hourly", "EXPLAIN FROM hourly", "SUMMARIZE hourly"])
def test_statements_that_are_not_selects(folder, query):
    assert len(cells(folder, query)) > 1


def test_no_formula_is_left_live(folder):
    query = """SELECT '=1+1'::ENUM('=1+1') AS "=1+1", '@a' AS text, -2 AS "-b" """
    assert cells(folder, query) == [["'=1+1", "text", "'-b"], ["'=1+1", "'@a", "-2"]]


@pytest.mark.parametrize("harm", [lambda content: content[:50], lambda content: content[:9] + b"?" + content[10:]])
def test_a_damaged_file_stops_only_the_queries_of_its_own_table(folder, harm):
    (path,) = folder.glob("samples/**/*.parquet")
    path.write_bytes(harm(path.read_bytes()))
    results = open_results(folder)
    assert results.sql("SELECT samples FROM convergence").height == 3
    assert results.sql("FROM hourly").height == 3
    with pytest.raises(GridstakeError, match="damaged"):
        results.sql("FROM samples")


def test_a_listing_says_which_table_cannot_be_opened(folder):
    (folder / "inputs" / "fits.parquet").write_bytes(b"")
    with pytest.warns(GridstakeWarning, match="fits.parquet"):
        assert "hourly" in open_results(folder).sql("SHOW TABLES")["name"]


@pytest.mark.parametrize("name", ["it's [moved] *", "a\\[b]", "{x}"])
def test_results_open_under_any_folder(folder, name, tmp_path_factory):
    moved = shutil.copytree(folder, tmp_path_factory.mktemp("odd") / name)
    assert open_results(moved).sql("FROM hourly").equals(open_results(moved).table("hourly"))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda _: open_results(None), "folder should be a path"),
        (lambda _: open_results("~nobody-at-all/x"), "holds no results"),
        (lambda _: open_results("x" * 5000), "holds no results"),
        (lambda folder: open_results(folder).table(["hourly"]), "there is no table"),
        (lambda folder: open_results(folder).sql(None), "query should be SQL text"),
        (lambda folder: open_results(folder).sql("SELECT $a", "a"), "parameters should be a dict"),
        (lambda folder: open_results(folder).sql("SELECT $a", {"a": pl.col("a")}), "The tables are"),
    ],
)
def test_arguments_are_checked(folder, call, message):
    with pytest.raises(GridstakeError, match=message):
        call(folder)
