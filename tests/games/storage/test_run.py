import json
import re
import shutil

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from gridstake._games.storage.study import Storage
from gridstake._sampling.pair import PairDraw, SitePair
from gridstake._sampling.study import Pair
from gridstake._series.record import Record
from tests.benchmarks.measuring import job_costs
from tests.games.storage.solving import CHOICES, solved
from tests.workflow.running import run

AWKWARD = 'it\'s <b>"fee"</b>; --'
SITE = "the {solar} <i>field</i>"
STORAGE = {
    "leader_site": "hill",
    "follower_site": SITE,
    "capacity_mw": {"min": 0, "max": 300, "step": 20},
    "line_mw": [0, 100, 150],
    "storage_mwh": {"min": 0, "max": 300, "step": 50},
    "battery": {"self_discharge": 0.001},
    "strategies_per_job": 3_000,
    "scenarios": [
        {"name": "base", "storage_cost": 5_000},
        {"name": AWKWARD, "fee": [0.1, 0.5], "storage_cost": [5_000, 15_000]},
        {"name": "surplus", "surplus_price": [0, 0.9]},
    ],
}
STUDY = {
    "name": "battery",
    "sites": {"hill": {"wind": {"files": "example"}}, SITE: {"output": {"files": "example"}}},
    "demand": {"files": "example"},
    "price": {"files": "example"},
    "sampling": {"realisations": 2, "years": 1},
    "storage": STORAGE,
}


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    return run(tmp_path_factory.mktemp("storage"), STUDY, "--cores", 1)


def test_four_jobs_give_what_one_search_does(first):
    assert first.jobs.count("storage_outcomes") == 4
    equilibria = first.results.table("storage_equilibria")
    draw = PairDraw(pair=Pair(leader="hill", follower=SITE), sampling=STUDY["sampling"], sampler="blocks", seed=1)
    for number, hours in enumerate(draw.of(Record(first.folder / "inputs/record.parquet"), range(2))):
        expected = solved(Storage(**STORAGE), SitePair.of(hours)).drop("realisation")
        assert_frame_equal(equilibria.filter(realisation=number)[expected.columns], expected, check_dtypes=False)


def test_every_case_is_solved_with_and_without_storage_and_banded(first):
    equilibria, bands = (first.results.table(f"storage_{name}") for name in ("equilibria", "bands"))
    assert dict(equilibria["with_storage"].value_counts().rows()) == {True: 14, False: 14}
    assert not equilibria.filter(with_storage=False)["storage_mwh"].max()
    assert first.results.table("storage_outcomes").height == 2 * 14 * 16 * 3
    profit = equilibria.filter(scenario="base", with_storage=True)["leader_profit"]
    band = bands.filter(scenario="base", with_storage=True, quantity="leader_profit")
    assert band["min", "mean", "max"].row(0) == pytest.approx((profit.min(), profit.mean(), profit.max()))


@pytest.mark.parametrize("with_storage", [True, False])
def test_the_hourly_dispatch_adds_up_to_the_base_equilibrium(first, with_storage):
    hours = first.results.table("storage_dispatch").filter(with_storage=with_storage)
    year = first.results.table("storage_equilibria").filter(scenario="base", realisation=0, with_storage=with_storage)
    flows = hours.select(pl.col("^.*_mw$").exclude("need_mw").mean() * 8760).row(0, named=True)
    assert flows == pytest.approx({name: year[f"{name}h"].item() for name in flows}, abs=1e-6)
    assert (hours["held_mwh"].max() > 0) == with_storage


def test_the_terminal_and_the_report_say_that_the_price_series_is_not_used(first):
    assert "storage: this game keeps one price, 74.3 per MWh" in first.output
    mean = first.results.table("record").filter(series="price")["value"].mean()
    for text in (" ".join(first.output.split()), (first.folder / "report.html").read_text()):
        assert "This game keeps one price, £74.30 per MWh" in text
        assert f"whose mean is £{mean:.2f}" in text


def test_the_report_is_whole_and_no_job_outgrows_its_memory(first):
    assert f"MW at '{SITE}'" in " ".join(first.output.split())
    assert "The storage game (synthetic example data)" in first.output
    assert {path.stem for path in first.folder.glob("figures/storage/*.svg")} == {
        "week",
        *(f"sweep_{number}{part}" for number in (1, 2) for part in ("", "_battery")),
    }
    assert not re.search('<b>"fee|<i>field', (first.folder / "report.html").read_text())
    assert json.loads((first.folder / "run.json").read_text())["study"]["storage"]["search"] == "exhaustive"
    assert all(peak < allowed for *_, peak, allowed in job_costs(first.folder))


def test_changing_the_search_replaces_the_old_outcomes_and_keeps_the_answers(first, tmp_path):
    shutil.copytree(first.folder.parents[1], tmp_path, dirs_exist_ok=True)
    study = STUDY | {"storage": STORAGE | {"search": "responses", "strategies_per_job": None}}
    second = run(tmp_path, study, "results/battery/storage/equilibria.parquet", "--cores", 1)
    assert len(list(second.folder.glob("storage/outcomes/*/*.parquet"))) == 1
    assert_frame_equal(
        *(pl.read_parquet(each.folder / "storage/equilibria.parquet")[CHOICES] for each in (first, second))
    )
