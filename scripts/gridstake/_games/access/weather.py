"""Realisations of the weather at every generator, from the record of their files or from Weibull draws."""

import calendar
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats, Integers
from gridstake._core.errors import GridstakeError, warn
from gridstake._core.sections import values
from gridstake._games.access.study import Weibull
from gridstake._games.access.weibull import METHODS
from gridstake._sampling.draw import realisations, seeded
from gridstake._sampling.study import Sampling
from gridstake._series.output.wind import Points, output, read_curve
from gridstake._series.study import CurveFile
from gridstake._series.text.units import KNOTS

MONTHS, HOURS = 12, 24
_DAYS = np.array([calendar.monthrange(2001, month + 1)[1] for month in range(MONTHS)])
_MOST_UNEVEN = 1.25


class Weather(NamedTuple):
    sampler: str
    correlation: float | None
    realisation: int
    wind_ms: Floats
    """At the hub, by generator and hour."""
    output: Floats
    """Per MW of capacity, by generator and hour."""
    limit_mw: Floats
    slot: Integers
    """Each hour's place among 12 months of 24 hours."""


def recorded(
    hourly: pl.DataFrame, limits: pl.DataFrame, sampling: Sampling, sampler: str, seed: int, numbers: Iterable[int]
) -> Iterator[Weather]:
    """The same real hours for every generator, drawn as the line game draws its own."""
    wind_ms, per_mw = (hourly[name].to_numpy().reshape(-1, limits.height) for name in ("hub_wind_ms", "output"))
    limit_mw, slot = limits["limit_mw"].to_numpy(), _slots(limits)
    if sampler == "historic":
        _doubt_months("the record", slot)
    try:
        for drawn in realisations(limits, sampling, sampler, seed, numbers):
            hours = limits["time"].search_sorted(drawn["time"]).to_numpy()
            winds = wind_ms.take(hours, axis=1), per_mw.take(hours, axis=1)
            yield Weather(sampler, None, drawn["realisation"][0], *winds, limit_mw[hours], slot[hours])
    except GridstakeError as error:
        raise GridstakeError(
            "access: the generators' common hours are too few or too patchy to draw whole years from. Give more "
            "years, lower `sampling.block_days`, or run them as they are with `sampling: {samplers: [historic]}`."
        ) from error


def synthetic(
    hours: pl.DataFrame,
    weibull: Weibull,
    method: str,
    curves: Sequence[str | Points | CurveFile],
    seed: int,
    numbers: Iterable[int],
) -> Iterator[Weather]:
    """Each realisation at each correlation. `curves` has each generator's power curve."""
    limit_mw, slot, correlations = hours["limit_mw"].to_numpy(), _slots(hours), values(weibull.correlation)
    _doubt_months("hourly demand", slot)
    tables = {curve: read_curve(curve) if isinstance(curve, CurveFile) else curve for curve in dict.fromkeys(curves)}
    for number in numbers:
        winds = METHODS[method](seeded(seed, method, number), weibull, len(curves), hours.height, correlations)
        for correlation, wind_ms in zip(correlations, winds, strict=True):
            per_mw = np.empty_like(wind_ms)
            for index, curve in enumerate(curves):
                per_mw[index] = output(wind_ms[index] * KNOTS["m/s"], tables[curve])
            yield Weather(method, correlation, number, wind_ms, per_mw, limit_mw, slot)


def years_held(slot: Integers) -> Floats:
    """How many years' worth there is of each month, and then of each hour of the day."""
    hours = np.bincount(slot, minlength=MONTHS * HOURS).reshape(MONTHS, HOURS)
    return np.append(hours.sum(axis=1) / (HOURS * _DAYS), hours.sum(axis=0) / _DAYS.sum())


def _doubt_months(what: str, slot: Integers) -> None:
    years = years_held(slot)[:MONTHS]
    if years.max() > _MOST_UNEVEN * years.min():
        most, least = (f"{calendar.month_name[int(at) + 1]} {years[at]:.1f}" for at in (years.argmax(), years.argmin()))
        warn(
            f"access: {what} holds {most} times and {least} times. Every hour counts alike in a year's totals, so "
            "they lean towards the months held most. Give whole years."
        )


def _slots(hours: pl.DataFrame) -> Integers:
    time = hours["time"].dt
    return ((time.month().cast(pl.Int64) - 1) * HOURS + time.hour()).to_numpy(writable=True)
