"""Keeps a sample of today's format: `python -m tests.released.stored STUDY.yaml RESULTS_FOLDER`."""

import shutil
import sys
import tempfile
from pathlib import Path

import polars as pl

from gridstake._core.store.parquet import read_notes, write
from gridstake._core.table import FORMAT_VERSION
from gridstake._workflow.registry import all_tables

ROWS_KEPT = 3


def archive(version):
    return Path(__file__).with_name(f"format-{version}.zip")


def keep(study, results):
    """Archive the study, its run.json and the first rows of every table. The study must make them all."""
    with tempfile.TemporaryDirectory() as sample:
        shutil.copy(study, Path(sample, "study.yaml"))
        shutil.copy(results / "run.json", sample)
        for table in all_tables():
            first = table.files(results)[0]
            rows = pl.read_parquet(first, n_rows=ROWS_KEPT)
            write(table, sample / first.relative_to(results), rows, read_notes(first))
        shutil.make_archive(str(archive(FORMAT_VERSION).with_suffix("")), "zip", sample)


if __name__ == "__main__":
    keep(*map(Path, sys.argv[1:]))
