import pytest

from gridstake.report._access import section
from gridstake.report._render import render
from gridstake.report._section import Tables
from gridstake.study._study import Study
from gridstake.tables._access import SUMMARIES
from gridstake.tables._parquet import Notes, write
from tests.access.comparing import on_weibull, summarised


@pytest.mark.filterwarnings("ignore:.*ever curtailed")
@pytest.mark.parametrize(("limit_mw", "told"), [(0, "100.0% of output is lost"), (9, "never passes the limit")])
def test_one_generator_one_rule_and_one_realisation_still_make_a_section(tmp_path, limit_mw, told):
    access = {
        "generators": [{"name": "alone", "capacity_mw": 5}],
        "limit_mw": limit_mw,
        "rules": "frr",
        "weibull": {"correlation": [0, 1]},
    }
    study = Study(name="small", sampling={"realisations": 1}, access=access)
    found = summarised(study.access, on_weibull(study.access, "mixture", [0]))
    for table, rows in zip(SUMMARIES, found.values(), strict=True):
        write(table, tmp_path / table.path, rows, Notes())
    page = section(Tables(tmp_path), study)
    ((_, answer),) = page.answers
    assert told in answer
    assert b"whiskers" not in render("access", page, Notes(), tmp_path / "figures")
