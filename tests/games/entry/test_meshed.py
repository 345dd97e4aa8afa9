"""The solvers for any constraints, against the plain rule, a general solver and the solvers for one line."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridstake._games.entry.cases import equilibrium
from gridstake._games.entry.market import Rates
from gridstake._games.entry.meshed import equilibrium as turns
from gridstake._games.entry.meshed import owner
from tests.games.entry import plain
from tests.games.entry.markets import (
    SEEDS,
    as_meshed,
    gb_hours,
    hours_of,
    investors_of,
    line_market,
    meshed_market,
    random_market,
    random_network,
)

RIVAL_RULES = st.sampled_from(["pro_rata", "lifo"])


@given(SEEDS, RIVAL_RULES)
def test_screened_hours_give_what_the_plain_rule_does(seed, rule):
    market, rng = random_network(seed), np.random.default_rng(seed)
    market = replace(market, investors=market.investors._replace(leader=len(market.firm) - 1))
    start = market.investors.max_mw * rng.random(len(market.firm))
    for mw in (start, 1.01 * start, 0.5 * start, market.investors.max_mw):
        sent = plain.delivered_on_network(market, rule, mw)
        expected = np.array([sent @ market.hours.duration, sent @ market.hours.weight])
        assert np.array(market.sent(rule, mw)) == pytest.approx(expected, abs=1e-3)


@given(SEEDS)
def test_one_owner_solves_the_linear_programme(seed):
    market = random_network(seed)
    found = equilibrium(market, "one_owner", 10)
    assert found.settled
    assert market.outcome("one_owner", found.mw).surplus == pytest.approx(plain.network_programme(market), abs=1)


def test_one_owner_that_stops_short_is_caught(monkeypatch):
    monkeypatch.setattr(owner, "_MOST_ROUNDS", 2)
    market = random_network(3)
    found = equilibrium(market, "one_owner", 10)
    assert not found.settled
    assert found.regret.max() >= plain.network_programme(market) - market.outcome("one_owner", found.mw).surplus > 10


@settings(max_examples=16)
@given(SEEDS, RIVAL_RULES)
def test_no_size_in_the_whole_range_gains_more_than_the_regret(seed, rule):
    market = random_network(seed)
    found = equilibrium(market, rule, 10)
    assert found.settled == (found.regret.max() <= 10)
    for who in range(market.investors.standing, len(found.mw)):
        most = market.investors.max_mw[who]
        sizes = np.r_[np.linspace(0, most, 24), found.mw[who] + np.array([-1, -0.1, 0.1, 1])].clip(0, most)
        best = max(plain.profit_on_network(market, rule, found.mw, who, size) for size in sizes)
        assert best <= plain.profit_on_network(market, rule, found.mw, who) + found.regret[who] + 10


@settings(max_examples=16)
@given(SEEDS, st.sampled_from(["pro_rata", "lifo", "one_owner"]))
def test_a_line_as_a_constraint_settles_where_its_own_check_finds_no_regret(seed, rule):
    line = random_market(seed, hours=40)
    found = equilibrium(as_meshed(line), rule, 10)
    assert found.settled
    assert line.regrets(rule, found.mw).max() < 10


@pytest.mark.parametrize("rule", ["pro_rata", "lifo", "one_owner"])
def test_both_solvers_agree_on_real_hours_under_a_contract(data, rule):
    investors = investors_of((0, 110e3, 500), (0, 120e3, 500), (1, 40e3, 500))
    line = replace(line_market(gb_hours(data, 2024), investors, 0, 100, 0.1), rates=Rates(30.0, 45.0, 74.3, 74.3))
    assert line.suits(rule)
    assert equilibrium(as_meshed(line), rule, 10).mw == pytest.approx(equilibrium(line, rule, 10).mw, abs=0.05)


@pytest.mark.parametrize("rule", ["pro_rata", "lifo"])
def test_both_solvers_agree_on_a_leader(data, rule):
    investors = investors_of((0, 105e3, 500), (1, 35e3, 500), (0, 110e3, 500), leader=2)
    line = line_market(gb_hours(data, 2023).thinned(11), investors, 74.3, 100, 0.1)
    quick, general = (equilibrium(market, rule, 10) for market in (line, as_meshed(line)))
    assert general.mw == pytest.approx(quick.mw, abs=1)
    takings = [plain.profit(line, rule, found.mw, 2) for found in (quick, general)]
    assert takings[1] == pytest.approx(takings[0], rel=2e-4)
    assert general.regret[:2].max() < 10


def test_a_far_peak_is_found_where_profit_is_not_concave():
    """Once it overloads the first limit, the rival that fills the second is cut with it, and that makes room."""
    weather = hours_of(np.linspace(0.9, 1, 20), np.ones(20))
    market = meshed_market(weather, investors_of((1, 0, 100), (0, 1e5, 500)), [[1, 1], [1, 0], [0, 1]], [100, 1e3, 1e3])
    limits = market.limits._replace(relief=np.array([[0, 1.0], [1, 0], [0, 1]]))
    first = meshed_market(weather, market.investors, [[0.2, 1]], [150]).limits
    market = replace(market, limits=first.then(limits))
    profits = [plain.profit_on_network(market, "pro_rata", np.array([100.0, 0]), 1, mw) for mw in range(501)]
    found = equilibrium(market, "pro_rata", 10)
    assert profits[1] < 0 < max(profits)
    assert found.mw[1] == pytest.approx(np.argmax(profits), abs=1)
    assert found.settled


def test_several_equilibria_are_found_where_any_split_of_a_limit_stands():
    market = meshed_market(hours_of([1.0]), investors_of((0, 5e5, 500), (0, 5e5, 500)), [[1, 1]], [100])
    found = equilibrium(market, "pro_rata", 10)
    assert found.settled
    assert abs(found.other_mw[0] - found.mw[0]) > 10
    assert [found.mw.sum(), found.other_mw.sum()] == pytest.approx([100, 100], abs=1e-3)


def test_turns_that_stop_short_are_caught(monkeypatch):
    monkeypatch.setattr(turns, "_MOST_ROUNDS", 1)
    monkeypatch.setattr(turns, "_MOST_JUMPS", 0)
    line = line_market(hours_of([1.0]), investors_of((0, 1e5, 500), (0, 1.1e5, 500)), 74.3, 100, 0)
    found = equilibrium(as_meshed(line), "pro_rata", 10)
    assert not found.settled
    assert found.regret == pytest.approx([plain.regret(line, "pro_rata", found.mw, who) for who in (0, 1)], abs=10)
