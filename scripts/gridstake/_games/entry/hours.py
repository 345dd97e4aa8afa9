"""The hours that the game is played on: those of one realisation, or of many together."""

from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats, Integers
from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._sampling.pair import ROLES

FLOW, MONTH = "own_flow_", "season_month"
"""The start of each flow's column, and the column of the month. A realisation has them only if a limit needs them."""


class Hours(NamedTuple):
    """The game has no memory, so hours that are alike are merged. Every sum over them is for one year."""

    sites: tuple[str, ...]
    output: Floats
    """Per MW of capacity, with a row for each site."""
    flow_mw: Floats
    """By flow and hour, as in `_grid`. The first is the line's: the local demand, as a negative flow."""
    month: Integers
    duration: Floats
    """How many of a year's hours each stands for."""
    weight: Floats
    """The same, with each hour weighted by its price."""

    @classmethod
    def of(cls, sites: tuple[str, ...], drawn: Iterable[pl.DataFrame]) -> Self:
        """Realisations with `demand_mw`, `weight` and the `output_columns`, pooled so that each counts equally."""
        outputs, merged, count = output_columns(len(sites)), list[pl.DataFrame](), 0
        for hours in drawn:
            keys = [*outputs, "demand_mw", *(name for name in hours.columns if name.startswith((FLOW, MONTH)))]
            share = HOURS_A_YEAR / hours.height
            merged.append(hours.select(*keys, pl.col("weight") * share, duration=pl.lit(share)))
            count += 1
            if sum(part.height for part in merged) > 4 * merged[0].height:
                merged = [_merged(merged, keys)]
        rows = _merged(merged, keys)
        output = np.array([rows[name].to_numpy() for name in outputs])
        flow_mw = np.array([-rows["demand_mw"], *(rows[name] for name in keys if name.startswith(FLOW))], dtype=float)
        month = np.array(rows[MONTH]) if MONTH in keys else np.zeros(rows.height, np.int64)
        return cls(sites, output, flow_mw, month, np.array(rows["duration"]) / count, np.array(rows["weight"]) / count)

    @property
    def demand_mw(self) -> Floats:
        return -self.flow_mw[0]

    def thinned(self, step: int) -> Self:
        """Every `step`th hour, standing for the whole year."""
        hourly = (self.output, self.flow_mw, self.duration, self.weight)
        output, flow_mw, duration, weight = (each[..., ::step].copy() for each in hourly)
        scale = self.duration.sum() / duration.sum()
        return type(self)(self.sites, output, flow_mw, self.month[::step].copy(), duration * scale, weight * scale)


def _merged(parts: list[pl.DataFrame], keys: list[str]) -> pl.DataFrame:
    # Summing in order makes the result the same on any number of threads.
    return pl.concat(parts).group_by(keys, maintain_order=True).agg(pl.col("weight", "duration").cum_sum().last())


def output_columns(sites: int) -> list[str]:
    """The first two are named as the Gibbs sampler knows them."""
    return [f"{ROLES[site] if site < len(ROLES) else site}_output" for site in range(sites)]
