"""Realisations of the weather at every generator, from the record or from Weibull draws, and of who is built."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from gridstake._core.arrays import Integers
from gridstake._core.errors import GridstakeError
from gridstake._core.sections import values
from gridstake._games.access.model.weibull import METHODS
from gridstake._games.access.parts import Weibull
from gridstake._grid.hours import Hours, doubt_months
from gridstake._sampling.draw import realisations, seeded
from gridstake._sampling.study import Draw
from gridstake._series.output.wind import Points, output, read_curve
from gridstake._series.study.turbine import CurveFile
from gridstake._series.text.units import KNOTS


class Weather(NamedTuple):
    sampler: str
    correlation: float | None
    realisation: int
    hours: Hours
    drawn: Integers
    """Which of `hours` make the realisation, in its order."""


def who_is_built(chances: Sequence[float], seed: int, realisation: int) -> np.ndarray:
    """The same under every rule and design. A generator added to the end of the queue changes no one else's luck."""
    return seeded(seed, "built", realisation).random(len(chances)) < chances


def recorded(time: pl.Series, hours: Hours, draw: Draw, numbers: Iterable[int]) -> Iterator[Weather]:
    """The same real hours for every generator, drawn as the line game draws its own."""
    if draw.sampler == "historic":
        doubt_months("access: the record", hours.slot)
    rows = pl.DataFrame({"time": time, "row": hours.every})
    try:
        for drawn in realisations(rows, *draw, numbers):
            yield Weather(draw.sampler, None, drawn["realisation"][0], hours, drawn["row"].to_numpy())
    except GridstakeError as error:
        raise GridstakeError(
            "access: the generators' common hours are too few or too patchy to draw whole years from. Give more "
            "years, lower `sampling.block_days`, or run them as they are with `sampling: {samplers: [historic]}`."
        ) from error


def chained(pair: pl.DataFrame, hours: Hours, draw: Draw, numbers: Iterable[int]) -> Iterator[Weather]:
    """Gibbs chains of two sites. `pair` has `time`, `leader_wind_kn` and `follower_wind_kn`.

    The sampler takes columns that start with `leader_` from the hour of the wind, and others from that of demand.
    """
    rows = pair.with_columns(leader_row=hours.every, demand_row=hours.every)
    for drawn in realisations(rows, *draw, numbers):
        wind, demand = drawn["leader_row"].to_numpy(), drawn["demand_row"].to_numpy()
        chain = Hours(
            hours.output.take(wind, axis=1),
            [None if wind_ms is None else wind_ms[wind] for wind_ms in hours.wind_ms],
            hours.flow_mw.take(demand, axis=1),
            hours.weight[demand],
            hours.month[wind],
            hours.slot[wind],
        )
        yield Weather(draw.sampler, None, drawn["realisation"][0], chain, chain.every)


def synthetic(
    hours: Hours,
    weibull: Weibull,
    method: str,
    curves: Sequence[str | Points | CurveFile],
    seed: int,
    numbers: Iterable[int],
) -> Iterator[Weather]:
    """Each realisation at each correlation. `curves` has each generator's power curve, and each is its own site."""
    correlations = values(weibull.correlation)
    tables = {curve: read_curve(curve) if isinstance(curve, CurveFile) else curve for curve in dict.fromkeys(curves)}
    for number in numbers:
        winds = METHODS[method](seeded(seed, method, number), weibull, len(curves), len(hours.slot), correlations)
        for correlation, wind_ms in zip(correlations, winds, strict=True):
            per_mw = np.empty_like(wind_ms)
            for index, curve in enumerate(curves):
                per_mw[index] = output(wind_ms[index] * KNOTS["m/s"], tables[curve])
            windy = hours._replace(output=per_mw, wind_ms=list(wind_ms))
            yield Weather(method, correlation, number, windy, hours.every)
