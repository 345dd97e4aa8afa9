import pytest

from gridstake._core.store.parquet import Notes, write
from gridstake._core.store.tables import Tables
from gridstake._games.access.report.chapter import chapter
from gridstake._games.access.tables import RISK, summaries
from gridstake._report.render import render
from tests.games.access.comparing import Played, check_study, on_weibull, series, study_of, summarised, wind


def reported(folder, study, results, inputs=None):
    for table, rows in (dict(zip(summaries(study.access), results.values(), strict=True)) | (inputs or {})).items():
        write(table, folder / table.path, rows, Notes())
    return chapter(Tables(folder), study.access, study)


def played_and_reported(folder, study):
    played = Played(study)
    return reported(folder, study, played.results(), played.inputs())


def alone(folder, limit_mw):
    access = {
        "generators": [{"name": "alone", "capacity_mw": 5}],
        "limit_mw": limit_mw,
        "rules": "frr",
        "weibull": {"correlation": [0, 1], "methods": "copula"},
    }
    study = study_of(access, sampling={"realisations": 1})
    return reported(folder, study, summarised(study.access, on_weibull(study.access, "copula", [0])))


def test_one_generator_one_rule_and_one_realisation_still_make_a_chapter(tmp_path):
    page = alone(tmp_path, 0)
    ((_, answer),) = page.answers
    assert (
        "1 realisation of synthetic Weibull wind (the copula, at a correlation of 1), 100.0% of output is lost"
        in answer
    )
    drawn = render("access", page, Notes(), tmp_path / "figures")
    assert b"P10 to P90" not in drawn
    assert b"The effect of correlation" not in drawn


@pytest.mark.filterwarnings("ignore:.*ever curtailed")
def test_a_limit_that_is_never_reached_costs_nothing(tmp_path):
    ((_, answer),) = alone(tmp_path, 9).answers
    assert "no one is ever curtailed" in answer


@pytest.mark.filterwarnings("ignore:blocks")
def test_the_record_is_shown_beside_its_realisations_and_demand_is_described(tmp_path):
    site, load = wind(tmp_path / "wind.csv", 8784), series(tmp_path / "load.csv", "load_mw", [3] * 8784)
    access = {
        "generators": [{"name": "roof", "capacity_mw": 0.0011, "wind": site}],
        "demand": load | {"peak_mw": 0.001},
        "rules": "lifo",
    }
    sampling = {"samplers": ["historic", "blocks"], "realisations": 2, "samples": 10_950}
    study = study_of(access, sampling=sampling)
    page = played_and_reported(tmp_path, study)

    assert "averaged by hour of day and season, scaled to a peak of 0.001 MW" in page.blocks[0]["text"]
    drawn, history = (
        dict(zip(block["columns"], *block["rows"], strict=True))
        for block in page.blocks
        if block.get("name", "").startswith("losses")
    )
    lost = 8760 * (0.0011 * Played(study).hours.output - 0.001).clip(0).mean()
    assert history["MWh lost a year"] == f"{lost:.4g}"
    assert "MWh, P10 to P90" not in history
    assert drawn["MWh, P10 to P90"].split() == [f"{lost:.3g}", "to", f"{lost:.3g}"]


def test_a_candidate_opens_the_chapter_with_its_bands_then_causes_timing_and_designs(data, tmp_path):
    sections = check_study(data, tmp_path)
    sections["access"]["generators"][1]["built"] = 0.5
    sections["access"]["candidate"] = {"generator": "C", "capacity_mw": 10, "battery_mwh": 0, "place": 1}
    page = played_and_reported(tmp_path, study_of(**sections))
    answers = dict(page.answers)
    assert list(answers) == [
        "Curtailment",
        "Lost revenue",
        "What causes it",
        "When it falls",
        "What would change it",
        "Not varied",
    ]
    risk = Tables(tmp_path).read(RISK).filter(access_rule="lifo", queue="as_likely", years=10)
    low, high = risk.filter(quantity="curtailed_share")["p10", "p90"].row(0)
    assert f"{low:.1%} to {high:.1%} as a mean over 10 years" in answers["Curtailment"]
    assert "if the whole queue is built" in answers["Lost revenue"]
    assert "one of 20 MWh recovers 1,268 MWh more a year, worth £94,200" in answers["What would change it"]
    assert "on the record, with the whole queue built" in answers["What would change it"]
    assert "the price level. They allow for" in answers["Not varied"]
    assert "the chance that each project is built: 50% for 'B'" in page.premise


@pytest.mark.filterwarnings("ignore::gridstake._core.errors.GridstakeWarning")
@pytest.mark.parametrize(
    ("first", "more", "expected"),
    [
        ({}, {"candidate": {"generator": "b", "place": 1}}, "There is no risk band"),
        ({"firm": True}, {"candidate": {"generator": "a", "capacity_mw": 2}}, "no constraint ever cuts the candidate"),
        ({"firm": True, "capacity_mw": 30}, {}, "'limit' stays overloaded in"),
        ({"built": 0}, {}, "The first connected, 'b', loses"),
    ],
)
def test_a_connection_on_weibull_wind_is_reported_whoever_is_cut(tmp_path, first, more, expected):
    generators = [{"name": "a", "capacity_mw": 3} | first, {"name": "b", "capacity_mw": 9}]
    access = {"generators": generators, "limit_mw": 6, "weibull": {"correlation": 1}} | more
    study = study_of(access, sampling={"realisations": 2})
    page = reported(tmp_path, study, summarised(study.access, on_weibull(study.access, "mixture", [0, 1])))
    assert expected in " ".join(text for _, text in page.answers)
