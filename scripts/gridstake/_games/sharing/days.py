"""From three hourly series to whole days of trade on the feeder's clock."""

import math
from datetime import date

import polars as pl

from gridstake._core.errors import GridstakeError, listing, warn
from gridstake._games.sharing.example import example_series
from gridstake._games.sharing.study import History
from gridstake._series.formats.table import read_series
from gridstake._series.local import by_calendar, clock_zone, doubt_seasons, local_clock, pv_output, span

_NAMES = ("load", "pv", "price")
_MISSED_SUN = 0.05
_PLAUSIBLE_PER_KWH = (0.002, 2)
_SPIKE = 1.5
_DAY = pl.col("clock").dt.date()


def read_days(history: History) -> pl.DataFrame:
    """The rows of `sharing_days`. Peaks are taken over all 24 hours of the days that the series span together."""
    hours = _lined_up(history)
    pv = pl.Series("pv", pv_output(hours["clock"], hours["pv"].to_numpy(), "sharing.series.pv"), nan_to_null=True)
    hours = hours.select(
        day=_DAY,
        hour=pl.col("clock").dt.hour().cast(pl.Int32),
        load_factor=_over_peak(hours["load"]),
        pv_factor=_over_peak(pv),
        wholesale_per_kwh=pl.col("price") / history.price.kwh,
    )
    trading = pl.col("hour").is_between(history.first_hour, history.last_hour)
    days = hours.drop_nulls().filter(trading).filter(pl.len().over("day") == history.last_hour - history.first_hour + 1)
    if days.is_empty():
        raise GridstakeError(
            f"sharing.series: no day has load, PV and price in every hour from {history.first_hour} to "
            f"{history.last_hour}. Fill the gaps, or narrow `first_hour` and `last_hour`."
        )
    _doubt(history, hours, days, missed=hours.filter(~trading)["pv_factor"])
    return days.with_columns(pl.col("day").cast(pl.String))


def _lined_up(history: History) -> pl.DataFrame:
    """`clock`, and each series or null. Examples are laid on the dates of the real series, if there are any."""
    real = [name for name in _NAMES if not getattr(history, name).synthetic]
    zone = clock_zone(history.zone, "sharing.series.timezone") if real else "UTC"
    series = {name: _local_hours(history, name, zone) for name in real or _NAMES}
    hours = pl.concat(series.values(), how="align")
    if (shared := hours.drop_nulls()["clock"]).is_empty():
        spans = listing(f"{name} {span(each['clock'])}" for name, each in series.items())
        raise GridstakeError(f"sharing.series: the series share no hour: {spans}. Give series of the same days.")
    hours = hours.filter(_DAY.is_between(shared[0].date(), shared[-1].date()))
    examples = {name: example_series(name).rename({"time": "clock"}) for name in _NAMES if name not in series}
    return hours.with_columns(
        by_calendar(hours["clock"], rows, f"sharing.series.{name}").alias(name) for name, rows in examples.items()
    )


def _local_hours(history: History, name: str, zone: str) -> pl.DataFrame:
    """One series on the days asked for. An hour that the clocks repeat is the mean of its two passes."""
    source, label = getattr(history, name), f"sharing.series.{name}"
    lowest = 0 if name == "load" else -math.inf
    rows = example_series(name) if source.synthetic else read_series(source, label, zone, at_least=lowest).hours
    rows = rows.group_by(clock=local_clock(zone)).agg(pl.mean("value").alias(name))
    if (kept := rows.filter(_DAY.is_between(history.first_day or date.min, history.last_day or date.max))).is_empty():
        raise GridstakeError(f"{label}: it {span(rows['clock'])}. Set `first_day` and `last_day` within that.")
    return kept


def _over_peak(series: pl.Series) -> pl.Series:
    falling = series.drop_nulls().sort(descending=True)
    peak, high = falling[0], falling[falling.len() // 200]
    if peak <= 0:
        raise GridstakeError(f"sharing.series.{series.name}: it is never above zero. Check `column`.")
    if peak > _SPIKE * high:
        warn(
            f"sharing.series.{series.name}: its peak of {peak:,.4g} stands far above the {high:,.4g} that one hour in "
            "200 reaches, and every hour is scaled by it. Blank it in the file if it is false."
        )
    return series / peak


def _doubt(history: History, hours: pl.DataFrame, days: pl.DataFrame, missed: pl.Series) -> None:
    spanned = pl.date_range(history.first_day or hours["day"][0], history.last_day or hours["day"][-1], eager=True)
    if (lost := spanned.filter(~spanned.is_in(days["day"].implode()))).len():
        warn(
            f"sharing.series: {lost.len():,} of {spanned.len():,} days lack load, PV or price in an hour of trade, "
            f"and are left out: {listing(lost, most=4)}."
        )
    doubt_seasons((days["day"][-1] - days["day"][0]).days + 1, "sharing.series")
    if (share := float(missed.sum()) / float(hours["pv_factor"].sum())) > _MISSED_SUN:
        warn(
            f"sharing.series: {share:.0%} of the PV output falls outside hours {history.first_hour} to "
            f"{history.last_hour} in {history.zone or 'UTC'}, and earns nothing. Check `timezone`, or widen "
            "`first_hour` and `last_hour`."
        )
    typical = days.select(pl.col("wholesale_per_kwh").abs().mean()).item()
    if not _PLAUSIBLE_PER_KWH[0] <= typical <= _PLAUSIBLE_PER_KWH[1]:
        warn(f"sharing.series.price: a typical price of {typical:.3g} per kWh is unusual. Check `unit`.")
