"""Weibull fits of wind and beta fits of output, for each of the 96 hours and seasons."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats
from gridstake._core.calendar import season, season_name

_FEWEST_HOURS = 10
_MOST_STEPS = 100


def weibull(speeds: Floats) -> tuple[float, float] | tuple[None, None]:
    """The maximum-likelihood shape and scale. Calms are left out: a Weibull gives them no likelihood."""
    distinct, counts = np.unique(speeds[speeds > 0], return_counts=True)
    if counts.sum() < _FEWEST_HOURS or len(distinct) < 2:
        return None, None
    logs = np.log(distinct) - np.log(distinct[-1])
    mean_log, low, high, shape = counts @ logs / counts.sum(), 1e-2, 1e3, 2.0
    # The likelihood equation rises with the shape. Newton's method, kept within a bracket, spares the import of scipy.
    for _ in range(_MOST_STEPS):
        weights = counts * np.exp(shape * logs)
        mean, square = weights @ logs / weights.sum(), weights @ logs**2 / weights.sum()
        step = (mean - 1 / shape - mean_log) / (square - mean**2 + shape**-2)
        low, high = (low, shape) if step > 0 else (shape, high)
        if min(abs(step), high - low) < 1e-10 * shape:
            break
        shape = shape - step if low < shape - step < high else np.sqrt(low * high)
    return float(shape), float(distinct[-1] * (weights.sum() / counts.sum()) ** (1 / shape))


def beta(output: Floats) -> tuple[float, float] | tuple[None, None]:
    """The two shapes by the method of moments, which allows outputs of exactly 0 and 1."""
    mean, variance = output.mean(), output.var()
    if len(output) < _FEWEST_HOURS or not 1e-12 < variance < mean * (1 - mean):
        return None, None
    size = mean * (1 - mean) / variance - 1
    return float(mean * size), float((1 - mean) * size)


def fits(sites: Mapping[str, pl.DataFrame]) -> pl.DataFrame:
    """Each site has `time`, `wind_kn` and `output`."""
    rows = []
    for site, its in sites.items():
        slots = its.group_by(season=season(pl.col("time")), hour=pl.col("time").dt.hour())
        for (index, hour), hours in sorted(slots, key=lambda slot: slot[0]):
            wind, output = hours["wind_kn"].to_numpy(), hours["output"].to_numpy()
            of_wind = (wind == 0).mean(), wind.mean(), *weibull(wind)
            rows.append((site, index, hour, len(wind), *of_wind, output.mean(), *beta(output)))
    columns = "calm_share mean_wind_kn weibull_shape weibull_scale_kn mean_output beta_a beta_b".split()  # noqa: SIM905
    schema = {"site": pl.String, "season": pl.Int32, "hour": pl.Int32, "hours": pl.Int32} | dict.fromkeys(
        columns, pl.Float64
    )
    table = pl.DataFrame(rows, schema, orient="row")
    return table.with_columns(season_name(pl.col("season")))
