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
from gridstake._core.calendar import SEASONS, slot
from gridstake._core.compute.kernel import kernel
from gridstake._core.errors import GridstakeError, listing, warn
from gridstake._sampling.bins import connected, merged_bins
from gridstake._sampling.study import Sampling

_OF_SITES = "^(leader|follower)_.*$"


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
        return cls(np.cumsum(sizes) - sizes, sizes, other_bins[_in_order(bins)].astype(narrow))


class _Rows(NamedTuple):
    """Columns kept by row, so that an hour is one look-up."""

    values: np.ndarray

    @classmethod
    def of(cls, columns: pl.DataFrame, order: Integers) -> "_Rows":
        return cls(columns[order].to_numpy(structured=True))

    def at(self, places: Integers) -> dict[str, Floats]:
        rows = self.values.take(places)
        return {name: rows[name].copy() for name in rows.dtype.names or ()}


def _in_order(bins: Integers) -> Integers:
    """The hours by bin. NumPy sorts small integers far faster than wide ones."""
    return np.argsort(bins.astype(np.min_scalar_type(bins.max())), kind="stable")


@kernel
def _walk(follower_bin: int, uniforms: Floats, by_follower: _Move, by_leader: _Move, visited: Integers) -> None:
    """Fill `visited` with the place of each hour, among the hours in order of the leader's bin."""
    for step in range(len(uniforms)):
        place = by_follower.start[follower_bin] + np.int64(uniforms[step, 0] * by_follower.size[follower_bin])
        leader_bin = by_follower.other_bin[place]
        visited[step] = place = by_leader.start[leader_bin] + np.int64(uniforms[step, 1] * by_leader.size[leader_bin])
        follower_bin = by_leader.other_bin[place]


class Gibbs:
    def __init__(self, record: pl.DataFrame, sampling: Sampling) -> None:
        self._sampling, self._names = sampling, [name for name in record.columns if name != "time"]
        winds = [record[f"{role}_wind_kn"].to_numpy() for role in ("leader", "follower")]
        leader, follower = (merged_bins(wind, sampling.min_bin_hours) for wind in winds)
        joined = connected(leader, follower)
        if joined.max() < leader.max():
            warn(
                f"gibbs: the record's wind states form {leader.max() - joined.max() + 1} groups that a chain could "
                "not move between, so neighbouring bins were merged to join them. Check that the sites differ."
            )
        self._follower_bins, self._moves = follower, (_Move.of(follower, joined), _Move.of(joined, follower))
        self._calendar: Integers | None = None
        if sampling.demand == "by_calendar":
            bins = record.select(slot(pl.col("time"))).to_series().to_numpy()
            self._calendar = _calendar_slots(bins)
        else:
            bins = merged_bins(winds[0] + winds[1], sampling.min_bin_hours)
        self._pool_size = np.bincount(bins)
        self._pool_start = np.cumsum(self._pool_size) - self._pool_size

        by_leader, columns = _in_order(joined), record.select(self._names)
        self._pool = bins[by_leader].astype(np.int32)
        self._sites = _Rows.of(columns.select(_OF_SITES), by_leader)
        self._rest = _Rows.of(columns.drop(_OF_SITES), _in_order(bins))

    def chain(self, rng: np.random.Generator, samples: int | None = None) -> dict[str, Floats]:
        """A chain after its burn-in. The sites' columns come from one hour, and demand and price from another."""
        kept, samples = self._sampling.kept(samples), samples or self._sampling.steps()
        start = int(rng.integers(len(self._follower_bins)))
        uniforms, visited = rng.random((samples, 3)), np.empty(samples, np.int64)
        _walk(self._follower_bins[start], uniforms, *self._moves, visited)
        visited, chance = visited[samples - kept :], uniforms[samples - kept :, 2]
        pool = self._pool.take(visited) if self._calendar is None else np.resize(self._calendar, kept)
        drawn = self._pool_start.take(pool) + (chance * self._pool_size.take(pool)).astype(np.int64)
        found = self._sites.at(visited) | self._rest.at(drawn)
        return {name: found[name] for name in self._names}

    def draw(self, rng: np.random.Generator) -> pl.DataFrame:
        return pl.DataFrame(self.chain(rng)).with_columns(time=pl.lit(None, pl.Datetime))


def _calendar_slots(slots: Integers) -> Integers:
    """The season and time of day of each hour of a year from 1 January. The record's `slots` must have them all."""
    if len(present := np.unique(slots)) < 96:
        lacking = sorted(set(np.setdiff1d(np.arange(96), present) // 24))
        raise GridstakeError(
            f"sampling.demand: by_calendar needs every hour of every season, and the record lacks some of "
            f"{listing(SEASONS[index] for index in lacking)}. Give a whole year of wind, or use by_wind."
        )
    year = pl.datetime_range(datetime(2001, 1, 1), datetime(2001, 12, 31, 23), "1h")
    return pl.select(slot(year)).to_series().to_numpy()
