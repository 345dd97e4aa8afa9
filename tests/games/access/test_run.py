import json

import numpy as np
import polars as pl
import pytest
import yaml

from gridstake._core.store.parquet import read_notes
from gridstake._workflow.study import load_study
from tests.report.browsing import opened
from tests.workflow.running import ROOT, gridstake, machrihanish, run

NAME = "<b>Mull</b>'s"


def test_the_ready_study_has_the_comparison_and_the_game_under_every_rule():
    study = load_study(ROOT / "config" / "access.yaml")
    assert (len(study.access.rules), len(study.line.access_rules)) == (4, 5)


def test_the_papers_comparison_needs_no_other_section_is_marked_synthetic_and_reprices_cheaply(tmp_path):
    study = {"sampling": {"realisations": 3}, "access": {"weibull": {"correlation": [0, 1]}}}
    first = run(tmp_path, study, "--cores", 1)
    assert all(read_notes(path).synthetic for path in (first.folder / "access").glob("*.parquet"))
    assert "Curtailment rules (synthetic" in first.output
    figures = {path.stem for path in (first.folder / "figures" / "access").glob("*.svg")}
    assert figures >= {"capacity_factor", "fairness", "correlation", "lost_revenue", "by_month", "by_hour"}
    revenue = first.results.table("access_outcomes")["lost_revenue"]
    assert len(revenue) == 3 * 2 * 4 * 3

    study["access"]["price_per_mwh"] = 2 * 74.3
    second = run(tmp_path, study, "--cores", 1)
    assert [job for job in second.jobs if job.startswith("access")] == ["access_summary"]
    assert np.allclose(second.results.table("access_outcomes")["lost_revenue"], 2 * revenue)


@pytest.fixture(scope="module")
def on_real_wind(data, tmp_path_factory):
    inputs = machrihanish(data)
    generators = [
        {"name": NAME, "capacity_mw": 150, "wind": inputs["wind"]["leader"]},
        {"name": "Ballypatrick", "capacity_mw": 100, "wind": inputs["wind"]["follower"]},
    ]
    study = inputs | {
        "sampling": {"samplers": "historic"},
        "access": {"generators": generators, "demand": inputs["demand"] | {"peak_mw": 150}},
        "line": {
            "capacity_mw": {"min": 0, "max": 300, "step": 2.5},
            "access_rules": ["lifo", "frr"],
            "scenarios": [{"name": "base"}],
        },
    }
    return run(tmp_path_factory.mktemp("access"), study, "--cores", 1)


def test_the_comparison_and_the_game_agree_on_what_two_generators_lose(on_real_wind):
    payoffs = on_real_wind.results.table("line_payoffs").filter(leader_mw=150, follower_mw=100)
    outcomes = on_real_wind.results.table("access_outcomes")
    assert payoffs.height == 2
    for rule, *lost in payoffs["access_rule", "leader_curtailed_mwh", "follower_curtailed_mwh"].rows():
        assert outcomes.filter(access_rule=rule)["curtailed_mwh"].to_list() == pytest.approx(lost, rel=1e-12)
    lifo = on_real_wind.results.table("line_equilibria").filter(pl.col("access_rule") == "lifo")
    assert lifo["leader_mw", "follower_mw"].rows() == [(130, 35)]


def test_frr_states_its_cost_before_the_first_job(on_real_wind):
    assert on_real_wind.output.index("frr takes about") < on_real_wind.output.index("[1/")


def test_real_wind_is_not_marked_synthetic_and_names_stay_text(on_real_wind):
    assert not json.loads((on_real_wind.folder / "run.json").read_text())["synthetic"]
    assert NAME in on_real_wind.results.table("access_bands")["generator"]
    assert "<b>Mull" not in (on_real_wind.folder / "report.html").read_text(encoding="utf-8")


def test_gibbs_serves_two_sites_and_weibull_wind_runs_beside_it(tmp_path):
    generators = [{"name": site, "site": site, "capacity_mw": 5} for site in ("a", "b")]
    study = {
        "sites": {site: {"wind": {"files": "example"}} for site in ("a", "b")},
        "sampling": {"samplers": "gibbs", "realisations": 2, "years": 1},
        "access": {"generators": generators, "limit_mw": 6, "rules": "lifo", "weibull": {"correlation": 1}},
    }
    outcomes = run(tmp_path, study, "--cores", 1).results.table("access_outcomes").filter(generator="b")
    assert outcomes["sampler"].to_list() == ["gibbs", "gibbs", "mixture", "mixture"]
    assert outcomes["curtailed_share"].is_between(0.3, 0.8).all()


def test_the_ready_connection_study_sweeps_a_candidate_behind_two_constraints():
    access = load_study(ROOT / "config" / "connection.yaml").access
    assert (access.candidate.generator, len(access.constraints), access.price_per_mwh) == ("New Hill", 2, None)


def test_the_starter_runs_with_any_names_and_hourly_prices(tmp_path):
    gridstake("new", ".", "--for", "connection", cwd=tmp_path)
    text = (tmp_path / "study.yaml").read_text(encoding="utf-8")
    for old, new in (("Mine", "{Mine}</script>"), ("Feeder", "=F{1}'; --"), ("hill", "{hill} *")):
        text = text.replace(old, json.dumps(new))
    study = yaml.safe_load(text) | {"name": "study"}
    first = run(tmp_path, study, "--cores", 1)
    assert "Curtailment: Under LIFO, '{Mine}</script>' (25 MW, place 3 of 3)" in first.output
    assert "Warning" not in first.output
    assert "=F{1}'; --" in first.results.table("access_causes")["constraint"]
    with opened(first.folder / "report.html") as page:
        assert page.locator("#access-risk, #access-causes, #access-month_by_hour, #access-designs").count() == 4
    level = first.results.table("record").filter(series="price")["value"].mean()
    outcomes = first.results.table("access_outcomes").filter(place=3)
    # Wind is cut when prices are low.
    assert 0.4 < outcomes["lost_revenue"].sum() / outcomes["curtailed_mwh"].sum() / level < 0.9


def test_pyles_files_become_a_study_whose_report_disowns_ngeds_figures(data, tmp_path):
    assert "Assumptions:" in gridstake("new", "study", "--nged", data / "nged" / "pyle", cwd=tmp_path).stdout
    done = run(tmp_path / "study", tmp_path / "study" / "study.yaml", "--cores", 1)
    lost = done.results.table("access_outcomes")["curtailed_mwh"]
    assert (lost.sum(), lost[-1]) == pytest.approx(np.array([138_305, 82_534]) * 8760 / 8784, abs=1)
    assert "not NGED&#39;s own figures" in (done.folder / "report.html").read_text(encoding="utf-8")
    assert any("approximate" in note for note in read_notes(done.folder / "access" / "outcomes.parquet").warnings)
