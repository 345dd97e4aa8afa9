"""Synthetic stand-ins for the case study's wind and demand, which cannot be shipped.

The constants aim at statistics of the real records (docs/method.md lists them), and never at any
result of a game. The seed is fixed, so the example is the same data in every study.
"""

from datetime import datetime

import numpy as np
import polars as pl
from scipy import special

from gridstake._core.arrays import Floats

_SEED = 1999
_MEANS_KN = (12.10, 12.20)
_SHAPE = 2.03
"""Of the weather alone. The seasons and the daily swing widen it to about 1.9."""
_SITE_CORRELATION = 0.852
_WEATHER = ((0.995, 0.9385), (0.005, 0.0))
"""The share of variance and the hourly persistence of passing systems, and of gusts."""
_YEARLY_SPREAD = 0.053


def _hours(first_year: int, last_year: int, step: str = "1h") -> pl.Series:
    return pl.datetime_range(datetime(first_year, 1, 1), datetime(last_year + 1, 1, 1), step, closed="left", eager=True)


def _persistent(rng: np.random.Generator, persistence: float, length: int) -> Floats:
    """A standard normal series in which each value remembers the last."""
    shocks = pl.Series(np.append(0, rng.normal(size=length)))
    smoothed = shocks.ewm_mean(alpha=1 - persistence, adjust=False).to_numpy()[1:]
    return np.asarray(smoothed * np.sqrt((1 + persistence) / (1 - persistence)))


def _cycle(position: Floats, peak: float, period: float) -> Floats:
    return np.cos(2 * np.pi * (position - peak) / period)


def example_wind() -> pl.DataFrame:
    """Whole knots at both sites for every hour of 1999 to 2015."""
    rng = np.random.default_rng([_SEED, 0])
    time = _hours(1999, 2015)
    day, hour, year = (part.to_numpy() for part in (time.dt.ordinal_day(), time.dt.hour(), time.dt.year()))

    def weather() -> Floats:
        return np.sum([np.sqrt(share) * _persistent(rng, keep, len(time)) for share, keep in _WEATHER], axis=0)

    seasonal = 1 + 0.205 * _cycle(day, 15, 365.25) - 0.023 * _cycle(day, 15, 365.25 / 2)
    daily = 1 + 0.105 * _cycle(hour, 14, 24) + 0.025 * _cycle(hour, 14, 12)
    yearly = 1 + _YEARLY_SPREAD * rng.normal(size=17)[year - 1999]
    regional = weather()
    sites = {}
    for name, mean in zip(("leader", "follower"), _MEANS_KN, strict=True):
        normal = np.sqrt(_SITE_CORRELATION) * regional + np.sqrt(1 - _SITE_CORRELATION) * weather()
        speed = (-special.log_ndtr(-normal)) ** (1 / _SHAPE) * seasonal * daily * yearly
        sites[name] = np.round(speed * mean / speed.mean())
    return pl.DataFrame({"time": time, **sites})


def example_demand() -> pl.DataFrame:
    """National demand and embedded generation for every half-hour of 2006 to 2015."""
    rng = np.random.default_rng([_SEED, 1])
    time = _hours(2006, 2015, "30m")
    local = time.dt.replace_time_zone("UTC").dt.convert_time_zone("Europe/London")
    clock = local.dt.hour().to_numpy() + local.dt.minute().to_numpy() / 60
    winter = _cycle(time.dt.ordinal_day().to_numpy(), 15, 365.25)

    daytime = special.expit((clock - 7) / 0.8) * special.expit((22.4 - clock) / 1.1)
    teatime = np.exp(-(((clock - 17.8) / 1.7) ** 2)) * (0.075 + 0.07 * winter)
    weekend = np.where(local.dt.weekday().to_numpy() > 5, 0.89, 1)
    noise = 1 + 0.03 * _persistent(rng, 0.995, len(time))
    total = 42_000 * (0.668 + 0.332 * daytime + teatime + 0.125 * winter) * weekend * noise
    wind = 900 * special.expit(_persistent(rng, 0.98, len(time)))
    solar = 500 * np.maximum(_cycle(clock, 12.5, 24) - 0.4 * winter - 0.1, 0)
    return pl.DataFrame({"time": time, "national": total - wind - solar, "wind": wind, "solar": solar}).with_columns(
        pl.exclude("time").round().cast(pl.Int32)
    )
