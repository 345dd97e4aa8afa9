"""A study as a function."""

import gc
import subprocess
import sys
import tempfile

import altair as alt
import numpy as np
import pytest

import gridstake
from gridstake import GridstakeError, GridstakeWarning
from tests.workflow.running import gridstake as command
from tests.workflow.running import solved, write_study
from tests.workflow.studies import assert_same_tables, changed, small_study, tables

SITE = {"sites": {"hill": {"wind": {"files": "example"}}}}


def test_a_file_is_solved_without_snakemake_and_nothing_is_left_behind(tmp_path):
    write_study(tmp_path, small_study(tmp_path))
    before = set(tmp_path.iterdir())
    code = "import sys, gridstake; print(gridstake.solve('study.yaml').tables, 'snakemake' in sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    assert "'line_equilibria'" in printed
    assert printed.endswith("False\n")
    assert set(tmp_path.iterdir()) == before


def test_a_dict_may_hold_paths_and_numpys_numbers(small):
    study = changed(small.study, "line", capacity_mw=np.arange(0, 301, 20), line_cost=np.float64(3e8))
    study = changed(study, "demand", files=small.cwd / "demand.csv")
    found, names = tables(solved(study, small.cwd)), ("line_equilibria", "answers")
    assert_same_tables(*({name: each[name] for name in names} for each in (found, small.dear_tables)))


def test_the_tables_last_as_long_as_the_results(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    results = solved(SITE)
    assert results.table("record").height
    del results
    gc.collect()
    with pytest.raises(GridstakeError, match="no column"):
        solved(
            small_study(tmp_path / "mine") | {"demand": {"files": "demand.csv", "column": "lode"}}, tmp_path / "mine"
        )
    assert [path.name for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize("function", [gridstake.solve, gridstake.run])
@pytest.mark.parametrize(
    ("study", "message"),
    [
        (SITE | {"lien": {}}, "lien: unknown key. Did you mean 'line'"),
        (SITE | {"seed": object()}, "seed: a study cannot hold"),
        ({"sites": {"a": {"wind": {"files": "none.csv"}}}}, "sites.a.wind.files: no file matches"),
        ("exampel", "neither a file nor a ready study. Did you mean 'example'"),
        (None, "should be a dict of keys, or the path"),
    ],
)
def test_bad_input_raises_and_writes_nothing(tmp_path, monkeypatch, function, study, message):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(GridstakeError, match=message):
        function(study)
    assert not list(tmp_path.iterdir())


def test_a_doubt_is_a_warning_and_is_kept_with_the_results(small, monkeypatch):
    monkeypatch.chdir(small.cwd)
    with pytest.warns(GridstakeWarning) as raised:
        results = gridstake.solve(changed(small.study, "line", line_cost=20))
    assert [str(each.message) for each in raised if each.category is GridstakeWarning] == results.run["warnings"]
    assert any(warning.startswith("line.line_cost: this is read as 20 in all") for warning in results.run["warnings"])


def test_money_left_at_its_default_in_pounds_is_doubted_under_another_currency(small):
    warnings = solved(changed(small.study, "line", currency="¥", price_per_mwh=400), small.cwd).run["warnings"]
    assert any("`line_cost` is 230,000,000, as by default in pounds, but is shown in ¥" in each for each in warnings)


def test_a_notebook_shows_the_answers(small):
    labels = small.results.table("answers")["label"]
    assert len(labels) >= 3
    assert all(label in repr(small.results) for label in labels)
    assert small.results._repr_html_().count("<tr>") == 1 + len(labels)


def test_any_chart_of_the_report_is_an_altair_object(small):
    assert "line/surface" in small.results.charts
    chart = small.results.chart("line/surface")
    assert isinstance(chart, alt.TopLevelMixin)
    assert "leader_mw" in chart.to_json()
    with pytest.raises(GridstakeError, match="Did you mean 'line/surface'"):
        small.results.chart("line/surfase")


def test_read_gives_what_inspect_writes(small, tmp_path):
    file, keys = small.cwd / "wind data.csv", {"column": "leader_kn", "timezone": "UTC", "height_m": 80}
    options = [part for key, value in keys.items() for part in ("--set", f"{key}={value}")]
    assert command("inspect", file, "--as", "wind", "--csv", "out.csv", *options, cwd=tmp_path).returncode == 0
    found = gridstake.read(file, "wind", **keys)
    assert found.columns == ["time", "value"]
    assert found["value"].to_numpy() == pytest.approx(
        np.loadtxt(tmp_path / "out.csv", delimiter=",", skiprows=1, usecols=1)
    )
    with pytest.raises(GridstakeError, match="Did you mean 'height_m'"):
        gridstake.read(file, "wind", hieght_m=80)


@pytest.mark.workflow
def test_run_keeps_what_is_current_and_gives_the_tables_of_solve(small, finished, monkeypatch, capsys):
    monkeypatch.chdir(finished)
    assert_same_tables(tables(gridstake.run(small.dear, cores=1)), small.dear_tables)
    assert "series" not in capsys.readouterr().err
    with pytest.raises(GridstakeError, match=r"demand.csv.*no column"):
        gridstake.run(changed(small.study, "demand", column="lode"))
