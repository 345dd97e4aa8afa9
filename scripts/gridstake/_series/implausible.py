"""Values that read well and can hardly be true: spikes, runs of zeros, and light that the sun cannot give."""

from collections.abc import Callable

import numpy as np
import polars as pl

from gridstake._core.errors import GridstakeError, counted, warn
from gridstake._series.ledger import Reading

_VALUE = pl.col("value")
_CURE = "They are kept: blank them in the file if they are false."
_SOLAR_CONSTANT_W_M2 = 1361
_DULLEST = 0.35
"""Even a dull week has an hour with this share of the light above the air. Hourly J/cm², read as W/m², do not."""
_USUAL_LATITUDES = np.arange(-62.0, 63)


def zero_runs(hours: pl.DataFrame, at_least: int, *, below: float = 0) -> pl.Series:
    """For each hour, whether it is in a run of `at_least` hours whose values are no further than `below` from 0."""
    zero = _VALUE.abs() <= below
    return hours.select(zero & (pl.len().over(zero.rle_id()) >= at_least)).to_series()


def _longest(hours: pl.DataFrame, marked: pl.Series) -> str:
    runs = hours.with_columns(run=marked.rle_id()).filter(marked).group_by("run", maintain_order=True)
    first, count = (
        runs.agg(pl.first("time"), pl.len()).sort("len", descending=True, maintain_order=True)["time", "len"].row(0)
    )
    others = f", and in {counted(int(marked.sum()) - count, 'other hour')}" if marked.sum() > count else ""
    return f"for {counted(count, 'hour')} from {first:%Y-%m-%d %H:%M}{others}"


def doubt_zeros(label: str, what: str, hours: pl.DataFrame, at_least: int) -> None:
    if (zeros := zero_runs(hours, at_least)).any() and not zeros.all():
        warn(f"{label}: {what} is 0 {_longest(hours, zeros)}, which may stand for no data. {_CURE}")


def doubt_gusty_hours(label: str, hours: pl.DataFrame) -> None:
    beside = pl.max_horizontal(_VALUE.shift(), _VALUE.shift(-1))
    if (spikes := hours.filter(_VALUE > 40, 3 * beside < _VALUE)).height:
        time, knots = spikes.top_k(1, by="value").row(0)
        warn(
            f"{label}: wind leaps to {knots:.0f} kn at {time:%Y-%m-%d %H:%M}, over three times the hours on each side; "
            f"there are {counted(spikes.height, 'such hour')}. {_CURE}"
        )


def doubt_load(label: str, hours: pl.DataFrame, shaped: Callable[[pl.DataFrame], pl.DataFrame]) -> None:
    """`shaped` gives a demand or flow as the games will see it, so that each warning can say what is at stake."""
    size = _VALUE.abs()
    usual, low, high = hours.select(
        size.median(), low=size.filter(size > 0).quantile(0.05), high=size.quantile(0.99)
    ).row(0)
    spikes = hours.select(
        (size > 1.6 * high) & (size > 1.8 * size.rolling_median(49, min_samples=1, center=True))
    ).to_series()
    # A load that is never low has no true zeros. One that often is may rest for a night or a weekend.
    steady = low is not None and low > 0.25 * usual > 0 and not (hours["value"] < 0).any()
    zeros = zero_runs(hours, 1, below=0.05 * low) if steady else zero_runs(hours, 96)

    def effect(suspect: pl.Series) -> str:
        clean = shaped(hours.filter(~suspect))
        as_is = shaped(hours).join(clean, on="time", how="semi")["value"].abs().to_numpy().sum()
        change = as_is / (clean["value"].abs().to_numpy().sum() or 1) - 1
        if abs(change) < 0.0005:
            return ""
        way = "lower" if change < 0 else "higher"
        return f"After shaping and scaling to the peak, that makes the other hours {abs(change):.1%} {way}. "

    if spikes.any() and high:
        time, value = hours.filter(spikes).top_k(1, by=size).row(0)
        warn(
            f"{label}: {value:,.6g} MW at {time:%Y-%m-%d %H:%M} is {abs(value) / high:.3g} times the usual peak, with "
            f"{counted(int(spikes.sum()), 'such hour')} in all. {effect(spikes)}{_CURE}"
        )
    if zeros.any() and not zeros.all():
        warn(
            f"{label}: it is 0, or nearly, {_longest(hours, zeros)}, which may stand for no data. {effect(zeros)}"
            f"{_CURE}"
        )


def check_sunlight(label: str, reading: Reading, latitude: float | None) -> None:
    """Hold the brightest hours against the sun's height at noon, as the place or the length of the days gives it."""
    hours, facts = reading.hours, reading.facts
    highest, impossible = float(hours["value"].to_numpy().max()), reading.rows["dropped_impossible"].sum()
    cannot = f"{label}: '{facts.column}' cannot be irradiance in {facts.unit}, as"
    cure = "Set `unit` to the file's own; a plant's output goes under `output`."
    if (highest < 5 and hours.height > 48) or impossible > reading.rows["rows_used"].sum() / 10:
        raise GridstakeError(f"{cannot} it is far too {'small' if highest < 5 and not impossible else 'large'}. {cure}")
    days = hours.group_by(day=pl.col("time").dt.ordinal_day(), year=pl.col("time").dt.year()).agg(
        pl.len(), light=(0.004 * highest < _VALUE).sum()
    )
    if (days := days.filter(pl.col("len") >= 22)).is_empty():
        return
    least, most = _noon_above_the_air(days["day"].to_numpy(), days["light"].to_numpy(), latitude)
    bright = hours["value"].quantile(0.99) or 0
    if highest < _DULLEST * least:
        doubt = f"its brightest hour has {highest:,.0f} W/m2, where a clear noon has about {0.75 * least:,.0f}."
        certain = days.height >= 28 or (days.height >= 5 and highest < 0.15 * least)
    elif bright > 1.1 * most + 50 and reading.sky.measure == "ghi":
        doubt = f"many hours have {bright:,.0f} W/m2, where the sun gives at most {most:,.0f} above the air."
        certain = bright > 1.5 * most + 100
    else:
        return
    if reading.sky.unit_assumed or (certain and reading.sky.measure == "ghi"):
        raise GridstakeError(f"{cannot} {doubt} {cure}")
    warn(f"{label}: read as {facts.unit}, {doubt} Check `unit` and `latitude`.")


def _noon_above_the_air(days: np.ndarray, light_hours: np.ndarray, latitude: float | None) -> tuple[float, float]:
    """The least and the most W/m² that the highest noon of these days of the year may bring (Cooper's declination)."""
    declination = np.radians(23.45) * np.sin(2 * np.pi * (284 + days) / 365)
    places = np.radians(_USUAL_LATITUDES if latitude is None else np.array([latitude]))[:, None]
    daylight = 24 / np.pi * np.arccos(np.clip(-np.tan(places) * np.tan(declination), -1, 1))
    misfit = np.abs(daylight - light_hours).mean(axis=1)
    noons = _SOLAR_CONSTANT_W_M2 * np.cos(places - declination).clip(0).max(axis=1)
    if latitude is None and misfit.min() > 1.5:
        return 0, _SOLAR_CONSTANT_W_M2  # Beyond the polar circles, or with light at night.
    fitting = noons[misfit <= max(1.5, misfit.min())]
    return fitting.min(), fitting.max()
