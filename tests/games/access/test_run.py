import json

import numpy as np
import pytest
import yaml

from gridstake._cli.new import new_study
from gridstake._core.store.parquet import read_notes
from gridstake._workflow.study import load_study
from tests.games.access.comparing import Played
from tests.games.access.deciding import FINANCE, hybrid
from tests.report.browsing import PHONE, opened, unreadable
from tests.workflow.running import ROOT, run


def test_the_ready_studies_have_what_the_docs_say():
    access, connection, decision = (
        load_study(ROOT / "config" / f"{n}.yaml") for n in ("access", "connection", "decision")
    )
    assert (len(access.access.rules), len(access.line.access_rules)) == (4, 5)
    assert (connection.access.own.name, len(connection.access.constraints)) == ("New Hill", 2)
    assert (decision.access.own.battery.trades, len(decision.access.designs())) == ("daily", 81)


def test_the_starter_gives_a_decision_with_no_warning(tmp_path):
    new_study(tmp_path, "connection", None, "open_meteo", None)
    study = yaml.safe_load((tmp_path / "study.yaml").read_text(encoding="utf-8"))
    study["access"]["rules"] = ["lifo"]
    study["access"]["candidate"] |= {"capacity_mw": [10, 50], "beside_mw": None, "battery_mwh": 0}
    played = Played(study)
    assert played.answers.decision.startswith("Accept the connection, and build 25 MW")
    assert played.results.run["warnings"] == []
    own = played["designs"].filter(capacity_mw=25, battery_mwh=0).row(0, named=True)
    assert 0.4 < own["curtailed_earning_mwh"] / own["curtailed_mwh"] < 0.9, "wind is cut when prices are low"


def test_a_starter_that_fetches_its_weather_has_no_prices_to_trade_on(tmp_path):
    new_study(tmp_path, "connection", "55.4,-5.6", "nasa_power", None)
    study = load_study(tmp_path / "study.yaml")
    assert (study.price, study.access.own.battery.trades, bool(study.access.costs)) == (None, None, True)


@pytest.mark.workflow
def test_the_workflow_decides_with_any_names_and_reprices_without_running_an_hour(tmp_path, gb):
    text = json.dumps(hybrid() | {"rules": "lifo"}).replace("Mine", "{Mine}</script><b>'; --")
    study = gb | {"access": json.loads(text), "finance": FINANCE, "sampling": {"samplers": "historic"}, "images": False}
    first = run(tmp_path, study, "--cores", 1)
    assert "Connection decision" in first.output
    assert not read_notes(first.folder / "access" / "value.parquet").synthetic
    assert "</script><b>" not in (first.folder / "report.html").read_text(encoding="utf-8")
    with opened(first.folder / "report.html") as page:
        assert page.locator("header #access-value").count() == 1
        assert page.locator("#access-risk, #access-causes, #access-month_by_hour, #access-designs").count() == 4
        assert unreadable(page, PHONE) == []

    revenue, years = first.results.table("access_outcomes")["lost_revenue"], first.folder / "access" / "years"
    made = {path: path.stat().st_mtime_ns for path in years.iterdir()}
    study["access"]["price_per_mwh"] *= 2
    second = run(tmp_path, study, "--cores", 1)
    assert np.allclose(second.results.table("access_outcomes")["lost_revenue"], 2 * revenue)
    assert {path: path.stat().st_mtime_ns for path in years.iterdir()} == made
