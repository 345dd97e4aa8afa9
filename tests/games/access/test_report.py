import pytest

from gridstake._core.parquet import Notes, write
from gridstake._games.access.report.chapter import chapter
from gridstake._games.access.tables import summaries
from gridstake._report.chapter import Tables
from gridstake._report.render import render
from tests.games.access.comparing import Played, on_weibull, series, study_of, summarised, wind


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
