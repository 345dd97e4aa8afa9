"""Realisations of the weather at every generator, from the record of their files or from Weibull draws."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from gridstake._arrays import Floats, Integers
from gridstake._errors import GridstakeError
from gridstake.access._weibull import METHODS
from gridstake.inputs._power import Points, output, read_curve
from gridstake.inputs._units import KNOTS
from gridstake.sampling._draw import generator, realisations
from gridstake.study._access import Weibull
from gridstake.study._base import values
from gridstake.study._inputs import CurveFile
from gridstake.study._sampling import Sampling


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
    try:
        for drawn in realisations(limits, sampling, sampler, seed, numbers):
            hours = limits["time"].search_sorted(drawn["time"]).to_numpy()
            winds = (each.take(hours, axis=1) for each in (wind_ms, per_mw))
            yield Weather(
                sampler, None, drawn["realisation"][0], next(winds), next(winds), limit_mw[hours], slot[hours]
            )
    except GridstakeError as error:
        raise GridstakeError(
            "access: the generators' common hours are too few or too patchy to draw whole years from. Give more "
            "years, lower `sampling.block_days`, or run them as they are with `sampling: {samplers: [historic]}`."
        ) from error


def synthetic(
    calendar: pl.DataFrame,
    weibull: Weibull,
    method: str,
    curves: Sequence[str | Points | CurveFile],
    seed: int,
    numbers: Iterable[int],
) -> Iterator[Weather]:
    """Each realisation at each correlation. `curves` has each generator's power curve."""
    limit_mw, slot, correlations = calendar["limit_mw"].to_numpy(), _slots(calendar), values(weibull.correlation)
    tables = {curve: read_curve(curve) if isinstance(curve, CurveFile) else curve for curve in dict.fromkeys(curves)}
    for number in numbers:
        winds = METHODS[method](generator(seed, method, number), weibull, len(curves), calendar.height, correlations)
        for correlation, wind_ms in zip(correlations, winds, strict=True):
            per_mw = np.empty_like(wind_ms)
            for index, curve in enumerate(curves):
                per_mw[index] = output(wind_ms[index] * KNOTS["m/s"], tables[curve])
            yield Weather(method, correlation, number, wind_ms, per_mw, limit_mw, slot)


def _slots(hours: pl.DataFrame) -> Integers:
    time = hours["time"].dt
    return ((time.month().cast(pl.Int64) - 1) * 24 + time.hour()).to_numpy(writable=True)
