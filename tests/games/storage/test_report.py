import polars as pl
import pytest

from gridstake._core.store.database import Database
from gridstake._core.store.parquet import Notes, write
from gridstake._core.store.tables import Tables
from gridstake._games.storage.equilibria import dispatch
from gridstake._games.storage.model import Model
from gridstake._games.storage.report.answers import answers
from gridstake._games.storage.report.chapter import chapter
from gridstake._games.storage.report.view import StorageView
from gridstake._games.storage.report.week import week
from gridstake._games.storage.study import Storage
from gridstake._games.storage.summary import bands
from gridstake._games.storage.tables import BANDS, DISPATCH, EQUILIBRIA, TABLES
from gridstake._study.basis import Basis
from tests.games.storage import plain
from tests.games.storage.solving import solved
from tests.workflow.running import EXAMPLE_INPUTS

GUSTY = plain.weather(0)
CALM = GUSTY._replace(leader=0 * GUSTY.leader, follower=0 * GUSTY.follower)
GRID = {"capacity_mw": [0, 100, 200], "line_mw": 110, "scenarios": [{"name": "base"}]}


def viewed(folder, storage, *realisations, sections=EXAMPLE_INPUTS):
    found = pl.concat(
        solved(storage, hours).with_columns(sampler=pl.lit("blocks"), realisation=number)
        for number, hours in enumerate(realisations)
    )
    with Database(threads=1) as database:
        database.load("equilibria", found)
        hours = dispatch(Model(storage, realisations[0]), storage, found.filter(realisation=0))
        for table, rows in {EQUILIBRIA: found, BANDS: bands(database), DISPATCH: hours}.items():
            write(table, folder / table.path, rows, Notes())
    sampling = {"samplers": "blocks", "realisations": len(realisations)}
    tables = Tables(folder, {table.name: [folder / table.path] for table in (EQUILIBRIA, BANDS, DISPATCH)})
    return StorageView(tables, storage, Basis(name="viewed", sampling=sampling, **sections))


def told(view):
    found = answers(view.tables, view.storage, view.basis)
    return {"decision": found.decision} | dict(found.findings)


def test_an_imposed_battery_is_said_to_pay_only_where_it_makes_a_profit(tmp_path):
    scenarios = [{"name": "cost", "storage_cost": [1_000, 900_000]}]
    view = viewed(tmp_path, Storage(**GRID | {"scenarios": scenarios}, storage_mwh=30), GUSTY)
    assert "a profit in the median realisation up to £1,000 under blocks" in told(view)["When a battery pays"]


def test_a_battery_that_is_not_allowed_is_not_said_to_be_unprofitable(tmp_path):
    assert list(told(viewed(tmp_path, Storage(**GRID, storage_mwh=0), GUSTY))) == [
        "decision",
        "How sure",
        "Not varied",
    ]


def test_a_mean_battery_comes_with_how_many_realisations_build_one(tmp_path):
    view = viewed(tmp_path, Storage(**GRID, storage_mwh=[0, 30]), GUSTY, CALM, CALM)
    assert told(view)["decision"].startswith("A battery pays in 1 of 3 realisations: on average the leader")


@pytest.mark.parametrize(
    ("hours", "keys", "start"),
    [
        (CALM, {"line_mw": [0, 110], "storage_mwh": [0, 30]}, "Nothing is built"),
        (GUSTY, {"storage_mwh": [0, 30]}, "A battery of 30 MWh pays: the leader builds"),
        (GUSTY, {"storage_mwh": [0, 9000]}, "No battery pays from surplus output alone"),
        (GUSTY, {"storage_mwh": 9000}, "A battery of 9,000 MWh is imposed, and loses money"),
        (GUSTY, {"storage_mwh": 0}, "With no battery allowed"),
    ],
)
def test_the_decision_says_whether_a_battery_pays(tmp_path, hours, keys, start):
    assert told(viewed(tmp_path, Storage(**GRID | keys), hours))["decision"].startswith(start)


def test_a_plant_is_called_wind_only_at_a_wind_site(tmp_path):
    fixed = GRID | {"capacity_mw": 100, "storage_mwh": 30}
    assert "the follower builds 100 MW of wind." in told(viewed(tmp_path, Storage(**fixed), GUSTY))["decision"]

    sites = {"sites": {name: {"output": {"files": "example"}} for name in ("roof", "field")}}
    storage = Storage(**fixed, leader_site="roof", follower_site="field")
    page = chapter((view := viewed(tmp_path, storage, GUSTY, sections=sites)).tables, storage, view.basis)
    assert "the leader builds 100 MW at 'roof' and" in told(view)["decision"]
    blocks = [block | {"chart": block["chart"].to_json()} if "chart" in block else block for block in page.blocks]
    assert "wind" not in str([told(view), blocks, TABLES]).lower()


def test_what_is_swept_is_not_said_to_be_fixed(tmp_path):
    storage = Storage(**GRID | {"scenarios": [{"name": "fee", "fee": [0.1, 0.3]}]}, storage_mwh=30)
    fixed = told(viewed(tmp_path, storage, GUSTY))["Not varied"]
    assert "the surplus price" in fixed
    assert "fee" not in fixed


def test_the_week_of_a_scheme_of_kilowatts_balances_and_shows_its_battery(tmp_path):
    storage = Storage(**GRID | {"capacity_mw": 0.1, "line_mw": 0.11}, storage_mwh=0.03)
    hours = GUSTY._replace(demand_mw=GUSTY.demand_mw / 1000)
    power, held = week(viewed(tmp_path, storage, hours)).vconcat
    served = power.layer[0].data.filter(pl.col("place") < 3).group_by("step").agg(pl.sum("mw")).sort("step")
    assert served["mw"].to_numpy() == pytest.approx(0.2 * hours.demand_mw + hours.demand_mw.clip(max=0.11), rel=1e-3)
    assert held.data["held_mwh"].max() == 0.03
