"""One study, changed a step at a time. Each test leaves the folder finished for the next."""

import hashlib
import os
import shutil
import subprocess
import sys
from collections import Counter

import duckdb
import pytest
import yaml

from gridstake import open_results
from tests.workflow.running import ROOT, gridstake, run, write_study
from tests.workflow.studies import assert_same_tables, small_study, tables

MONEY_AND_REPORT = {"line_equilibria", "line_plans", "report_chapter", "report", "all"}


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

    assert set(after("line", {"price_per_mwh": 90, "scenarios": [{"name": "other", "fee": 0.4}]})) == MONEY_AND_REPORT
    assert set(after("line", {"confidence": 0.5})) == MONEY_AND_REPORT - {"line_plans"}
    for changed in (after("turbine", {"hub_height_m": 100}), after("demand", {"peak_mw": 100})):
        assert {"record", "line_payoffs"} <= set(changed)
        assert "ingest" not in changed


def test_a_folder_that_is_copied_and_touched_is_current_but_not_for_another_study(folder, study, first, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy", ignore=shutil.ignore_patterns(".snakemake"))
    for number, path in enumerate(sorted(copy.rglob("*"))):
        os.utime(path, (2e9 - number, 1.7e9 - number))
    assert planned(copy, study) == {}
    jobs = planned(copy, study | {"demand": study["demand"] | {"column": "load_mw"}})
    assert (jobs["ingest"], jobs["line_equilibria"], jobs["report"]) == (1, 1, 1)


def test_results_whose_records_are_lost_or_for_another_name_are_remade(folder, study, first, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    shutil.copytree(copy / "results" / "small", copy / "results" / "other")
    shutil.rmtree(copy / "results" / "small" / ".work" / "made")
    assert planned(copy, study)["ingest"] == planned(copy, study | {"name": "other"})["ingest"] == 2


def test_a_file_edited_without_a_change_of_size_or_time_is_read_again(folder, study, first):
    demand = folder / "demand.csv"
    content, stat = demand.read_bytes(), demand.stat()
    demand.write_bytes(content.replace(b",80\n", b",81\n", 1))
    os.utime(demand, ns=(stat.st_atime_ns, stat.st_mtime_ns))
    jobs = planned(folder, study)
    demand.write_bytes(content)
    assert (jobs["ingest"], jobs["line_payoffs"]) == (1, 1)


@pytest.mark.parametrize(
    ("edited", "old", "new", "reruns", "spares"),
    [
        ("_games/line/sql/bands.sql", "SELECT", "SELECT ALL", {"line_equilibria"}, {"line_payoffs", "record"}),
        ("_core/vectors.py", "import math", "import math, os", {"line_payoffs"}, {"samples", "diagnostics"}),
        ("_series/study.py", "The height of the hub.", "How high the hub is.", set(), None),
    ],
)
def test_a_change_of_code_reruns_what_uses_it(folder, study, first, tmp_path, edited, old, new, reruns, spares):
    for part in ("scripts", "rules", "profiles"):
        shutil.copytree(ROOT / part, tmp_path / part, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy2(ROOT / "Snakefile", tmp_path)
    path = tmp_path / "scripts" / "gridstake" / edited
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))
    jobs = set(planned(folder, study, tmp_path))
    assert reruns <= jobs
    assert not (jobs if spares is None else spares & jobs)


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
