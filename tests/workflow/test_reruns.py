"""What a change runs again, and that an old result is never passed off as new."""

import contextlib
import hashlib
import json
import os
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import duckdb
import pytest
import yaml

from gridstake import GridstakeWarning, open_results
from gridstake._workflow.backlog import Backlog
from gridstake._workflow.plan import Plan
from gridstake._workflow.study import load_versions
from tests.workflow.running import ROOT, gridstake, run, write_study
from tests.workflow.studies import assert_same_tables, changed, small_study, tables

pytestmark = pytest.mark.workflow

REPORT = {"workflow_answers", "report_chapter", "report_page"}


def stale(cwd, study):
    """The tasks that a run would carry out, by stage."""
    with contextlib.chdir(cwd):
        versions = load_versions(write_study(".", study))
        return Counter(task.stage.name for task in Backlog(Plan(versions, Path(versions[""].folder))).stale.values())


def snakemake(cwd, study, *options):
    command = [sys.executable, "-m", "snakemake", *options, "-s", ROOT / "Snakefile"]
    command += ["--configfile", write_study(cwd, study)]
    return subprocess.check_output(command, cwd=cwd, stderr=subprocess.STDOUT, text=True)


def test_the_workflow_makes_the_tables_of_solve_and_nothing_twice(small, finished):
    shutil.rmtree(finished / ".snakemake")
    for number, path in enumerate(sorted(finished.rglob("*"))):
        os.utime(path, (2e9 - number, 1.7e9 - number))
    again = run(finished, small.study)
    assert again.jobs == []
    assert "Report: results/small/report.html" in again.output
    assert_same_tables(tables(again.results), small.tables)
    assert "Nothing to be done" in snakemake(finished, small.study)


def test_a_setting_reruns_what_depends_on_it(small, finished):
    def after(key, **keys):
        return set(stale(finished, changed(small.study, key, **keys)))

    assert after("line") == set()
    money = REPORT | {"line_equilibria", "line_plans"}
    assert after("line", price_per_mwh=90, scenarios=[{"name": "other", "fee": 0.4}]) == money
    assert after("finance", inflation=0.02, tax={"rate": 0.25}) == money
    assert after("line", confidence=0.5) == money - {"line_plans"}
    for stages in (after("turbine", hub_height_m=100), after("demand", peak_mw=100)):
        assert {"series_record", "line_payoffs"} <= stages
        assert "series_read" not in stages
    assert stale(finished, changed(small.study, "demand", column="load_mw"))["series_read"] == 1


def test_results_that_have_lost_their_receipts_are_remade(small, finished):
    shutil.rmtree(finished / "results" / "small" / ".work")
    assert stale(finished, small.study)["series_read"] == 2


def test_a_file_edited_without_a_change_of_size_or_time_is_read_again(small, finished):
    demand = finished / "demand.csv"
    stat = demand.stat()
    demand.write_bytes(demand.read_bytes().replace(b",80\n", b",81\n", 1))
    os.utime(demand, ns=(stat.st_atime_ns, stat.st_mtime_ns))
    stages = stale(finished, small.study)
    assert (stages["series_read"], stages["line_payoffs"]) == (1, 1)


@pytest.mark.parametrize(
    ("edited", "reruns", "spares"),
    [
        ("_games/line/sql/bands.sql", "line_equilibria", "line_payoffs"),
        ("_core/compute/vectors.py", "line_payoffs", "series_record"),
        ("_report/templates/page.css", "report_page", "line_equilibria"),
    ],
)
def test_a_change_of_code_reruns_what_uses_it(small, finished, tmp_path, edited, reruns, spares):
    library = shutil.copytree(ROOT / "scripts", tmp_path / "scripts")
    with (library / "gridstake" / edited).open("a") as file:
        file.write("\n")
    code = "import sys, json; from tests.workflow.test_reruns import stale; print(*stale('.', json.loads(sys.argv[1])))"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (library, ROOT)))}
    command = [sys.executable, "-c", code, json.dumps(small.study)]
    stages = subprocess.check_output(command, cwd=finished, env=environment, text=True).split()
    assert reruns in stages
    assert spares not in stages


@pytest.mark.parametrize(
    "profile", ["rerun-triggers: mtime", "rerun-triggers: [params, input, code]\npersistence-backend: db"]
)
def test_a_changed_study_is_remade_under_any_triggers_and_backend(small, finished, tmp_path, profile):
    (tmp_path / "config.yaml").write_text(profile)
    assert_same_tables(tables(run(finished, small.dear, "--profile", tmp_path).results), small.dear_tables)


def test_another_studys_results_moved_into_its_place_are_remade(small, finished):
    first = finished / "results" / "small"
    second = first.rename(first.with_name("second"))
    assert "series" not in run(finished, small.dear | {"name": "second"}).jobs
    second.rename(first)
    assert_same_tables(tables(run(finished, small.study).results), small.tables)


# Python runs this as it starts, so the file changes after the run is planned and before the first job reads it.
MEDDLE = """
import pathlib, sys
if ".snakemake/scripts" in " ".join(sys.orig_argv) and pathlib.Path("other.csv").exists():
    pathlib.Path("other.csv").replace("demand.csv")
"""


def test_a_file_changed_while_its_job_waits_is_recorded_as_it_was_read(small, finished, tmp_path, monkeypatch):
    demand, study = finished / "demand.csv", changed(small.study, "demand", column="load_mw")
    planned = demand.read_bytes()
    (finished / "other.csv").write_bytes(read := planned.replace(b",80\n", b",20\n"))
    (tmp_path / "sitecustomize.py").write_text(MEDDLE)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    inputs = run(finished, study).results.run["inputs"]
    assert {each["path"]: each["sha256"] for each in inputs}["demand.csv"] == hashlib.sha256(read).hexdigest()
    assert not stale(finished, study)
    demand.write_bytes(planned)
    assert {"series_read", "line_payoffs", "line_equilibria"} <= set(stale(finished, study))


def test_undoing_a_change_that_failed_finishes_the_folder(small, finished):
    (finished / "bad.csv").write_text("<html>Sign in</html>")
    run(finished, small.study | {"sites": {"bad": {"wind": {"files": "bad.csv"}}}}, succeeds=False)
    assert "did not finish" in gridstake("sql", "results/small", cwd=finished).stdout
    again = run(finished, small.study)
    assert "did not finish" not in gridstake("sql", "results/small", cwd=finished).stdout
    assert_same_tables(tables(again.results), small.tables)


def test_asking_for_one_table_marks_those_left_from_the_last_study(small, finished):
    study = changed(small.study, "line", line_cost=3e8, capacity_mw=[0, 20, 40])
    printed = snakemake(finished, study, "results/small/line/equilibria.parquet")
    assert "gridstake: warning:" in printed, "the grid is too small, and the table says so"
    with pytest.warns(GridstakeWarning, match="These tables are out of date: answers"):
        results = open_results(finished / "results" / "small")
    assert results.table("line_equilibria")["leader_mw"].max() <= 40
    assert "line_equilibria" not in results.outdated
    assert_same_tables(tables(run(finished, small.study).results), small.tables)


def test_a_utf16_study_run_from_elsewhere_on_files_under_an_odd_folder(tmp_path):
    odd = tmp_path / "work" / "{a}\\[b]"
    study = small_study(odd)
    study = {"name": "{NO}", "sites": {"a": {"wind": study["wind"]["leader"] | {"files": f"{odd.name}/wind data.csv"}}}}
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(study), encoding="utf-16")
    for said in ("report", "up to date"):
        done = gridstake("run", "study.yaml", "--directory", "work", cwd=tmp_path)
        assert said in done.stdout
        assert done.stdout.endswith("Report: work/results/_NO_/report.html\n")
    results = open_results(tmp_path / "work" / "results" / "_NO_")
    assert results.sql("SELECT count(*) FROM record WHERE quantity = 'output'").item() == 2 * 8760
    assert results.run["inputs"][0]["sha256"] == hashlib.sha256((odd / "wind data.csv").read_bytes()).hexdigest()

    assert (
        gridstake(
            "run", "study.yaml", "--directory", "work", "--report", tmp_path / "own.html", cwd=tmp_path
        ).returncode
        == 0
    )
    figure = next(tmp_path.glob("work/results/_NO_/figures/inputs/*.svg"))
    assert figure.name in (tmp_path / "own.html").read_text(encoding="utf-8")


def test_cores_and_chunks_change_nothing_and_a_larger_run_leaves_nothing_behind(small, finished):
    chunked = run(finished, changed(small.study, "line", cells_per_job=2100), "--cores", "1")
    assert len(list(chunked.folder.glob("line/payoffs/**/*.parquet"))) == 4
    assert_same_tables(tables(chunked.results), small.tables)

    mine = chunked.folder / "line" / "my notes.txt"
    mine.touch()
    smaller = run(finished, small.study | {"sampling": {"samplers": ["historic"]}})
    for table, rows in (("line/payoffs", 16 * 16), ("samples", 2 * 8760)):
        glob = str(smaller.folder / table / "**" / "*.parquet")
        query = "SELECT sampler, count(*) FROM read_parquet($1) GROUP BY ALL"
        assert duckdb.execute(query, [glob]).fetchall() == [("historic", rows)]
    assert mine.exists()


def test_results_open_after_they_are_moved(small, finished, tmp_path):
    moved = (finished / "results" / "small").rename(tmp_path / "it's [moved] *")
    assert open_results(moved).table("hourly").equals(small.tables["hourly"])
    assert "line/surface" in open_results(moved).charts
    done = gridstake("sql", moved, "SELECT count(*) AS hours FROM hourly", "--csv", cwd=tmp_path)
    assert done.stdout == "hours\n17520\n"
