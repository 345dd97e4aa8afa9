"""What the docs say that the game shows."""

import polars as pl
import pytest

from gridstake._games.storage.study import Storage
from tests.games.storage.solving import FIVES, a_year, solved
from tests.records import as_pair, example_record, real_record


@pytest.mark.filterwarnings("ignore:blocks. the record is too short")
def test_the_sampler_decides_the_battery_on_the_machrihanish_record(data):
    record, storage = real_record(data), Storage(**FIVES, search="responses", scenarios=[{"name": "base"}])

    def battery(hours):
        return solved(storage, hours).filter("with_storage")["storage_mwh"].item()

    assert battery(as_pair(record)) == 0
    assert battery(a_year(record, "blocks")) == 0
    assert min(battery(a_year(record, "gibbs", number)) for number in range(3)) >= 200


@pytest.fixture(scope="module")
def published():
    """The 181 cases in one Gibbs year of example data, each beside its figures without storage."""
    found = solved(Storage(**FIVES, search="responses"), a_year(example_record(), "gibbs"))
    without = found.filter(with_storage=False).select(pl.all().name.suffix("_without"))
    return found.filter("with_storage").hstack(without)


def test_the_follower_stops_near_a_cost_of_a_half_and_the_leader_then_shrinks(published):
    deterred = published.filter(scenario="follower_cost", follower_mw=0)
    assert deterred["follower_cost"].min() == pytest.approx(0.5, abs=0.05)
    assert deterred["leader_mw"].is_sorted(descending=True)
    assert deterred["leader_mw"][-1] < 0.9 * deterred["leader_mw"][0]


def test_storage_vanishes_at_a_surplus_price_near_0_4(published):
    sweep = published.filter(scenario="surplus_price")
    assert sweep.filter(storage_mwh=0)["surplus_price"].min() == pytest.approx(0.4, abs=0.05)
    assert sweep.filter(pl.col("surplus_price") > 0.45)["storage_mwh"].max() == 0


def test_the_line_barely_moves(published):
    assert (published["line_mw"] - published["line_mw"].median()).abs().max() <= 25


def test_storage_cuts_curtailment_by_about_five_points_and_mainly_benefits_the_leader(published):
    built = published.filter(pl.col("storage_mwh") > 0)

    def change(name):
        return built[name] - built[f"{name}_without"]

    assert change("curtailed_share").mean() == pytest.approx(-0.05, abs=0.02)
    assert (change("leader_profit") > change("follower_profit")).mean() > 0.8
    assert change("leader_profit").mean() > built["storage_profit"].mean()
