import re

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from gridstake._games.storage.study import Storage
from gridstake._sampling.pair import SitePair, pair_realisations
from gridstake._sampling.study import Draw, Pair, Sampling
from gridstake._series.record import Record
from tests.benchmarks.measuring import job_costs
from tests.games.reading import folder_of, words
from tests.games.storage import solving
from tests.games.storage.solving import CHOICES
from tests.workflow.running import run, solved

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
def first():
    return solved(STUDY)


def test_four_chunks_give_what_one_search_does(first):
    assert len(list(folder_of(first).glob("storage/outcomes/blocks/*.parquet"))) == 4
    equilibria = first.table("storage_equilibria")
    pair, draw = Pair(leader="hill", follower=SITE), Draw(Sampling(**STUDY["sampling"]), "blocks", 1)
    for number, hours in enumerate(pair_realisations(Record(first.table("record")), pair, draw, range(2))):
        expected = solving.solved(Storage(**STORAGE), SitePair.of(hours)).drop("realisation")
        assert_frame_equal(equilibria.filter(realisation=number)[expected.columns], expected, check_dtypes=False)


def test_every_case_is_solved_with_and_without_storage_and_banded(first):
    equilibria, bands = (first.table(f"storage_{name}") for name in ("equilibria", "bands"))
    assert dict(equilibria["with_storage"].value_counts().rows()) == {True: 14, False: 14}
    assert not equilibria.filter(with_storage=False)["storage_mwh"].max()
    assert first.table("storage_outcomes").height == 2 * 14 * 16 * 3
    profit = equilibria.filter(scenario="base", with_storage=True)["leader_profit"]
    band = bands.filter(scenario="base", with_storage=True, quantity="leader_profit")
    assert band["min", "mean", "max"].row(0) == pytest.approx((profit.min(), profit.mean(), profit.max()))


@pytest.mark.parametrize("with_storage", [True, False])
def test_the_hourly_dispatch_adds_up_to_the_base_equilibrium(first, with_storage):
    hours = first.table("storage_dispatch").filter(with_storage=with_storage)
    year = first.table("storage_equilibria").filter(scenario="base", realisation=0, with_storage=with_storage)
    flows = hours.select(pl.col("^.*_mw$").exclude("need_mw").mean() * 8760).row(0, named=True)
    assert flows == pytest.approx({name: year[f"{name}h"].item() for name in flows}, abs=1e-6)
    assert (hours["held_mwh"].max() > 0) == with_storage


def test_the_answers_say_that_the_price_series_is_not_used_and_that_the_ranges_are_narrow(first):
    mean = first.table("record").filter(series="price")["value"].mean()
    left_out = " ".join(words(first, "storage")["left_out"])
    assert f"not that of the study's price series, whose mean is £{mean:.2f}" in left_out
    assert "costs for the leader and the follower are per MWh generated, so a calm year looks cheap" in left_out
    assert "before tax" in left_out


def test_the_headline_figures_are_those_of_the_bands(first):
    figures = first.table("answers").filter(game="storage")
    bands = first.table("storage_bands").filter(scenario="base", with_storage=True).rename({"mean": "value"})
    assert figures["headline"].sum() == 6
    columns = "quantity", "value", "p10", "p90"
    assert set(figures[columns].rows()) < set(bands[columns].rows())


@pytest.mark.workflow
def test_the_report_is_whole_and_a_new_search_replaces_the_old_outcomes(first, tmp_path):
    done = run(tmp_path, STUDY, "--cores", 1)
    assert "storage: this game keeps one price, 74.3 per MWh" in done.output
    assert f"MW at '{SITE}'" in " ".join(done.output.split())
    assert {path.stem for path in done.folder.glob("figures/storage/*.svg")} == {
        "players",
        "week",
        *(f"sweep_{number}{part}" for number in (1, 2) for part in ("", "_battery")),
    }
    assert not re.search('<b>"fee|<i>field', (done.folder / "report.html").read_text())
    assert all(peak < allowed for *_, peak, allowed in job_costs(done.folder))

    study = STUDY | {"images": False, "storage": STORAGE | {"search": "responses", "strategies_per_job": None}}
    again = run(tmp_path, study, "--cores", 1)
    assert len(list(again.folder.glob("storage/outcomes/*/*.parquet"))) == 1
    assert_frame_equal(*(each.table("storage_equilibria")[CHOICES] for each in (first, again.results)))
