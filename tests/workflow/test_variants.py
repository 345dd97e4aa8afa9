"""Versions of a study, and comparisons of any results."""

import csv
import io

import polars as pl
import pytest

from gridstake import GridstakeError, open_results
from gridstake._cli.compare import compare
from gridstake._workflow.batch.jobs import jobs
from gridstake._workflow.plan import Plan
from gridstake._workflow.study import load_versions
from tests.workflow.running import run, solved, write_study
from tests.workflow.studies import assert_same_tables, changed, tables

VARIANTS = {"tall": {"turbine": {"hub_height_m": 140}}, "dear": {"line": {"line_cost": 3e8}}}


@pytest.fixture(scope="module")
def results(small):
    return solved(small.study | {"variants": VARIANTS}, small.cwd)


@pytest.fixture
def folders(results):
    (root,) = results._folders.values()
    return [root, *(root / "variants" / name for name in VARIANTS)]


def own(results):
    return {name: rows for name, rows in tables(results).items() if not name.startswith("comparison")}


def test_each_equals_a_separate_run(small, folders):
    base, tall, dear = (own(open_results(folder)) for folder in folders)
    assert_same_tables(base, small.tables)
    assert_same_tables(dear, small.dear_tables)
    assert_same_tables(tall, tables(solved(changed(small.study, "turbine", hub_height_m=140), small.cwd)))
    assert not tall["answers"].equals(base["answers"])


def test_what_two_have_in_common_is_made_once(small, monkeypatch, tmp_path):
    monkeypatch.chdir(small.cwd)
    plan = Plan(load_versions(write_study(tmp_path, small.study | {"variants": VARIANTS})), tmp_path, reported=False)
    tall, dear = (
        {task.stage.name for task in plan.tasks if task.variant == name and task.link not in plan.twins}
        for name in VARIANTS
    )
    assert dear == {"line_equilibria", "line_plans", "workflow_answers"}
    assert "line_payoffs" in tall
    assert "series_read" not in tall


def test_small_variants_share_jobs_that_do_not_wait_for_each_other(small, monkeypatch, tmp_path):
    monkeypatch.chdir(small.cwd)
    variants = {f"line {cost}": {"line": {"line_cost": cost * 1e7}} for cost in range(1, 21)}
    found = jobs(Plan(load_versions(write_study(tmp_path, small.study | {"variants": variants})), tmp_path))
    shared = [job for job in found if job.rule == "variant"]
    assert 2 <= len(shared) <= 10
    assert [name for job in shared for name in dict.fromkeys(task.variant for task in job.tasks)] == list(variants)
    assert not any(job.behind & set(shared) for job in shared)


def test_the_comparison_holds_each_ones_answers_and_names_what_differs(results, folders):
    comparison = results.table("comparison")
    for name, folder in zip(("base", *VARIANTS), folders, strict=True):
        assert comparison.filter(variant=name).drop("variant").equals(open_results(folder).table("answers"))
    assert results.table("comparison_keys").rows() == [
        ("tall", "turbine.hub_height_m", "85", "140"),
        ("dear", "line.line_cost", "230000000", "300000000"),
    ]


def test_any_results_stack_and_compare(folders):
    stacked = open_results(folders[1:])
    counts = stacked.sql("SELECT study, count(*) AS n FROM line_equilibria GROUP BY study ORDER BY study")
    assert counts.equals(
        stacked.table("line_equilibria").group_by("study").agg(n=pl.len().cast(pl.Int64)).sort("study")
    )
    assert counts["study"].to_list() == ["dear", "tall"]
    rows = list(csv.DictReader(io.StringIO(compare(folders[1:], csv=True))))
    assert [(row["study"], row["quantity"]) for row in rows] == stacked.table("answers")["study", "quantity"].rows()
    assert ["turbine.hub_height_m", "140", "85"] in map(str.split, compare(folders[1:], csv=False).splitlines())


@pytest.mark.parametrize(
    ("variants", "message"),
    [
        ("  a: {seed: 2}\n  b:\n    turbine: {hub_hieght_m: 3}", r"line 5, variants.b.turbine.hub_hieght_m: unknown"),
        ("  base: {seed: 2}", r"line 3, variants.base: .*Rename"),
        ("  ../up: {seed: 2}", r"line 3, variants.../up: this names a folder"),
        ("  a: {name: b}", r"line 3, variants.a.name: a variant cannot change"),
        ("  a: {sites: {b: {wind: {files: none.csv}}}}", r"line 3, variants.a.sites.b.wind.files: no file"),
    ],
)
def test_a_mistake_names_the_variant_and_the_line(tmp_path, variants, message):
    (tmp_path / "a.yaml").write_text("sites: {a: {wind: {files: example}}}\nvariants:\n" + variants)
    with pytest.raises(GridstakeError, match=message):
        solved(tmp_path / "a.yaml")


@pytest.mark.workflow
def test_one_that_fails_leaves_the_others_whole_and_can_then_be_dropped(small, finished):
    variants = {"broken": {"demand": {"column": "lode"}}, "dear": VARIANTS["dear"]}
    failed = run(finished, small.study | {"variants": variants}, succeeds=False)
    (said,) = [line for line in failed.output.splitlines() if "error:" in line]
    assert "variants.broken: demand.csv" in said
    assert_same_tables(own(failed.results), small.tables)
    assert_same_tables(own(open_results(failed.folder / "variants" / "dear")), small.dear_tables)
    assert set(failed.results.table("comparison")["variant"]) == {"base", "dear"}
    assert "line.line_cost" in (failed.folder / "report.html").read_text(encoding="utf-8")

    again = run(finished, small.study)
    assert_same_tables(tables(again.results), small.tables)
    assert not list(again.folder.glob("variants/**/*.parquet"))
