"""Running totals: a meter's dial, which only rises, and a count that starts again each day."""

from typing import Literal, NamedTuple

import numpy as np

from gridstake._core.arrays import Floats

Running = Literal["dial", "daily"]
_DAY_MINUTES = 1440
_NOISE = 1e-3
"""A fall of this share of a large rise is rounding, as in packed NetCDF."""
_RISES_A_FALL = 20
"""A dial falls only where it rolls over, is replaced, or is misread."""


class Increments(NamedTuple):
    amounts: Floats
    """What was added up to each reading, from the one before. NaN where that is unknown."""
    minutes: Floats
    falls: Floats
    """The times of the readings that were lost to a fall."""


def _changes(totals: Floats) -> Floats:
    changes = np.diff(totals)
    noise = _NOISE * np.quantile(changes[changes > 0], 0.9) if (changes > 0).any() else 0
    return np.where((changes < 0) & (changes >= -noise), 0, changes)


def how_it_runs(minutes: Floats, totals: Floats, fewest_rises: int) -> Running | None:
    """Whether readings at the rising times `minutes` are a running total. Others often fall."""
    changes = np.diff(totals)
    if (changes > 0).sum() < 6 or (changes < 0).sum() > 3 * (changes > 0).sum():
        return None
    changes, days = _changes(totals), np.ptp(minutes) / _DAY_MINUTES
    rises, falls = int((changes > 0).sum()), np.flatnonzero(changes < 0)
    if not len(falls) and totals[0] > 1000 * changes.max() and rises >= fewest_rises // 3:
        return "dial"
    if days < 0.8 or rises < 4 * len(falls):
        return None
    # A fixed profile may climb all day too, but it reaches the same values every day.
    if len(falls) and days / 2 - 1 <= len(falls) <= days + 1 and (totals[falls + 1] < totals[falls] / 2).mean() >= 0.9:
        apart = np.diff(minutes[falls + 1]) % _DAY_MINUTES
        same_time = len(falls) == 1 or (np.minimum(apart, _DAY_MINUTES - apart) <= 120).mean() >= 0.8
        # A dial that rolls over or reads a false zero falls from far more than a day could add.
        a_days_worth = np.median(totals[falls]) <= 2 * np.quantile(changes[changes > 0], 0.9) * len(totals) / days
        peaks = {*totals[falls], *([totals[-1]] if len(falls) == 1 else [])}
        if same_time and a_days_worth and len(peaks) > 1:
            return "daily"
    new_values = len(np.unique(totals)) > 0.75 * rises
    return "dial" if rises >= max(fewest_rises, _RISES_A_FALL * len(falls)) and new_values else None


def increments(minutes: Floats, totals: Floats, running: Running) -> Increments:
    kept = np.arange(len(totals)) if running == "daily" else np.flatnonzero(~_misread(totals))
    changes, steps = _changes(totals[kept]), np.diff(minutes[kept])
    amounts, lengths = np.full((2, len(totals)), np.nan)
    lengths[kept[1:]] = steps
    if running == "dial":
        amounts[kept[1:]] = np.where(changes < 0, np.nan, changes)
        return Increments(amounts, lengths, minutes[1:][np.isnan(amounts[1:])])
    amounts[1:] = np.where(changes < 0, totals[1:], changes)
    if (restarts := minutes[1:][changes < 0] % _DAY_MINUTES).size and minutes[0] % _DAY_MINUTES == np.median(restarts):
        amounts[0], lengths[0] = totals[0], steps[0]
    return Increments(amounts, lengths, np.empty(0))


def _misread(totals: Floats) -> np.ndarray:
    """Readings that the dial leaps back from: a logger's zeros, or a lone value that is far too high."""
    false = np.zeros(len(totals), bool)
    for fall in np.flatnonzero(_changes(totals) < 0):
        high, low = totals[fall], totals[fall + 1]
        if fall and totals[fall - 1] <= low < high:
            false[fall] = True
        elif (recovered := np.flatnonzero(totals[fall + 1 :] >= high)).size:
            back = fall + 1 + recovered[0]
            false[fall + 1 : back] |= totals[back] - high < (high - low) / 2 < totals[back] - totals[back - 1]
    return false
