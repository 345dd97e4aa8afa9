"""Runs every rule on the same weather. The rows hold no money, so a new price reruns only SQL."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats, Integers
from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._games.access.weather import HOURS, MONTHS, Weather, years_held
from gridstake._grid.losses import losses

_SCANT = 0.1
"""A month or an hour of the day that is held under this share as often as the commonest is too little to scale up."""


class Drawn(NamedTuple):
    """Rows of the three `drawn_*` tables."""

    losses: pl.DataFrame
    timing: pl.DataFrame
    winds: pl.DataFrame


def compare(
    weathers: Iterable[Weather], capacity_mw: Sequence[float], rules: Sequence[str], timed_at: float | None = None
) -> Drawn:
    """Timing is kept only for weather whose correlation is `timed_at`, as it has 36 rows for each generator."""
    rated_mw = np.array(capacity_mw, dtype=float)
    lost, timing, winds = [], [], []
    for weather in weathers:
        yearly = HOURS_A_YEAR / len(weather.limit_mw)
        found = [losses(rule, rated_mw[:, None], weather.output, weather.limit_mw, weather.slot) for rule in rules]
        by_slot = np.zeros((len(rules), len(rated_mw), MONTHS * HOURS))
        for slots, each in zip(by_slot, found, strict=True):
            slots[:, : len(each.curtailed_mwh)] = each.curtailed_mwh[..., 0].T
        generated = np.tile(rated_mw * weather.output.mean(axis=1) * HOURS_A_YEAR, len(rules))
        keys = {"access_rule": np.repeat(rules, len(rated_mw)), "place": np.tile(_places(rated_mw), len(rules))}
        totals = {
            "generated_mwh": generated,
            # Rounding can leave a total loss a hair above the output.
            "curtailed_mwh": np.minimum(by_slot.sum(axis=2).ravel() * yearly, generated),
            "events": np.concatenate([each.events[:, 0] for each in found]) * yearly,
        }
        lost.append(_labelled(weather, pl.DataFrame(keys | totals)))
        winds.append(_labelled(weather, _winds(weather.wind_ms)))
        if weather.correlation == timed_at:
            timing.append(_labelled(weather, _timing(pl.DataFrame(keys), by_slot, years_held(weather.slot))))
    return Drawn(pl.concat(lost), pl.concat(timing), pl.concat(winds))


def _places(generators: Floats) -> Integers:
    return np.arange(1, len(generators) + 1)


def _labelled(weather: Weather, rows: pl.DataFrame) -> pl.DataFrame:
    return rows.with_columns(
        sampler=pl.lit(weather.sampler),
        correlation=pl.lit(weather.correlation, pl.Float64),
        realisation=weather.realisation,
    )


def _timing(keys: pl.DataFrame, by_slot: Floats, years: Floats) -> pl.DataFrame:
    """Each period's loss over its own `years`, so that one held twice as often does not seem to lose twice as much."""
    periods = pl.DataFrame(
        {"period": ["month"] * MONTHS + ["hour"] * HOURS, "number": [*range(1, MONTHS + 1), *range(HOURS)]}
    )
    lost = by_slot.reshape(-1, MONTHS, HOURS)
    held = np.concatenate([each > _SCANT * each.max() for each in np.split(years, [MONTHS])])
    yearly = np.hstack([lost.sum(axis=2), lost.sum(axis=1)])[:, held] / years[held]
    rows = keys.join(periods.filter(held), how="cross", maintain_order="left_right")
    return rows.with_columns(curtailed_mwh=yearly.ravel())


def _winds(wind_ms: Floats) -> pl.DataFrame:
    mean = wind_ms.mean(axis=1)
    first = wind_ms[0] - mean[0]
    sd = np.array([wind.std() if np.ptp(wind) else 0.0 for wind in wind_ms])
    covariance = np.array([((wind - centre) * first).mean() for wind, centre in zip(wind_ms, mean, strict=True)])
    reached = np.divide(covariance, sd * sd[0], out=np.full_like(sd, np.nan), where=sd * sd[0] > 0)
    columns = {"mean_wind_ms": mean, "sd_wind_ms": sd, "correlation_reached": reached.clip(-1, 1)}
    return pl.DataFrame({"place": _places(mean), **columns}, nan_to_null=True)
