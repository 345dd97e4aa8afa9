from fractions import Fraction
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridstake._grid.rules import DUST, lifo, pro_rata
from gridstake._grid.turns import losses
from tests.grid.plain import RULES

every_rule = pytest.mark.parametrize("rule", RULES)
rules_with_turns = pytest.mark.parametrize("rule", ["rota", "frr"])


def cuts(rule, rated, per_mw, limits):
    """Each hour's cuts, and each generator's events. `per_mw` is by hour and generator."""
    rated, per_mw, limits = (np.array(each, float) for each in (rated, per_mw, limits))
    if rule in ("rota", "frr"):
        found = losses(rule, rated[:, None], per_mw.T, limits, np.eye(len(limits)))[..., 0]
    else:
        found, relief = np.zeros_like(per_mw), np.ones((1, len(rated)))
        for cut, running, limit in zip(found, per_mw * rated, limits, strict=True):
            if (overload := running.sum() - limit) > (dust := DUST * rated.sum()):
                share = partial(lifo, dust=dust) if rule == "lifo" else pro_rata
                share(cut, running, relief, 0, overload)
    return found, (found > DUST * rated.sum()).sum(axis=0)


def queues(rated, per_mw, limit):
    def of_size(size):
        hour = st.tuples(st.lists(per_mw, min_size=size, max_size=size), limit)
        return st.tuples(st.lists(rated, min_size=size, max_size=size), st.lists(hour, min_size=1, max_size=30))

    return st.integers(1, 6).flatmap(of_size).map(lambda drawn: (drawn[0], *zip(*drawn[1], strict=True)))


def tenths(most):
    return st.integers(0, 10 * most).map(lambda count: Fraction(count, 10))


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("lifo", [[1, 2, 3]] * 4),
        ("pro_rata", [[3.5, 1, 1.5]] * 4),
        ("rota", [[6, 0, 0], [1, 2, 3], [1, 2, 3], [1, 2, 3]]),
        ("frr", [[6, 0, 0], [1, 2, 3], [6, 0, 0], [1, 2, 3]]),
    ],
)
def test_the_worked_example_exactly(rule, expected):
    found, events = cuts(rule, [7, 2, 3], [[1, 1, 1]] * 4, [6] * 4)
    assert found.tolist() == expected
    assert events.tolist() == np.count_nonzero(expected, axis=0).tolist()


@every_rule
@settings(max_examples=100)
@given(queues(st.floats(0, 1e4), st.floats(0, 1), st.floats(0, 1e4)))
def test_cuts_add_up_to_the_excess_and_no_one_loses_more_than_their_output(rule, queue):
    rated, per_mw, limits = queue
    found, _ = cuts(rule, *queue)
    output = np.array(per_mw) * rated
    assert ((found >= 0) & (found <= output)).all()
    assert found.sum(axis=1) == pytest.approx(np.maximum(output.sum(axis=1) - limits, 0), abs=2e-12 * sum(rated))


@every_rule
@settings(max_examples=100)
@given(queues(tenths(1), tenths(1), tenths(1)))
def test_rounding_never_departs_from_exact_arithmetic_even_where_need_and_quota_fit_exactly(rule, queue):
    rated, per_mw, limits = queue
    exact = np.array(list(RULES[rule](rated, np.array(per_mw) * rated, limits)), float)
    found, events = cuts(rule, *queue)
    assert found == pytest.approx(exact, abs=1e-12)
    assert events.tolist() == (exact > 0).sum(axis=0).tolist()


def test_rota_keeps_its_turn_when_rounding_leaves_a_speck_of_need():
    # 0.1 + 0.2 - 0.2 is a little more than 0.1.
    found, events = cuts("rota", [0.1, 0.2], [[1, 1]] * 2, [0.2] * 2)
    assert found == pytest.approx(np.array([[0.1, 0], [0, 0.1]]))
    assert events.tolist() == [1, 1]


def test_frr_carries_unspent_quota_over():
    becalmed, both = [1, 0], [1, 1]
    found, _ = cuts("frr", [1, 1], [becalmed, becalmed, both, both, both], [0, 0, 1, 1, 1])
    assert found.tolist() == [[1, 0], [1, 0], [0, 1], [0, 1], [1, 0]]


@rules_with_turns
def test_plans_side_by_side_change_no_bit_of_each_other(rule):
    rng = np.random.default_rng(1)
    rated, hours = rng.uniform(0, 9, (3, 37)), (rng.random((3, 400)), rng.uniform(0, 12, 400), np.ones((1, 400)))
    together = losses(rule, rated, *hours)
    for plan in range(37):
        assert np.array_equal(losses(rule, rated[:, [plan]], *hours)[..., 0], together[..., plan])


@rules_with_turns
def test_weighted_losses_are_each_hours_cut_times_its_weight(rule):
    rng = np.random.default_rng(2)
    rated, output, (limit, weight) = rng.uniform(0, 9, 3), rng.random((3, 50)), rng.uniform(0, 6, (2, 50))
    plain = np.array(list(RULES[rule](rated, output.T * rated, limit)))
    assert losses(rule, rated[:, None], output, limit, weight[None])[0, :, 0] == pytest.approx(weight @ plain)


def test_arrays_that_do_not_fit_are_refused():
    with pytest.raises(ValueError, match="a row for each generator"):
        losses("rota", np.ones((3, 1)), np.ones((5, 3)), np.ones(5), np.ones((1, 5)))
