"""The Gibbs sampler of two sites' wind, and demand given them.

The chain moves between real hours: to one that shares the follower's bin, which draws the leader's
wind given the follower's, then to one that shares that hour's leader bin. Both moves leave every
hour equally likely, so the chain settles on the record's own joint distribution however bins merge.
"""

from datetime import datetime
from typing import NamedTuple

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats, Integers
from gridstake._core.calendar import HOURS_A_YEAR, SEASONS, slot
from gridstake._core.compute.kernel import kernel
from gridstake._core.errors import GridstakeError, listing, warn
from gridstake._sampling.bins import Pools, connected, merged_bins
from gridstake._sampling.study import Sampling


class _Move(NamedTuple):
    """To an hour in the same bin of one site's wind. Its arrays are small, as the chain waits on every look-up."""

    start: Integers
    """Where each bin starts, among the hours in order of bin."""
    size: Integers
    other_bin: Integers
    """For each hour in that order, its bin at the other site."""

    @classmethod
    def of(cls, bins: Integers, other_bins: Integers) -> "_Move":
        sizes, narrow = np.bincount(bins), np.uint8 if other_bins.max() < 256 else np.uint32
        return cls(np.cumsum(sizes) - sizes, sizes, other_bins[np.argsort(bins, kind="stable")].astype(narrow))


@kernel
def _walk(follower_bin: int, uniforms: Floats, by_follower: _Move, by_leader: _Move) -> Integers:
    """The place of each hour visited, among the hours in order of the leader's bin."""
    visited = np.empty(len(uniforms), dtype=np.int64)
    for step in range(len(uniforms)):
        place = by_follower.start[follower_bin] + int(uniforms[step, 0] * by_follower.size[follower_bin])
        leader_bin = by_follower.other_bin[place]
        visited[step] = place = by_leader.start[leader_bin] + int(uniforms[step, 1] * by_leader.size[leader_bin])
        follower_bin = by_leader.other_bin[place]
    return visited


class Gibbs:
    def __init__(self, record: pl.DataFrame, sampling: Sampling) -> None:
        self._sampling = sampling
        self._leader, self._follower = (record[f"{role}_wind_kn"].to_numpy() for role in ("leader", "follower"))
        self._columns = {name: record[name].to_numpy() for name in record.columns if name != "time"}
        leader, follower = (merged_bins(wind, sampling.min_bin_hours) for wind in (self._leader, self._follower))
        joined = connected(leader, follower)
        if joined.max() < leader.max():
            warn(
                f"gibbs: the record's wind states form {leader.max() - joined.max() + 1} groups that a chain could "
                "not move between, so neighbouring bins were merged to join them. Check that the sites differ."
            )
        self._follower_bins, self._leader_order = follower, np.argsort(joined, kind="stable").astype(np.int32)
        self._moves = _Move.of(follower, joined), _Move.of(joined, follower)
        self._calendar: Integers | None = None
        if sampling.demand == "by_calendar":
            slots = record.select(slot(pl.col("time"))).to_series().to_numpy()
            self._by_demand, self._calendar = Pools.of(slots), _calendar_hours(slots)
        else:
            self._by_demand = Pools.of(merged_bins(self._leader + self._follower, sampling.min_bin_hours))

    def chain(self, rng: np.random.Generator, samples: int | None = None) -> dict[str, Floats]:
        """A chain after its burn-in. The sites' columns come from one hour, and demand and price from another."""
        kept, samples = self._sampling.kept(samples), samples or self._sampling.steps()
        start = int(rng.integers(len(self._leader)))
        uniforms = rng.random((samples, 3))
        hours = self._leader_order[_walk(self._follower_bins[start], uniforms, *self._moves)[samples - kept :]]
        like = hours if self._calendar is None else self._calendar[np.arange(kept) % HOURS_A_YEAR]
        pools = self._by_demand
        drawn = pools.hours[pools.start[like] + (uniforms[samples - kept :, 2] * pools.size[like]).astype(np.int32)]
        return {
            name: column.take(hours if name.startswith(("leader_", "follower_")) else drawn)
            for name, column in self._columns.items()
        }

    def draw(self, rng: np.random.Generator) -> pl.DataFrame:
        return pl.DataFrame(self.chain(rng)).with_columns(time=pl.lit(None, pl.Datetime))


def _calendar_hours(slots: Integers) -> Integers:
    """For each hour of a year from 1 January, a historic hour of the same season and time of day."""
    present, first = np.unique(slots, return_index=True)
    if len(present) < 96:
        lacking = sorted(set(np.setdiff1d(np.arange(96), present) // 24))
        raise GridstakeError(
            f"sampling.demand: by_calendar needs every hour of every season, and the record lacks some of "
            f"{listing(SEASONS[index] for index in lacking)}. Give a whole year of wind, or use by_wind."
        )
    year = pl.datetime_range(datetime(2001, 1, 1), datetime(2001, 12, 31, 23), "1h")
    return first[pl.select(slot(year)).to_series().to_numpy()]
