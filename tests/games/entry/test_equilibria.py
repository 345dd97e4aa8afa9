from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridstake._games.entry.market import Investors
from gridstake._games.entry.one_line import equilibrium as solver
from gridstake._games.entry.one_line.equilibrium import equilibrium
from gridstake._games.entry.one_line.together import Together
from tests.games.entry import plain
from tests.games.entry.markets import CHECKED, SEEDS, gb_hours, hours_of, investors_of, line_market, random_market
from tests.games.entry.solving import gb_sections
from tests.workflow.running import solved

RULES = ("pro_rata", "lifo", "one_owner")


@pytest.fixture(scope="module")
def checked(data, tmp_path_factory):
    return solved(gb_sections(data, tmp_path_factory.mktemp("gb"), 2023, 2024)[0] | {"entry": CHECKED})


@pytest.mark.parametrize(
    ("rule", "sizes", "surplus"),
    [
        ("pro_rata", [142.41, 86.27, 126.77], 9_704_895),
        ("lifo", [211.60, 0, 69.87], 10_633_196),
        ("one_owner", [212.08, 0, 106.21], 10_719_795),
    ],
)
def test_the_check_values_on_real_data(data, checked, rule, sizes, surplus):
    each, lines = (checked.table(f"entry_{name}").filter(rule=rule) for name in ("equilibria", "lines"))
    assert each["capacity_mw"].to_list() == pytest.approx(sizes, abs=0.01)
    assert lines["surplus"].item() == pytest.approx(surplus, abs=1)
    assert lines["surplus_lost"].item() == pytest.approx(10_719_795 - surplus, abs=2)
    assert lines["surplus"].item() == pytest.approx(each["profit"].sum() + lines["owner_profit"].item())
    assert lines["settled", "several_equilibria"].row(0) == (True, False)
    assert "upgrade" not in [*each.columns, *lines.columns]
    investors = investors_of((0, 110e3, 500), (0, 120e3, 500), (1, 40e3, 500))
    market = line_market(gb_hours(data, 2023, 2024), investors, 74.3, 100, 0.1)
    assert max(plain.regret(market, rule, each["capacity_mw"].to_numpy(), who) for who in range(3)) < 0.01


def test_one_owner_agrees_with_pypsa(data):
    hours = gb_hours(data, 2024).thinned(5)
    hours = hours._replace(flow_mw=-20 - 10 * np.sin([np.arange(len(hours.weight))]))
    market = line_market(hours, investors_of((0, 110e3, 150), (0, 120e3, 500), (1, 40e3, 500)), 74.3, 100, 0.1)
    sizes, surplus = plain.pypsa_optimum(plain.pypsa_network(market))
    found = equilibrium(market, "one_owner", 10)
    assert found.mw == pytest.approx(sizes, abs=1e-3)
    assert plain.surplus(market, found.mw) == pytest.approx(surplus, abs=0.1)
    assert found.mw.min() > 10


@given(SEEDS, st.sampled_from(RULES))
def test_nobody_gains_by_moving_and_profits_are_the_plain_ones(seed, rule):
    market = random_market(seed)
    found, everyone = equilibrium(market, rule, 10), range(len(market.prices))
    assert found.settled
    assert max(plain.regret(market, rule, found.mw, who) for who in everyone) < 1
    assert market.outcome(rule, found.mw).earning_mwh == pytest.approx(plain.earnings(market, rule, found.mw), abs=1e-6)


@given(SEEDS, st.sampled_from(RULES))
def test_regret_is_right_away_from_an_equilibrium(seed, rule):
    market = random_market(seed)
    mw = market.investors.max_mw * np.random.default_rng(seed).random(len(market.prices))
    expected = [plain.regret(market, rule, mw, who) for who in range(len(mw))]
    assert market.regrets(rule, mw) == pytest.approx(expected, abs=0.01)


@given(SEEDS)
def test_no_rule_beats_one_owner_who_solves_the_linear_programme(seed):
    market = random_market(seed)
    *others, most = (plain.surplus(market, equilibrium(market, rule, 10).mw) for rule in RULES)
    assert most == pytest.approx(plain.linear_programme(market), abs=0.1)
    assert max(others) <= most + 0.1


@given(SEEDS)
def test_one_investor_with_no_fee_builds_what_one_owner_would(seed):
    market = replace(random_market(seed, investors=1), fee=0)
    pro_rata, lifo, one_owner = (equilibrium(market, rule, 10).mw for rule in RULES)
    assert pro_rata == pytest.approx(one_owner, abs=1e-4)
    assert lifo == pytest.approx(one_owner, abs=1e-4)


@given(SEEDS)
def test_alike_investors_build_alike_under_pro_rata(seed):
    market = random_market(seed, investors=2)
    site, cost, max_mw = (column[[0, 1, 0, 0]] for column in market.investors[:3])
    mw = equilibrium(replace(market, investors=Investors(site, cost, max_mw)), "pro_rata", 10).mw
    assert mw[0] == mw[2] == mw[3]
    # The solver takes alike investors as one kind. These differ by too little to matter, and it must find the same.
    apart = replace(market, investors=Investors(site, cost * (1 + 1e-12 * np.arange(4)), max_mw))
    assert equilibrium(apart, "pro_rata", 10).mw == pytest.approx(mw, abs=1e-3)


@given(SEEDS, st.integers(1, 4))
def test_under_lifo_no_size_depends_on_a_later_arrival(seed, earlier):
    market = random_market(seed, investors=5)
    fewer = replace(market, investors=Investors(*(column[:earlier] for column in market.investors[:3])))
    assert equilibrium(fewer, "lifo", 10).mw.tolist() == equilibrium(market, "lifo", 10).mw[:earlier].tolist()


@pytest.mark.parametrize("firms", [3, 10, 100])
def test_steady_plant_gives_the_textbook_contest(firms):
    """Each of n firms spends (n - 1) / n**2 of the prize."""
    market = line_market(hours_of([1.0]), investors_of(*[(0, 1e5, 1000)] * firms), 74.3, 100, 0)
    found = equilibrium(market, "pro_rata", 10)
    assert found.mw == pytest.approx(74.3 * 8760 * 100 * (firms - 1) / firms**2 / 1e5)
    assert found.settled
    assert found.other_mw is None


@pytest.mark.parametrize("costs", [(5e5, 5e5), (5e5, 4.5e5)])
def test_several_equilibria_are_found_where_any_split_of_the_line_stands(costs):
    market = line_market(hours_of([1.0]), investors_of(*((0, cost, 500) for cost in costs)), 74.3, 100, 0)
    found = equilibrium(market, "pro_rata", 10)
    assert found.settled
    assert abs(found.other_mw[0] - found.mw[0]) > 10
    for mw in (found.mw, found.other_mw):
        assert mw.sum() == pytest.approx(100, abs=1e-3)
        assert max(plain.regret(market, "pro_rata", mw, who) for who in (0, 1)) < 10


def test_a_hundred_different_investors_settle():
    rng = np.random.default_rng(1)
    each = zip(rng.integers(8, size=100), rng.uniform(1.2e5, 1.4e5, 100), rng.uniform(3, 40, 100), strict=True)
    market = line_market(hours_of(*rng.beta(0.7, 1, (8, 2000))), investors_of(*each), 74.3, 150, 0.1)
    found = {rule: equilibrium(market, rule, 10) for rule in RULES}
    assert all(each.settled for each in found.values())
    assert (found["pro_rata"].mw > 0).sum() > 20
    assert max(plain.regret(market, "pro_rata", found["pro_rata"].mw, who) for who in range(0, 100, 20)) < 1


@pytest.mark.parametrize("rule", ["pro_rata", "one_owner"])
def test_a_solver_that_stops_short_is_caught(monkeypatch, rule):
    """For one owner no single move gains here, as the line is full. Only the dual bound shows the better mix."""
    market = line_market(hours_of([1.0]), investors_of((0, 1e5, 500), (0, 2e5, 500)), 74.3, 100, 0)
    monkeypatch.setattr(solver, "together", lambda *_: Together(np.array([50.0, 50.0]), np.array([0.5]), True))
    found = equilibrium(market, rule, 10)
    assert not found.settled
    assert (found.regret.max() > 10) == (rule == "pro_rata")


def test_turns_take_over_where_the_interior_point_method_fails(monkeypatch):
    market = line_market(hours_of([1.0]), investors_of((0, 1e5, 500), (0, 1.1e5, 500)), 74.3, 100, 0)
    expected = equilibrium(market, "pro_rata", 10).mw
    monkeypatch.setattr(solver, "together", lambda *_: Together(np.array([1.0, 1.0]), np.array([0.5]), False))
    assert equilibrium(market, "pro_rata", 10).mw == pytest.approx(expected, abs=1e-3)


def test_more_rivals_waste_more_under_pro_rata_and_no_more_under_lifo(data, tmp_path):
    study, keys = gb_sections(data, tmp_path, 2024)[0], CHECKED | {"fee": 0}
    rows = solved(study | {"entry": keys}).table("entry_rivals")
    pro_rata, lifo = (dict(rows.filter(rule=rule)["rivals", "surplus_lost"].rows()) for rule in ("pro_rata", "lifo"))
    assert list(pro_rata) == list(lifo) == [1, 3, 6, 9, 15, 30, 60]
    assert pro_rata[1] == pytest.approx(0, abs=0.01)
    assert (np.diff(list(pro_rata.values())) > 0).all()
    fifths = keys | {"investors": [each | {"count": 5, "max_mw": 100} for each in CHECKED["investors"]]}
    direct = solved(study | {"entry": fifths}).table("entry_lines")["surplus_lost"]
    assert [pro_rata[15], lifo[15]] == pytest.approx(direct[:2].to_list())
