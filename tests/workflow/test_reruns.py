"""One study, changed a step at a time. Each test leaves the folder finished for the next."""

import os
import shutil
import subprocess
import sys
from collections import Counter

import duckdb
import pytest

from gridstake import open_results
from tests.workflow.running import ROOT, gridstake, run, write_study
from tests.workflow.studies import assert_same_tables, small_study, tables

SQL_AND_REPORT = {"line_responses", "line_equilibria", "line_plans", "report_section", "report", "all"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("a folder with spaces")


@pytest.fixture(scope="module")
def study(folder):
    return small_study(folder)


@pytest.fixture(scope="module")
def first(folder, study):
    return tables(run(folder, study).results)


def test_nothing_reruns_and_plain_snakemake_agrees(folder, study, first):
    again = run(folder, study)
    assert again.jobs == []
    assert "Report: results/small/report.html" in again.output
    plain = [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", "--configfile", write_study(folder, study)]
    assert "Nothing to be done" in subprocess.check_output(plain, cwd=folder, stderr=subprocess.STDOUT, text=True)


def planned(folder, study, root=ROOT):
    """The jobs that Snakemake would run, by rule."""
    command = [
        sys.executable,
        "-m",
        "snakemake",
        "-n",
        "-s",
        root / "Snakefile",
        "--configfile",
        write_study(folder, study),
    ]
    environment = os.environ | {"PYTHONPATH": str(root / "scripts")}
    lines = subprocess.check_output(
        command, cwd=folder, env=environment, stderr=subprocess.STDOUT, text=True
    ).splitlines()
    return Counter(line.split()[1].rstrip(":") for line in lines if line.lstrip().startswith(("rule ", "localrule ")))


def test_a_setting_reruns_what_depends_on_it(folder, study, first):
    def after(key, change):
        return planned(folder, study | {key: study.get(key, {}) | change})

    assert set(after("line", {"price_per_mwh": 90, "scenarios": [{"name": "other", "fee": 0.4}]})) == SQL_AND_REPORT
    assert set(after("line", {"confidence": 0.5})) == SQL_AND_REPORT - {"line_responses", "line_plans"}
    turbine = after("turbine", {"hub_height_m": 100})
    assert {"power_curves", "line_payoffs"} <= set(turbine)
    assert not {"ingest", "record", "samples"} & set(turbine)
    peak = after("demand", {"peak_mw": 100})
    assert {"record", "samples", "line_payoffs"} <= set(peak)
    assert "ingest" not in peak


def test_results_that_snakemake_has_forgotten_are_not_taken_for_current(folder, study, first, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy", ignore=shutil.ignore_patterns(".snakemake"))
    jobs = planned(copy, study | {"demand": study["demand"] | {"column": "load_mw"}})
    assert (jobs["ingest"], jobs["line_equilibria"], jobs["report"]) == (3, 1, 1)


def test_a_file_replaced_by_an_older_one_is_read_again(folder, study, first):
    demand = folder / "demand.csv"
    stat = demand.stat()
    os.utime(demand, ns=(stat.st_atime_ns, stat.st_mtime_ns - 10**12))
    jobs = planned(folder, study)
    os.utime(demand, ns=(stat.st_atime_ns, stat.st_mtime_ns))
    assert (jobs["ingest"], jobs["line_payoffs"]) == (1, 1)


@pytest.mark.parametrize(
    ("edited", "reruns", "spares"),
    [
        ("line/bands.sql", "line_equilibria", {"line_payoffs", "line_plans"}),
        ("line/_lanes.py", "line_payoffs", {"samples", "diagnostics"}),
        ("sampling/_bins.py", "samples", {"ingest", "power_curves"}),
        ("report/page.css", "report", {"report_section"}),
    ],
)
def test_a_change_of_code_reruns_what_uses_it(folder, study, first, tmp_path, edited, reruns, spares):
    for part in ("scripts", "rules", "profiles"):
        shutil.copytree(ROOT / part, tmp_path / part, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy2(ROOT / "Snakefile", tmp_path)
    with (tmp_path / "scripts" / "gridstake" / edited).open("a") as file:
        file.write("\n")
    jobs = planned(folder, study, tmp_path)
    assert reruns in jobs
    assert not spares & set(jobs)


def test_cores_and_chunks_change_nothing_and_a_larger_run_leaves_nothing_behind(folder, study, first):
    chunked = run(folder, study | {"line": study["line"] | {"cells_per_job": 2100}}, "--cores", "1")
    assert chunked.jobs.count("line_payoffs") == 4
    assert_same_tables(tables(chunked.results), first)

    mine = chunked.folder / "line" / "my notes.txt"
    mine.touch()
    smaller = run(folder, study | {"sampling": {"samplers": ["historic"]}})
    for table, rows in (("line/payoffs", 16 * 16), ("samples", 2 * 8760)):
        glob = str(smaller.folder / table / "**" / "*.parquet")
        query = "SELECT sampler, count(*) FROM read_parquet($1) GROUP BY ALL"
        assert duckdb.execute(query, [glob]).fetchall() == [("historic", rows)]
    assert mine.exists()


def test_results_open_after_they_are_moved(folder, first, tmp_path):
    moved = shutil.copytree(folder / "results" / "small", tmp_path / "it's [moved] *")
    assert open_results(moved).table("hourly").equals(first["hourly"])
    done = gridstake("sql", moved, "SELECT count(*) AS hours FROM hourly", "--csv", cwd=tmp_path)
    assert done.stdout == "hours\n17520\n"
