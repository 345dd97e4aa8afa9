"""Bands against plain simulation of what they describe."""

import numpy as np
import pytest

from gridstake._sampling.bands import band, quantile
from gridstake._sampling.risk import Outlook

DRAWS = 400_000


def simulated(weather, chances, plus, times, within):
    rng = np.random.default_rng(1)
    way = rng.choice(len(chances), DRAWS, p=chances)
    sums = weather.mean[way] + weather.scale[way] * rng.standard_t(weather.degrees, DRAWS)
    sums += np.broadcast_to(plus, len(chances))[way] * rng.normal(size=DRAWS)
    return sums, sums.clip(*within) * np.maximum(1 + times * rng.normal(size=DRAWS), 0)


@pytest.mark.parametrize("chances", [(1,), (0.3, 0.7)])
@pytest.mark.parametrize("plus", [0, 3])
@pytest.mark.parametrize("times", [0, 0.2])
@pytest.mark.parametrize("within", [(-np.inf, np.inf), (2, 9)])
def test_every_mix_of_risks_is_as_simulated(chances, plus, times, within):
    ways = len(chances)
    weather, plus = Outlook(np.array([4.0, 8])[:ways], np.array([2.0, 1])[:ways], 5), plus * np.array([1, 0.5])[:ways]
    found = band(weather, chances, plus=plus, times=times, within=within)
    sums, outcomes = simulated(weather, chances, plus, times, within)
    assert np.concatenate(found[1:4]) == pytest.approx(np.quantile(outcomes, [0.1, 0.5, 0.9]), abs=0.05)
    assert found.chance_of_loss == pytest.approx((sums < 0).mean(), abs=0.002)


@pytest.mark.parametrize(("degrees", "plus"), [(3, 0), (3, 1), (19, 3)])
def test_the_far_tail_is_as_simulated(degrees, plus):
    weather = Outlook(np.array([20.0]), np.array([1.0]), degrees)
    sums, _ = simulated(weather, (1,), plus, 0, (0, np.inf))
    assert quantile(weather, 0.01, plus=plus) == pytest.approx(np.quantile(sums, 0.01), abs=0.06)
    assert quantile(weather, 0.1, plus=plus) == pytest.approx(band(weather, plus=plus).p10)


def test_a_certain_case_stays_certain_beside_an_uncertain_one():
    found = band(Outlook(np.array([0.0, 5]), np.array([0.0, 1]), 4), plus=[0, 1])
    assert [each[0] for each in found] == [0] * 5
    assert found.p10[1] < 5 < found.p90[1]
