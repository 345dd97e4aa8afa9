import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from gridstake._core.errors import GridstakeWarning
from gridstake._games.storage.costs import Costs
from gridstake._games.storage.model import Model
from gridstake._games.storage.search.cournot import OUTCOMES, meet
from gridstake._games.storage.search.outcomes import outcomes
from gridstake._games.storage.study import Storage
from gridstake._games.storage.summary import voice_doubts
from gridstake._sampling.study import Sampling
from tests.games.storage import plain
from tests.games.storage.solving import CHOICES, a_year, searched, solved
from tests.records import example_record

CAPACITIES, LINES, SIZES = [0.0, 40.0, 70.0, 100.0, 140.0, 200.0], [0.0, 110.0, 150.0, 175.0], [0.0, 30.0, 80.0, 200.0]
SMALL = {
    "capacity_mw": CAPACITIES,
    "line_mw": LINES,
    "storage_mwh": SIZES,
    "scenarios": [
        {
            "name": "many",
            "leader_cost": [0.2, 0.5],
            "follower_cost": [0.2, 0.3, 0.4],
            "fee": [0.1, 0.4],
            "surplus_price": [0, 0.3],
            "storage_cost": [20_000, 35_000],
        }
    ],
}


def met(follower, storage, capacities, sizes, tie=0.0):
    outcome, mw, mwh, *_ = meet(*(np.array(each, float) for each in (follower, storage, capacities, sizes)), tie, tie)
    return OUTCOMES[outcome], mw, mwh


@pytest.mark.parametrize(
    ("follower", "storage", "expected"),
    [
        ([[0, 0], [1, 1]], [[0, 1], [0, 1]], ("unique", 10, 4)),
        ([[1, 0], [0, 1]], [[1, 0], [0, 1]], ("mean", 5, 2)),
        ([[0, 1], [1, 0]], [[1, 0], [0, 1]], ("crossing", 5, 2)),
    ],
)
def test_each_way_of_meeting(follower, storage, expected):
    assert met(follower, storage, [0, 10], [0, 4]) == expected


def test_a_tie_goes_to_the_smaller_capacity_and_a_real_gain_does_not():
    follower, storage = [[0, 0], [1, 1]], [[0, 1], [0, 1]]
    assert met(follower, storage, [0, 10], [0, 4], tie=1.0) == ("unique", 0, 0)
    assert met(follower, storage, [0, 10], [0, 4], tie=0.99) == ("unique", 10, 4)


def test_arbitrary_profits_meet_where_the_plain_search_says():
    rng, seen = np.random.default_rng(0), set()
    for _ in range(400):
        capacities, sizes = (rng.uniform(1, 9, rng.integers(1, 7)).cumsum().tolist() for _ in range(2))
        tables = rng.integers(0, 12, (2, len(capacities), len(sizes)))
        profits = (lambda mw, mwh, t=t, c=capacities, s=sizes: t[c.index(mw), s.index(mwh)] for t in tables)
        expected = plain.cournot(capacities, sizes, *profits, 1, 1)
        assert met(*tables, capacities, sizes, tie=1.0) == pytest.approx(expected)
        seen.add(expected[0])
    assert seen == set(OUTCOMES)


def test_equilibria_and_regrets_match_the_plain_search():
    storage, seen = Storage(**SMALL), set()
    for seed in (3, 9):  # Between them they have each outcome at an equilibrium.
        hours = plain.weather(seed)
        game = plain.Model(hours, storage, CAPACITIES, LINES, SIZES)
        for row in solved(storage, hours).iter_rows(named=True):
            expected = game.equilibrium(row)
            assert {name: row[name] for name in expected} == pytest.approx(expected, abs=1e-4)
            assert row["stable"] == (max(expected["follower_regret"], expected["storage_regret"]) < 0.01)
            energy = plain.flows(hours, storage, *(row[name] for name in CHOICES))
            assert row["leader_curtailed_mwh"] == pytest.approx(energy["leader_curtailed"], abs=1e-6)
            served = sum(
                energy[f"{who}_{end}"] for who in ("leader", "follower", "storage") for end in ("local", "remote")
            )
            assert row["other_share"] == pytest.approx(1 - served / (1.2 * 8760 * hours.demand_mw.mean()))
            seen.add(row["follower_outcome"])
    assert seen == set(OUTCOMES)


@pytest.mark.parametrize(
    "changes",
    [
        {"storage_mwh": 80},
        {"storage_mwh": 0, "line_mw": 0},
        {"capacity_mw": 100},
        {"capacity_mw": [50, 120], "storage_mwh": [10, 90], "battery": {"initial": 1, "self_discharge": 0.02}},
        {"scenarios": [{"name": "dear", "fee": [1, 1.5], "surplus_price": 2, "storage_cost": 0, "follower_cost": 0}]},
    ],
)
@pytest.mark.parametrize("search", ["exhaustive", "responses"])
def test_odd_grids_and_terms_match_the_plain_search(changes, search):
    storage = Storage(**SMALL | {"scenarios": [{"name": "base"}], "search": search} | changes)
    hours = plain.weather(7)
    grids = Model(storage, hours)
    game = plain.Model(
        hours, storage, *(grid.tolist() for grid in (grids.capacity_mw, grids.line_mw, grids.storage_mwh))
    )
    for row in solved(storage, hours).iter_rows(named=True):
        expected = game.equilibrium(row)
        assert {name: row[name] for name in expected} == pytest.approx(expected, abs=1e-4)


def test_a_power_limit_too_high_to_bind_does_not_make_every_battery_tie():
    high, unlimited = (solved(Storage(**SMALL, battery={"mw_per_mwh": mw}), plain.weather(3)) for mw in (4, 1e12))
    assert high["storage_mwh"].max() > 0
    assert_frame_equal(high[CHOICES], unlimited[CHOICES])


def test_rounding_does_not_decide_a_tie():
    """A follower whose margin is exactly nothing builds nothing, and of two free lines the smaller is built."""
    scenarios = [{"name": "tie", "follower_cost": 0.2, "fee": 0.8, "leader_cost": 2}]
    storage = Storage(**SMALL | {"scenarios": scenarios, "local_share": 0, "line_cost_per_mw": 0})
    hours = plain.weather(3)
    assert not searched(storage, hours._replace(demand_mw=np.full(48, 150.0)))["follower_mw"].max()
    free = Storage(**SMALL | {"line_mw": [150, 175], "line_cost_per_mw": 0})
    assert set(solved(free, hours)["line_mw"]) == {150}


@pytest.mark.parametrize("search", ["exhaustive", "responses"])
def test_a_realisation_with_no_wind_or_no_demand_builds_nothing(search):
    storage = Storage(**SMALL, search=search)
    for nothing in (("leader", "follower"), ("demand_mw",)):
        found = solved(storage, plain.weather(0)._replace(**dict.fromkeys(nothing, np.zeros(48))))
        assert not found.select(*CHOICES, "leader_profit", "curtailed_share").to_numpy().any()


@pytest.mark.parametrize("sampler", ["gibbs", "blocks"])
def test_responses_finds_the_exhaustive_equilibria_of_all_181_cases(sampler):
    grid = {"capacity_mw": {"min": 0, "max": 400, "step": 8}, "storage_mwh": {"min": 0, "max": 300, "step": 10}}
    year = a_year(example_record(), sampler)
    hours = type(year)(*(series[:1500] for series in year))
    whole, some = (searched(Storage(**grid, search=search), hours) for search in ("exhaustive", "responses"))
    assert some.height < whole.height / 3
    assert_frame_equal(solved(Storage(**grid), hours, some), solved(Storage(**grid), hours, whole), check_exact=True)


@pytest.mark.parametrize("a_job", [1, 200, 1_000, None])
def test_chunks_cover_everything_once_and_change_nothing(a_job):
    storage, hours = Storage(**SMALL, strategies_per_job=a_job), plain.weather(1)
    pieces = Costs(storage, Sampling(realisations=3)).chunks("gibbs")
    covered = sorted((number, row) for numbers, rows in pieces for number in numbers for row in rows)
    assert covered == list(np.ndindex(3, len(CAPACITIES)))
    parts = [outcomes(Model(storage, hours), "exhaustive", rows) for numbers, rows in pieces if 0 in numbers]
    whole = searched(storage, hours).drop("realisation")
    assert_frame_equal(pl.concat(rows for part in parts for rows in part), whole, check_exact=True)


def test_the_regret_exposes_a_follower_that_is_not_at_its_best():
    storage, hours = Storage(**SMALL | {"scenarios": [{"name": "base"}]}), plain.weather(0)
    wrong = searched(storage, hours).with_columns(follower_mw=200.0, follower_outcome=pl.lit("unique"))
    found = solved(storage, hours, wrong).with_columns(sampler=pl.lit("blocks"), at_grid_edge=False)
    assert (found["follower_regret"] > 1e5).all()
    with pytest.warns(GridstakeWarning, match="2 of 2 equilibria, in 'base', are only local"):
        voice_doubts(found, storage)


@pytest.mark.parametrize(
    ("changes", "sampler", "doubt"),
    [
        ({}, "gibbs", "the only sampler is gibbs"),
        ({"storage_mwh": [0, 5]}, "blocks", "largest value in storage.storage_mwh"),
        ({"capacity_mw": [0, 20]}, "blocks", "largest value in storage.capacity_mw"),
        ({"line_mw": [0, 50]}, "blocks", "largest value in storage.line_mw"),
        ({"storage_mwh": [900, 1000]}, "blocks", "smallest value in storage.storage_mwh"),
    ],
)
def test_doubts_are_voiced_one_for_each_cause(changes, sampler, doubt):
    roomy = {"capacity_mw": [*CAPACITIES, 900], "storage_mwh": [*SIZES, 5000], "scenarios": [{"name": "base"}]}
    storage = Storage(**SMALL | roomy | changes)
    with pytest.warns(GridstakeWarning, match=doubt) as said:
        voice_doubts(solved(storage, plain.weather(0)).with_columns(sampler=pl.lit(sampler)), storage)
    assert len(said) == 1
