from dataclasses import replace

import numpy as np
import pytest

from gridstake._games.entry.hours import Hours
from gridstake._games.entry.one_line.equilibrium import equilibrium
from gridstake._games.entry.search import best_size, most_gained_by_leader
from tests.games.entry import plain
from tests.games.entry.markets import gb_hours, investors_of, line_market, random_market
from tests.records import real_record

YEARS, LINE_COST = 145_077 / 8760, 230e6


@pytest.fixture(scope="module")
def kintyre(data):
    """The line game's base case at Machrihanish and Ballypatrick. Its costs are per MWh generated."""
    hours = Hours.of(("leader", "follower"), [real_record(data).with_columns(weight=1.0)])
    leader, follower = 74.3 * np.array([0.30, 0.28]) * (hours.output @ hours.duration)
    return line_market(hours, investors_of((0, leader, 300), (1, follower, 300), leader=0), 74.3, 0, 0.26)


def test_one_follower_gives_the_line_games_check_value(kintyre):
    found = equilibrium(kintyre, "pro_rata", 10)
    outcome = kintyre.outcome("pro_rata", found.mw)
    assert found.settled
    assert found.mw == pytest.approx([123.0, 117.0], abs=0.1)
    assert YEARS * (outcome.profit[0] + outcome.fees.sum()) - LINE_COST == pytest.approx(97.864e6, abs=2e3)
    assert YEARS * outcome.profit[1] == pytest.approx(141.9e6, abs=1e5)


@pytest.mark.parametrize("rule", ["pro_rata", "lifo"])
def test_no_size_on_a_plain_scan_suits_the_leader_better(kintyre, rule):
    found = equilibrium(kintyre, rule, 10)
    sizes = [*np.linspace(0, 300, 13), *(found.mw[0] + np.linspace(-2, 2, 40))]
    answers = (plain.best_answer(kintyre, rule, np.array([size, 0]), 1) for size in sizes)
    assert max(plain.profit(kintyre, rule, mw, 0) for mw in answers) < plain.profit(kintyre, rule, found.mw, 0) + 10
    assert plain.regret(kintyre, rule, found.mw, 1) < 0.01


@pytest.mark.parametrize("rule", ["pro_rata", "lifo"])
def test_a_leader_of_several_beats_every_size_on_a_fine_scan(data, rule):
    each = [(0, 105e3, 500), (1, 35e3, 500)]
    market = line_market(gb_hours(data, 2023), investors_of(*each, (0, 110e3, 500), leader=2), 74.3, 100, 0.1)
    found = equilibrium(market, rule, 10)
    assert found.settled
    assert max(plain.regret(market, rule, found.mw, who) for who in (0, 1)) < 0.01
    for size in found.mw[2] + np.linspace(-3, 3, 100):
        # Plant that costs nothing stands at its max_mw, which holds the leader to one size.
        held = equilibrium(replace(market, investors=investors_of((0, 0, size), *each)), rule, 10).mw[[1, 2, 0]]
        assert plain.profit(market, rule, held, 2) < plain.profit(market, rule, found.mw, 2) + 10


@pytest.mark.parametrize("seed", range(12))
def test_the_followers_of_any_leader_settle(seed):
    market = random_market(seed, investors=3)
    market = replace(market, investors=market.investors._replace(leader=1))
    for rule in ("pro_rata", "lifo"):
        found = equilibrium(market, rule, 10)
        assert found.settled
        assert max(plain.regret(market, rule, found.mw, who) for who in (0, 2)) < 1


def toothed(size):
    """Two peaks with teeth. The higher is the narrower, and tops out on a tooth at 70.3."""
    teeth = -4e3 * abs((size - 70.3 + 0.25) % 0.5 - 0.25)
    return max(-300 * (size - 20) ** 2 - 2e3, -900 * (size - 70.4) ** 2) + teeth


def test_the_search_finds_the_highest_tooth_and_the_check_exposes_another():
    size, best = best_size(toothed, 100, 1)
    assert size == pytest.approx(70.3, abs=1e-3)
    assert most_gained_by_leader(toothed, 100, size, best) < 1
    assert most_gained_by_leader(toothed, 100, 70.2, toothed(70.2)) > 100


def test_a_leader_with_nothing_to_gain_builds_nothing():
    assert best_size(lambda _: 5.0, 100, 1) == (0, 5)
