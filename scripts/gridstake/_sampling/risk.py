"""How far the mean of some years to come may lie from the mean of the record. docs/risk.md has the method.

Whole years are taken as draws with an unknown mean and variance, each correlated with the year before. A usual
spread between years, with the weight of three years, keeps a short record from seeming certain.
"""

from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import ArrayLike
from scipy import special

from gridstake._core.arrays import Floats, Integers
from gridstake._core.calendar import HOURS_A_YEAR

_COMPLETE = 0.9
_PRIOR_YEARS = 3
_SPEED_SPREAD, _SOLAR_SPREAD = 0.05, 0.04
"""The usual standard deviation of a year's mean wind speed, and of its solar energy, as shares."""
_ELASTICITY = ((0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6), (3.3, 3.02, 2.48, 2.01, 1.61, 1.25, 0.88))
"""Capacity factors, and how energy answers to mean speed at each: for an E82, in wind of Weibull shape 2."""


class Outlook(NamedTuple):
    """A Student-t distribution of the mean of the years to come. Its fields may be arrays."""

    mean: Floats
    scale: Floats
    degrees: int

    def quantile(self, share: ArrayLike) -> Floats:
        return self.mean + self.scale * special.stdtrit(self.degrees, share)

    def chance_below(self, value: Floats | float) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            chance = special.stdtr(self.degrees, (value - self.mean) / self.scale)
        return np.where(self.scale > 0, chance, self.mean < value)


def whole_years(time: pl.Series) -> dict[int, Integers]:
    """The places in `time` of the hours of each year that is at least 90% complete, by the year in which it starts.

    Years start in January, unless another month gives more of them, as for a mast that ran from July to July.
    """
    months = (time.dt.year().cast(pl.Int64) * 12 + time.dt.month() - 1).to_numpy()

    def starting(month: int) -> dict[int, Integers]:
        years, first, hours = np.unique((months - month) // 12, return_index=True, return_counts=True)
        kept = hours >= _COMPLETE * HOURS_A_YEAR
        return {int(y): np.arange(f, f + h) for y, f, h in zip(years[kept], first[kept], hours[kept], strict=True)}

    return max(map(starting, dict.fromkeys([0, int(months[0] % 12), int((months[0] + 1) % 12)])), key=len)


def usual_spread(time: pl.Series, output: Floats) -> float:
    """The usual standard deviation of a site's yearly energy, as a share. Sun is known by its dark hours."""
    by_hour = np.bincount(time.dt.hour().to_numpy(), output, 24)
    if by_hour.min() < 0.01 * by_hour.mean():
        return _SOLAR_SPREAD
    # 1% more wind gives 3% more energy at a calm site, and 1% at one whose turbines are often at their rating.
    return _SPEED_SPREAD * float(np.interp(output.mean(), *_ELASTICITY))


def better_year(output: Floats, spread: float) -> Floats:
    """A site's output with `spread` more energy. As with more wind, calm hours and those at the peak gain nothing.

    Scaling every hour would take plant past its rating, and so overstate what is curtailed. `spread` is the site's
    `usual_spread` for the weather, or `risk.energy` for a lasting bias, whose effect goes to `band` as `plus`.
    """
    room = output * (1 - output / max(output.max(), 1e-300))
    return output + room * min(1, spread * output.mean() / max(room.mean(), 1e-300))


def _variance_of_mean(weights: Floats, persistence: float) -> float:
    """Of a weighted mean of consecutive years, over the variance of one year."""
    apart = np.abs(np.subtract.outer(*[np.arange(len(weights))] * 2))
    return float(weights @ persistence**apart @ weights / weights.sum() ** 2)


def outlook(
    yearly: ArrayLike, years: float, *, persistence: float, usual_sd: ArrayLike, discount_rate: float = 0
) -> Outlook:
    """From an outcome in each whole year of the record, along the first axis, to its mean over `years` to come.

    `usual_sd` is how much the outcome moves when every site's energy moves by its `usual_spread`. With a
    `discount_rate` the mean is a discounted one, in which the early years count for more.
    """
    seen = np.asarray(yearly, dtype=float)
    count, mean = len(seen), seen.mean(axis=0)
    ahead = np.arange(np.ceil(years), dtype=float)
    of_record = _variance_of_mean(np.ones(count), persistence)
    of_future = _variance_of_mean(np.minimum(years - ahead, 1) * (1 + discount_rate) ** -ahead, persistence)
    # Years that resemble their neighbours scatter less about their own mean than about the true one.
    scatter = ((seen - mean) ** 2).sum(axis=0) * ((count - 1) / count / (1 - of_record) if count > 1 else 0)
    degrees = _PRIOR_YEARS + count - 1
    variance = (_PRIOR_YEARS * np.square(usual_sd) + scatter) / degrees
    return Outlook(mean, np.sqrt(variance * (of_record + of_future)), degrees)
