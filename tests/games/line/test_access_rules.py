from fractions import Fraction
from functools import partial
from typing import get_args

import numpy as np
import pytest
from hypothesis import given, settings

from gridstake._games.line.kernels import BATCH
from gridstake._games.line.kernels.curtailed import curtailed, hour_by_hour
from gridstake._games.line.public import solve, tabulate
from gridstake._games.line.study import AccessRule, LineScenario, Money
from gridstake._sampling.pair import SitePair
from tests.games.line import plain
from tests.games.line.plain import ENERGIES
from tests.games.line.test_payoffs import grids, random_hours, realisations
from tests.grid.plain import RULES
from tests.records import as_pair, real_record

OTHER_RULES = [rule for rule in get_args(AccessRule) if rule != "pro_rata"]
every_rule = pytest.mark.parametrize("rule", OTHER_RULES)
BASE = Money(scenarios=[LineScenario(name="base")])


def plain_loop(rule, hours, leader_mw, follower_mw):
    """As `plain.pro_rata`, under any rule, in exact arithmetic on the decimals given."""
    exact = np.vectorize(lambda number: Fraction(str(number)), otypes=[object])
    rated = exact([leader_mw, follower_mw])
    outputs = exact(np.array(hours[:2]).T) * rated
    made = outputs.sum(axis=0)
    lost = np.array(list(RULES[rule.removesuffix("_lifetime")](rated, outputs, exact(hours.demand_mw)))).sum(axis=0)
    if rule == "pro_rata_lifetime" and made.sum():
        lost = lost.sum() * made / made.sum()
    return np.array([*made, *lost], float) * 8760 / len(outputs)


def assert_plain(rule, realisations, grid):
    found = tabulate(realisations, grid, rule)
    tables = [plain.table(hours, grid, partial(plain_loop, rule)) for hours in realisations]
    for rows, expected in zip(found.partition_by("realisation"), tables, strict=True):
        table = rows[ENERGIES].to_numpy().T.reshape(expected.shape)
        assert (np.abs(table - expected) <= 1e-9 * (expected[0] + expected[1])).all()
    return found, tables


@every_rule
@settings(max_examples=25)
@given(realisations, grids)
def test_payoffs_equal_the_plain_loop_with_zeros_exact_fits_and_uneven_grids(rule, realisations, grid):
    assert_plain(rule, realisations, grid)


@every_rule
def test_more_realisations_than_a_batch(rule):
    assert_plain(rule, random_hours(1, BATCH + 3, 6), [0, 90, 200])


@pytest.mark.parametrize("rule", ["lifo", "pro_rata"])
@pytest.mark.parametrize("grid", [np.arange(5, 275, 2.0), np.append(np.geomspace(0.01, 400, 90), 1e5)])
def test_shortcuts_equal_the_one_definition_of_their_rule(rule, grid):
    batch = random_hours(2, 3, 200, levels=20)
    found, defined = curtailed(rule, batch, grid, grid), hour_by_hour(rule, batch, grid, grid)
    assert np.allclose(found, defined, rtol=1e-9, atol=1e-6)


@every_rule
def test_chunks_of_leader_capacities_change_no_bit(rule):
    batch, grid = random_hours(3, 3, 200, levels=20), np.arange(0, 300, 5.0)
    pieces = [curtailed(rule, batch, part, grid) for part in np.array_split(grid, 4)]
    assert np.array_equal(curtailed(rule, batch, grid, grid), np.concatenate(pieces, axis=3))


@every_rule
@pytest.mark.filterwarnings("ignore:.*top edge")
def test_equilibria_equal_the_plain_search(rule):
    grid = list(range(0, 260, 20))
    payoffs, tables = assert_plain(rule, random_hours(4, 2, 12), grid)
    sweep = LineScenario(name="all", leader_cost=[0.1, 0.4], follower_cost=[0, 0.05, 0.2, 0.45], fee=[0, 0.3, 0.8, 1.2])
    money = Money(scenarios=[sweep])
    found = solve(payoffs, money)
    assert found.height == 2 * 32
    for row in found.iter_rows(named=True):
        game = plain.Game(tables[row["realisation"]], money, row["leader_cost"], row["follower_cost"], row["fee"])
        best = game.leader_first()
        assert (row["leader_mw"], row["follower_mw"]) == (grid[best[0]], grid[best[1]])
        assert (row["leader_profit"], row["follower_profit"]) == pytest.approx(
            (game.leader[best], game.follower[best]), abs=1
        )
    delivered = np.array([table[1] - table[3] for table in tables])
    if rule in ("rota", "frr"):
        assert (np.diff(delivered, 2) > 1).any(), "these payoffs should not be concave"
    if rule == "rota":
        assert (np.diff(delivered) < -1).any(), "building more should sometimes deliver less"


def test_only_rota_and_frr_depend_on_the_order_of_hours():
    (hours,), grid = random_hours(5, 1, 50), np.array([70.0, 130.0])
    backwards = SitePair(*(series[::-1].copy() for series in hours))
    changed = {
        rule
        for rule in get_args(AccessRule)
        if not np.allclose(curtailed(rule, [hours], grid, grid), curtailed(rule, [backwards], grid, grid))
    }
    assert changed == {"rota", "frr"}


def test_machrihanish_check_values_under_lifo(data):
    hours = as_pair(real_record(data))
    row = tabulate([hours], [100, 150], "lifo").filter(leader_mw=150, follower_mw=100)
    assert row[ENERGIES[2:]].row(0) == pytest.approx((104_355.412, 347_827.277), abs=5e-4)


def test_at_machrihanish_fair_rules_build_more_than_lifo(data):
    hours, grid = as_pair(real_record(data)), np.arange(0, 301, 2.5)
    built = {
        rule: solve(tabulate([hours], grid, rule), BASE)["leader_mw", "follower_mw"].row(0)
        for rule in ("lifo", "pro_rata", "frr", "pro_rata_lifetime")
    }
    assert built["lifo"] == (130, 35)
    assert built["pro_rata"] == (132.5, 115)
    assert min(sum(built["frr"]), sum(built["pro_rata_lifetime"])) > sum(built["lifo"])
