"""P10, P50 and P90 of an outcome, from its `Outlook` for the weather and whatever else is uncertain.

The weather gives a Student-t distribution for each *way* that things may turn out, such as which projects in a queue
are built. Each way has its chance. Other risks are normal, and independent of the weather and of each other.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from gridstake._core.arrays import Floats, Integers
from gridstake._sampling.risk import Outlook

_PERCENTILES = np.array([0.1, 0.5, 0.9])
_T_POINTS, _VARIANCE_POINTS, _NORMAL_POINTS = 1005, 200, 45
"""How many evenly spaced quantiles stand for a distribution. P10, P50 and P90 are among the 1,005."""


class Band(NamedTuple):
    mean: Floats
    p10: Floats
    p50: Floats
    p90: Floats
    chance_of_loss: Floats


def band(
    weather: Outlook,
    chances: Sequence[float] = (1,),
    *,
    plus: ArrayLike = 0,
    times: float = 0,
    within: tuple[float, float] = (-np.inf, np.inf),
) -> Band:
    """`weather` has a row for each of the `chances`, unless there is one way alone. Its last axis is by case.

    `plus` is the standard deviation of a sum that is added to the outcome, as capex is to an NPV. Without it, the
    outcome may instead be kept `within` limits, and be scaled by a factor whose standard deviation is `times`, as
    revenue is by the price.
    """
    shape = len(chances), -1
    ways = Outlook(np.reshape(weather.mean, shape), np.reshape(weather.scale, shape), weather.degrees)
    odds, plus = np.array(chances, dtype=float), np.broadcast_to(plus, ways.mean.shape)
    if plus.any():
        return Band(odds @ ways.mean, *_with_normal(ways, odds, plus))
    if len(odds) == 1 and not times:
        percentiles = ways.quantile(_PERCENTILES[:, None]).clip(*within)
    else:
        outcomes = ways.quantile(_evenly(_T_POINTS)[:, None, None]).clip(*within)
        if times:
            outcomes = np.multiply.outer(np.maximum(1 + times * special.ndtri(_evenly(_NORMAL_POINTS)), 0), outcomes)
        weights = np.broadcast_to(odds, outcomes.shape[:-1]).ravel()
        pooled = outcomes.reshape(len(weights), -1)
        percentiles = np.quantile(pooled, _PERCENTILES, axis=0, weights=weights, method="inverted_cdf")
    return Band._make([odds @ ways.mean, *percentiles, odds @ ways.chance_below(0)])


def _evenly(points: int) -> Floats:
    return (np.arange(points) + 0.5) / points


def _with_normal(ways: Outlook, odds: Floats, deviation: Floats) -> list[Floats]:
    """A Student-t is a normal whose variance is itself drawn, so the sum is a mixture of normals."""
    from scipy.optimize.elementwise import find_root

    shrink = special.chdtri(ways.degrees, _evenly(_VARIANCE_POINTS))[:, None, None] / ways.degrees
    deviations = np.sqrt(ways.scale**2 / shrink + deviation**2) + 1e-100

    def excess(value: Floats, case: Integers, share: Floats) -> Floats:
        """How far the chance of less than `value` is above `share`."""
        case = case.astype(int)
        return odds @ special.ndtr((value - ways.mean[:, case]) / deviations[..., case]).mean(axis=0) - share

    cases = np.arange(ways.mean.shape[1])
    reach = 2 * deviations.max(axis=(0, 1)) + 1e-12 * np.abs(ways.mean).max(axis=0)
    ends = ways.mean.min(axis=0) - reach, ways.mean.max(axis=0) + reach
    low = find_root(excess, ends, args=(cases, 0.1), tolerances={"fatol": 1e-13}).x
    if len(odds) == 1:  # It is symmetrical.
        percentiles = [low, ways.mean[0], 2 * ways.mean[0] - low]
    else:
        others = (find_root(excess, ends, args=(cases, share), tolerances={"fatol": 1e-13}).x for share in (0.5, 0.9))
        percentiles = [low, *others]
    certain = (deviations.max(axis=(0, 1)) <= 1e-100) & (np.ptp(ways.mean, axis=0) == 0)
    loss = np.where(certain, ways.mean[0] < 0, excess(np.zeros(len(cases)), cases, np.zeros(len(cases))))
    return [*(np.where(certain, ways.mean[0], each) for each in percentiles), loss]
