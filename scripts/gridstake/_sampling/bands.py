"""P10, P50 and P90 of an outcome, from its `Outlook` for the weather and whatever else is uncertain.

The weather gives a Student-t distribution for each *way* that things may turn out, such as which projects in a queue
are built. Each way has its chance. Other risks are normal, and independent of the weather and of each other.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from gridstake._core.arrays import Floats, Integers
from gridstake._sampling.risk import Outlook

_PERCENTILES = np.array([0.1, 0.5, 0.9])
_T_POINTS, _VARIANCE_POINTS, _NORMAL_POINTS = 1005, 200, 45
"""How many evenly spaced quantiles stand for a distribution. P10, P50 and P90 are among the 1,005."""
_NO_DEVIATION = 1e-100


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

    `plus` is the standard deviation of a sum that is added to the outcome, as capex is to an NPV. For `risk.energy`
    it is how far the outcome moves when every site gives `better_year(output, risk.energy)`; independent sums add in
    quadrature. The outcome is then kept `within` limits, and scaled by a factor whose standard deviation is `times`,
    as revenue is by the price.
    """
    shape = len(chances), -1
    ways = Outlook(np.reshape(weather.mean, shape), np.reshape(weather.scale, shape), weather.degrees)
    odds, plus = np.array(chances, dtype=float), np.abs(plus)
    plus = np.reshape(plus, shape) if plus.size == ways.mean.size else np.broadcast_to(plus, ways.mean.shape)
    if plus.any():
        *percentiles, loss = _with_normal(ways, odds, plus)
    else:
        percentiles = list(ways.quantile(_PERCENTILES[:, None, None])[:, 0])
        loss = odds @ ways.chance_below(0)
    if times or (len(odds) > 1 and not plus.any()):
        outcomes = _outcomes(ways, plus).clip(*within)
        if times:
            outcomes = np.multiply.outer(np.maximum(1 + times * special.ndtri(_evenly(_NORMAL_POINTS)), 0), outcomes)
        weights = np.broadcast_to(odds, outcomes.shape[:-1]).ravel()
        pooled = outcomes.reshape(len(weights), -1)
        found = np.quantile(pooled, _PERCENTILES, axis=0, weights=weights, method="inverted_cdf")
        return Band._make([odds @ ways.mean, *found, loss])
    return Band._make([odds @ ways.mean, *np.clip(percentiles, *within), loss])


def quantile(weather: Outlook, share: float, *, plus: ArrayLike = 0) -> Floats:
    """Any one quantile of an outcome that has one way to turn out, such as 0.01 for a lender's P99."""
    ways = Outlook(np.reshape(weather.mean, (1, -1)), np.reshape(weather.scale, (1, -1)), weather.degrees)
    if not np.any(plus):
        return ways.quantile(share)[0]
    return _Mixture.of(ways, np.ones(1), np.broadcast_to(plus, ways.mean.shape)).quantile(share)


def _outcomes(ways: Outlook, plus: Floats) -> Floats:
    """Equally likely outcomes of each way and case, along a new first axis."""
    if not plus.any():
        return ways.quantile(_evenly(_T_POINTS)[:, None, None])
    shares = _evenly(_VARIANCE_POINTS)[:, None, None]
    sums = (ways.quantile(shares)[:, None] + plus * special.ndtri(shares)).reshape(-1, *plus.shape)
    return np.sort(sums, axis=0)[(_evenly(_T_POINTS) * len(sums)).astype(int)]


def _evenly(points: int) -> Floats:
    return (np.arange(points) + 0.5) / points


class _Mixture(NamedTuple):
    """A Student-t is a normal whose variance is itself drawn, so its sum with a normal is a mixture of normals."""

    mean: Floats
    deviations: Floats
    """By variance, way and case."""
    odds: Floats

    @classmethod
    def of(cls, ways: Outlook, odds: Floats, deviation: Floats) -> Self:
        shrink = special.chdtri(ways.degrees, _evenly(_VARIANCE_POINTS))[:, None, None] / ways.degrees
        return cls(ways.mean, np.sqrt(ways.scale**2 / shrink + deviation**2) + _NO_DEVIATION, odds)

    @property
    def certain(self) -> Floats:
        return (self.deviations.max(axis=(0, 1)) <= _NO_DEVIATION) & (np.ptp(self.mean, axis=0) == 0)

    def chance_below(self, value: Floats, case: Integers) -> Floats:
        return self.odds @ special.ndtr((value - self.mean[:, case]) / self.deviations[..., case]).mean(axis=0)

    def quantile(self, share: float) -> Floats:
        from scipy.optimize.elementwise import find_root

        widest = max(2, abs(special.ndtri(share)) + 0.1) * self.deviations.max(axis=(0, 1))
        reach = widest + 1e-12 * np.abs(self.mean).max(axis=0)
        found = find_root(
            lambda value, case: self.chance_below(value, case.astype(int)) - share,
            (self.mean.min(axis=0) - reach, self.mean.max(axis=0) + reach),
            args=(np.arange(self.mean.shape[1]),),
            tolerances={"fatol": 1e-13},
        )
        return np.where(self.certain, self.mean[0], found.x)


def _with_normal(ways: Outlook, odds: Floats, deviation: Floats) -> list[Floats]:
    """P10, P50, P90 and the chance of a loss."""
    sums, mean = _Mixture.of(ways, odds, deviation), ways.mean[0]
    low = sums.quantile(0.1)
    symmetrical = len(odds) == 1
    middle, high = (mean, 2 * mean - low) if symmetrical else map(sums.quantile, (0.5, 0.9))
    loss = sums.chance_below(np.zeros(len(mean)), np.arange(len(mean)))
    return [low, middle, high, np.where(sums.certain, mean < 0, loss)]
