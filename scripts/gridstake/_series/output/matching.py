"""Quantile matching: what a wind's speeds stand for in another series, from the hours that both have.

Regression would narrow the distribution, and with it the curtailment. Matching keeps the whole of it. Speeds come as
*levels*, the steps of the record's rounding counted from 0, so a map is a table with an entry for each level.
"""

from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats, Integers
from gridstake._core.calendar import HOURS_A_YEAR, SEASONS, season
from gridstake._core.errors import GridstakeError, counted

_FEWEST_HOURS = 7 * 24
_FEWEST_HOURS_A_MAP = 150
_HOURS_A_MONTH = HOURS_A_YEAR // 12
WHOLE_YEAR_HOURS = 0.9 * HOURS_A_YEAR


class Overlap(NamedTuple):
    """The hours in which both a wind and the series to be matched were observed."""

    time: pl.Series
    level: Integers
    measured: Floats

    @classmethod
    def of(cls, label: str, wind: pl.DataFrame, other: pl.DataFrame, names: tuple[str, str]) -> Self:
        """Both have `time` and `filled`, in order. `wind` has a `level`, and `other` a `value`."""
        stamps, others = (hours["time"].to_numpy() for hours in (wind, other))
        place = np.searchsorted(stamps, others).clip(max=len(stamps) - 1)
        both = (stamps[place] == others) & ~wind["filled"].to_numpy()[place] & ~other["filled"].to_numpy()
        if both.sum() < _FEWEST_HOURS:
            spans = (f"{each['time'][0]:%Y-%m-%d} to {each['time'][-1]:%Y-%m-%d}" for each in (wind, other))
            raise GridstakeError(
                f"{label}: the overlap is {counted(int(both.sum()), 'hour')}, too short to match on: "
                f"{' and '.join(f'{name} has {span}' for name, span in zip(names, spans, strict=True))}. Give files "
                "that share a year or more."
            )
        found = cls(other["time"].filter(both), wind["level"].to_numpy()[place[both]], other["value"].to_numpy()[both])
        for name, values in zip(names, found[1:], strict=True):
            if np.ptp(values) == 0:
                raise GridstakeError(f"{label}: {name} never changes in the overlap. Check its `column` and `unit`.")
        return found

    def only(self, kept: np.ndarray) -> "Overlap":
        return Overlap(self.time.filter(kept), self.level[kept], self.measured[kept])

    def held_out(self) -> np.ndarray:
        """The hours to judge a map on: those after the first half's whole years, or else every other month.

        Either way, the hours that are left to fit on have all the seasons that the overlap has.
        """
        years = max(1, (self.time[-1] - self.time[0]).days // 730)
        later = (self.time >= self.time.head(1).dt.offset_by(f"{years}y")[0]).to_numpy()
        if 0.25 <= later.mean() <= 0.75:
            return later
        return np.arange(len(later)) // min(_HOURS_A_MONTH, len(later) // 6) % 2 == 1


def matched(level: Integers, measured: Floats) -> tuple[Integers, Floats]:
    """The levels that occur, and the mean of the `measured` values that have the same ranks as each."""
    hours = np.bincount(level)
    seen = np.flatnonzero(hours)
    return seen, np.add.reduceat(np.sort(measured), (np.cumsum(hours) - hours)[seen]) / hours[seen]


def speed_map(overlap: Overlap, levels: int) -> Floats:
    """The site's speed at each of a reference's levels. Beyond those of the overlap, the two are in proportion."""
    seen, speeds = matched(overlap.level, overlap.measured)
    every = np.arange(levels)
    nearest = every.clip(seen[0], seen[-1])
    return np.interp(every, seen, speeds) * np.divide(every, nearest, out=np.ones(levels), where=nearest > 0)


class Split(NamedTuple):
    """A way to sort hours into groups, each with a map of its own."""

    name: str
    groups: int
    of: Callable[[pl.Series], Integers]
    """The group of each time."""
    least_hours: float = 0
    """A season must have come twice, or one year's luck would pass for its habit."""


def _hour(time: pl.Series) -> Integers:
    return time.to_numpy().astype("datetime64[h]").view(np.int64) % 24


def _season(time: pl.Series) -> Integers:
    return pl.select(season(pl.lit(time))).to_series().to_numpy()


_TWICE = 2 * WHOLE_YEAR_HOURS
POOLED = Split("none", 1, lambda time: np.zeros(len(time), dtype=np.int64))
_SPLITS = (
    Split("time of day", 8, lambda time: _hour(time) // 3),
    Split("season", len(SEASONS), _season, _TWICE),
    Split("season and time of day", 4 * len(SEASONS), lambda time: 4 * _season(time) + _hour(time) // 6, _TWICE),
)


def output_maps(level: Integers, measured: Floats, group: Integers, groups: int, levels: int) -> Floats:
    """A farm's output by group and level. Beyond the levels of the overlap it stays as at the nearest."""
    every = np.arange(levels)
    members = (np.flatnonzero(group == each) for each in range(groups))
    return np.array([np.interp(every, *matched(level[its], measured[its])) for its in members])


def best_split(overlap: Overlap, levels: int) -> Split:
    """The split whose maps, fitted on each half of the overlap, come closest to the other half hour by hour."""
    later = overlap.held_out()
    halves = [np.flatnonzero(half) for half in (later, ~later)]

    def error(split: Split) -> float:
        group = split.of(overlap.time)
        parts = [(overlap.level[half], overlap.measured[half], group[half]) for half in halves]
        fewest = min(np.bincount(part[2], minlength=split.groups).min() for part in parts)
        if split is not POOLED and fewest < _FEWEST_HOURS_A_MAP:
            return np.inf
        return sum(
            np.square(output_maps(*fitted, split.groups, levels)[its_group, level] - measured).sum()
            for fitted, (level, measured, its_group) in (parts, parts[::-1])
        )

    return min((POOLED, *(split for split in _SPLITS if len(later) >= split.least_hours)), key=error)
