"""How well a quantile map does on hours that it was not fitted on, and the reasons to doubt it."""

from typing import NamedTuple

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats
from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._core.errors import GridstakeError, warn
from gridstake._series.output.matching import WHOLE_YEAR_HOURS, Overlap

PEAK = 0.7
"""Output above this share of the rating is the first to be curtailed."""

_POOR_CORRELATION = 0.7
_MOST_CLOCK_SLIP_HOURS, _TELLING_GAIN = 14, 0.05
_DRIFT_BETWEEN_YEARS, _DRIFT_BETWEEN_HALF_YEARS = 0.1, 0.25
"""In energy. Halves of one year differ in their seasons as well."""
_POOR_ENERGY_ERROR = 0.1
_GOOD_WIND = 0.3
"""The output of one turbine, in wind that leaves no farm idle."""
_OUTAGE_HOURS, _HELD_HOURS, _STEADY = 24, 6, 0.002
_LOWEST_TRUE_TOP, _LOWEST_METER_TOP, _ABSURD_METER_TOP = 0.88, 0.65, 0.2


class Calibration(NamedTuple):
    """A row of `calibration`, apart from its site."""

    method: str
    overlap_hours: int
    correlation: float
    energy_error: float | None
    peak_error: float | None
    energy_error_before: float | None
    peak_error_before: float | None
    held_out_hours: int
    split: str


def peak_share(output: Floats, hours: Floats | float = 1) -> float:
    """The share of energy above `PEAK`. Each value of `output` lasts for its `hours`."""
    energy = (hours * output).sum()
    return float((hours * np.maximum(output - PEAK, 0)).sum() / energy) if energy > 0 else 0.0


def errors(estimate: Floats, actual: Floats) -> list[float | None]:
    """In mean output, and in its share above `PEAK`, each as a share of the `actual` one where that is not 0."""
    pairs = (estimate.mean(), actual.mean()), (peak_share(estimate), peak_share(actual))
    return [float(found / true - 1) if true > 0 else None for found, true in pairs]


def doubt_calibration(label: str, overlap: Overlap, found: Calibration, fitted: Floats, actual: Floats) -> None:
    """`fitted` and `actual` are the output in each hour of the overlap, by the map and as measured."""
    if found.overlap_hours < WHOLE_YEAR_HOURS:
        warn(
            f"{label}: the overlap is {found.overlap_hours:,} hours, which is under a year, so the match leans on the "
            "seasons that it has. Give files that share a year or more."
        )
    if found.correlation < _POOR_CORRELATION:
        warn(
            f"{label}: the hourly correlation with the site's wind is poor, at {found.correlation:.2f}. "
            + (_clock_slip(overlap, found.correlation) or "Check `column`, and that the two are of the same place.")
        )
    if drift := _drift(overlap.time, fitted, actual):
        warn(
            f"{label}: the two series drift apart. For the same wind, {drift}. A sensor may have moved or aged, or the "
            "site or its plant may have changed. No match can mend that: keep only the years that are like today's."
        )
    elif abs(found.energy_error or 0) > _POOR_ENERGY_ERROR:
        warn(
            f"{label}: fitted on part of the overlap, the match misses the energy of the rest by "
            f"{found.energy_error:+.0%}. Give a longer overlap, or allow for that in `risk.energy`."
        )


def _clock_slip(overlap: Overlap, correlation: float) -> str:
    hour = overlap.time.dt.epoch("s").to_numpy() // 3600

    def lagged(lag: int) -> float:
        _, wind, other = np.intersect1d(hour + lag, hour, assume_unique=True, return_indices=True)
        pairs = pl.DataFrame({"wind": overlap.level[wind], "other": overlap.measured[other]})
        return pairs.select(pl.corr("wind", "other").fill_nan(0)).item() or 0

    best, lag = max((lagged(lag), lag) for lag in range(-_MOST_CLOCK_SLIP_HOURS, _MOST_CLOCK_SLIP_HOURS + 1))
    if best < max(correlation + _TELLING_GAIN, _POOR_CORRELATION):
        return ""
    return f"It would be {best:.2f} with one of them moved by {abs(lag)} hours: check each one's `timezone`."


def _drift(time: pl.Series, fitted: Floats, actual: Floats) -> str:
    """Compares each year's worth of the overlap, the last counted back from its end; or else its two halves."""
    count = len(time)
    if count >= 1.25 * HOURS_A_YEAR:
        length, most = HOURS_A_YEAR, _DRIFT_BETWEEN_YEARS
    elif count >= HOURS_A_YEAR / 2:
        length, most = count // 2, _DRIFT_BETWEEN_HALF_YEARS
    else:
        return ""
    spells = [slice(first, first + length) for first in (*range(0, count - length, length), count - length)]
    ratios = [actual[spell].sum() / max(fitted[spell].sum(), 1e-9) for spell in spells]
    if min(ratios) >= (1 - most) * max(ratios):
        return ""
    low, high = (
        f"{time[spells[each].start]:%b %Y} to {time[spells[each].stop - 1]:%b %Y}"
        for each in (np.argmin(ratios), np.argmax(ratios))
    )
    return f"the site gives {1 - min(ratios) / max(ratios):.0%} less energy from {low} than from {high}"


def doubt_meter(label: str, overlap: Overlap, turbine: Floats) -> None:
    """Whatever held a farm back is carried into every year. `turbine` is one turbine's output in the same hours."""
    metered, cure = overlap.measured, "That is carried into every year: blank those hours in the file if it has ended."
    top, expected = np.quantile(metered, 0.995), np.quantile(turbine, 0.995)
    at_top = np.abs(metered - top) < 0.02 * top
    if top < _LOWEST_METER_TOP * expected:
        problem = (
            f"{label}: the meter reaches only {100 * top:.3g}% of the rating, in wind that takes a turbine to "
            f"{expected:.0%}. Check `rated_mw` and `unit`: energy in each half hour, for one, is half of the power."
        )
        if top < _ABSURD_METER_TOP * expected:
            raise GridstakeError(problem)
        warn(problem)
    if top < _LOWEST_TRUE_TOP * expected and at_top.mean() > 0.05:
        warn(
            f"{label}: output has a flat top at {top:.0%} of the rating, in {at_top.sum():,} hours, as under an export "
            f"limit or a wrong `rated_mw`. {cure}"
        )
    elif held := _runs(overlap, (metered > 0.05) & (metered < _LOWEST_TRUE_TOP), turbine - metered, _HELD_HOURS, 0.1):
        warn(f"{label}: output has a flat top in good wind {held}, as when it is curtailed. {cure}")
    if idle := _runs(overlap, metered < _STEADY, turbine, _OUTAGE_HOURS, _GOOD_WIND):
        warn(f"{label}: output is zero in good wind {idle}, as in an outage. {cure}")


def _runs(overlap: Overlap, among: np.ndarray, shortfall: Floats, hours: int, least_shortfall: float) -> str:
    """Runs of steady output `among` some hours, so many `hours` long, and short of a turbine's on average."""
    starts = np.flatnonzero(np.r_[True, (np.abs(np.diff(overlap.measured)) > _STEADY) | (among[1:] != among[:-1])])
    lengths = np.diff(starts, append=len(among))
    found = among[starts] & (lengths >= hours) & (np.add.reduceat(shortfall, starts) > least_shortfall * lengths)
    if lengths[found].sum() < _OUTAGE_HOURS:
        return ""
    longest = np.argmax(np.where(found, lengths, 0))
    return (
        f"for {lengths[longest]:,} hours from {overlap.time[int(starts[longest])]:%Y-%m-%d %H:%M}, and for "
        f"{lengths[found].sum():,} hours of such runs in all"
    )
