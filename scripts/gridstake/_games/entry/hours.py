"""The hours that the game is played on: those of one realisation, or of many together."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, Self

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats
from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._sampling.draw import realisations
from gridstake._sampling.pair import ROLES
from gridstake._sampling.study import Draw
from gridstake._series.record import WIND_KN, Record
from gridstake._series.study import DEMAND, PRICE, Uses


class Hours(NamedTuple):
    """The game has no memory, so hours that are alike are merged. Every sum over them is for one year."""

    sites: tuple[str, ...]
    output: Floats
    """Per MW of capacity, with a row for each site."""
    demand_mw: Floats
    duration: Floats
    """How many of a year's hours each stands for."""
    weight: Floats
    """The same, with each hour weighted by its price."""

    @classmethod
    def of(cls, sites: tuple[str, ...], drawn: Iterable[pl.DataFrame]) -> Self:
        """Realisations with `demand_mw`, `weight` and a column for each site, pooled so that each counts equally."""
        keys, merged, count = [*_columns(len(sites)), "demand_mw"], list[pl.DataFrame](), 0
        for hours in drawn:
            share = HOURS_A_YEAR / hours.height
            merged.append(hours.select(*keys, pl.col("weight") * share, duration=pl.lit(share)))
            count += 1
            if sum(part.height for part in merged) > 4 * merged[0].height:
                merged = [_merged(merged, keys)]
        rows = _merged(merged, keys)
        output = np.array([rows[key].to_numpy() for key in keys[:-1]])
        demand_mw, duration, weight = (np.array(rows[name]) for name in ("demand_mw", "duration", "weight"))
        return cls(sites, output, demand_mw, duration / count, weight / count)


def _merged(parts: list[pl.DataFrame], keys: list[str]) -> pl.DataFrame:
    # Summing in order makes the result the same on any number of threads.
    return pl.concat(parts).group_by(keys, maintain_order=True).agg(pl.col("weight", "duration").cum_sum().last())


def _columns(sites: int) -> list[str]:
    """The first two are named as the Gibbs sampler knows them."""
    return [f"{ROLES[site] if site < len(ROLES) else site}_output" for site in range(sites)]


def drawn(record: Record, uses: Uses, draw: Draw, numbers: Iterable[int]) -> Iterator[pl.DataFrame]:
    """Realisations of the investors' sites, with any demand and price, as `Hours.of` takes them."""
    time, sites = record.common_hours(uses), uses.sites
    columns = {name: record.values(time, site) for name, site in zip(_columns(len(sites)), sites, strict=True)}
    columns["demand_mw"] = record.values(time, DEMAND) if DEMAND in uses.others else np.zeros(len(time))
    columns["weight"] = record.weights(time) if PRICE in uses.others else np.ones(len(time))
    if draw.sampler == "gibbs":
        for role, site in zip(ROLES, sites, strict=True):
            columns[f"{role}_wind_kn"] = record.values(time, site, WIND_KN)
    return realisations(pl.DataFrame({"time": time, **columns}), *draw, numbers)
