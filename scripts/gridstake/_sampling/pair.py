"""The hours of two sites and their demand, as a game between a leader and a follower reads them."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, Self

import polars as pl

from gridstake._core.arrays import Floats
from gridstake._sampling.draw import realisations
from gridstake._sampling.study import Draw, Pair
from gridstake._series.record import WIND_KN, Record
from gridstake._series.study.sections import DEMAND

ROLES = ("leader", "follower")


class SitePair(NamedTuple):
    """One realisation, hour by hour."""

    leader: Floats
    """Output per MW of capacity."""
    follower: Floats
    demand_mw: Floats

    @classmethod
    def of(cls, hours: pl.DataFrame) -> Self:
        return cls(*(hours[name].to_numpy() for name in ("leader_output", "follower_output", "demand_mw")))


def pair_hours(record: Record, pair: Pair) -> pl.DataFrame:
    """The hours that all the pair's series have.

    Beside `time` and `demand_mw`, each role has `<role>_output`, `<role>_filled` and, at a wind site,
    `<role>_wind_kn`. A priced pair also has each hour's `weight`.
    """
    time = record.common_hours(pair.uses())
    columns: dict[str, object] = {"time": time, "demand_mw": record.values(time, DEMAND)}
    for role, site in zip(ROLES, (pair.leader, pair.follower), strict=True):
        output = record.at(time, site)
        columns |= {f"{role}_output": output["value"], f"{role}_filled": output["filled"]}
        if len(wind := record.values(time, site, WIND_KN)):
            columns[f"{role}_wind_kn"] = wind
    return pl.DataFrame(columns | ({"weight": record.weights(time)} if pair.priced else {}))


def variables(hours: pl.DataFrame) -> list[str]:
    """The columns of `pair_hours` that describe the weather: each site's wind, or else its output; and demand."""
    sites = (f"{role}_wind_kn" if f"{role}_wind_kn" in hours.columns else f"{role}_output" for role in ROLES)
    return [*sites, "demand_mw"]


def pair_realisations(record: Record, pair: Pair, draw: Draw, numbers: Iterable[int]) -> Iterator[pl.DataFrame]:
    """Rows of `pair_hours`, a realisation at a time."""
    return realisations(pair_hours(record, pair).drop("^.*_filled$"), *draw, numbers)
