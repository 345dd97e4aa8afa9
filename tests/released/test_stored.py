"""Results and studies of every format so far still open, whole."""

import shutil

import polars as pl
import pytest

from gridstake import open_results
from gridstake._core.table import FORMAT_VERSION
from gridstake._workflow.registry import all_tables
from gridstake._workflow.study import load_study
from tests.released.stored import archive


@pytest.fixture(params=range(1, FORMAT_VERSION + 1))
def folder(request, tmp_path):
    shutil.unpack_archive(archive(request.param), tmp_path)
    return tmp_path


def leaves(tree, keys=()):
    if isinstance(tree, dict | list):
        for key, branch in tree.items() if isinstance(tree, dict) else enumerate(tree):
            yield from leaves(branch, (*keys, key))
    else:
        yield keys, tree


def test_every_stored_table_opens_and_keeps_its_name_and_columns(folder):
    results = open_results(folder)
    today = {table.name: table for table in all_tables()}
    files = list(folder.rglob("*.parquet"))
    assert len(files) == len(results.tables)
    for file in files:
        stored, name = pl.read_parquet(file), pl.read_parquet_metadata(file)["gridstake.table"]
        assert set(stored.columns) <= set(today[name].names)
        assert results.table(name).select(stored.columns).equals(stored)
        assert results.sql(f"FROM {name}").select(stored.columns).rows() == stored.rows()


def test_a_stored_study_means_what_it_meant_defaults_included(folder):
    today = dict(leaves(load_study(folder / "study.yaml").resolved()))
    stored = dict(leaves(open_results(folder).run["study"]))
    assert {keys: today[keys] for keys in stored} == stored
