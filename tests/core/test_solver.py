import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from gridstake._core.compute.solver import Programme, SolverError, checked_bound


@given(st.integers(0, 10_000))
def test_a_linear_programme_and_its_duals_do_not_depend_on_any_unit(seed):
    rng = np.random.default_rng(seed)
    objective, matrix, most = rng.uniform(0.1, 1, 5), rng.uniform(0.1, 1, (4, 5)), rng.uniform(0.5, 1, 4)
    plain = linprog(-objective, matrix, most, bounds=(0, 0.5))
    columns, rows, money = (10 ** rng.uniform(-12, 12, size) for size in (5, 4, 1))
    limits = (rows[:, None] * matrix / columns, -np.inf, rows * most)
    programme = Programme(money * objective / columns, np.zeros(5), 0.5 * columns, [limits], units=columns)
    assert programme.search().levels / columns == pytest.approx(plain.x, abs=1e-9)
    of_rows, of_columns = programme.duals()
    assert of_rows * rows / money == pytest.approx(-plain.ineqlin.marginals, abs=1e-9)
    assert of_columns * columns / money == pytest.approx(-plain.upper.marginals - plain.lower.marginals, abs=1e-9)


@pytest.mark.parametrize("money", [1e-12, 1, 1e18])
def test_a_knapsack_and_its_bound_in_any_currency(money):
    worth, cost = money * np.random.default_rng(1).uniform(1, 2, (2, 8))
    best = max(worth @ taken for taken in itertools.product((0, 1), repeat=8) if cost @ taken <= 5 * money)
    programme = Programme(worth, np.zeros(8), np.ones(8), [(cost, 0, 5 * money)], units=np.ones(8), integers=8)
    levels, bound, finished = programme.search(np.zeros(8), mip_rel_gap=0)
    assert (worth @ levels / best, bound / best, finished) == (pytest.approx(1), pytest.approx(1), True)


def test_limits_and_the_objective_can_be_changed_in_the_callers_units():
    units, first = np.array([1e6, 1e-6]), np.array([0])
    programme = Programme(np.array([2, 1]) / units, np.zeros(2), 9 * units, [(7 / units, 0, 7)], units=units)
    programme.add((np.zeros((0, 2)), 0, 0))
    programme.limit_rows(first, np.array([0]), np.array([35]))
    programme.limit_columns(first, np.array([0]), np.array([3e6]))
    assert programme.search().levels / units == pytest.approx([3, 2])
    programme.aim(np.array([1, 2]) / units)
    assert programme.search().levels / units == pytest.approx([0, 5])
    programme.add((np.zeros(2), 1, np.inf))
    assert programme.search().levels is None


def test_a_bound_below_a_known_plan_is_a_failure():
    assert (checked_bound(5, 4, 0.1), checked_bound(3.95, 4, 0.1)) == (5, 4)
    for bound in (3.8, -np.inf):
        with pytest.raises(SolverError, match="but one is worth 4"):
            checked_bound(bound, 4, 0.1)
