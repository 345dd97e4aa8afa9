"""From three hourly series to whole days of trade on the feeder's clock."""

import polars as pl

from gridstake._errors import GridstakeError, listing, warn
from gridstake.inputs._series import read_series
from gridstake.sharing._example import example_series
from gridstake.study._sharing import History

_NAMES = ("load", "pv", "price")
_MISSED_SUN = 0.05
_PLAUSIBLE_PER_KWH = (0.002, 2)
_SHORT_RECORD_DAYS = 330
_SPIKE = 1.5


def read_days(history: History) -> pl.DataFrame:
    """The rows of `sharing_days`. Peaks are taken over all 24 hours of the days asked for."""
    load, pv, price = series = [_local_hours(history, name) for name in _NAMES]
    hours = load.join(pv, on=["day", "hour"]).join(price, on=["day", "hour"]).sort("day", "hour")
    if hours.is_empty():
        spans = listing(f"{name} {_span(each)}" for name, each in zip(_NAMES, series, strict=True))
        raise GridstakeError(f"sharing.series: the series share no hour: {spans}. Give series of the same days.")
    if (below := hours.filter(pl.col("pv") < 0)).height:
        warn(f"sharing.series.pv: {below.height:,} negative hours, the first on {below['day'][0]}, count as no output.")
    hours = hours.select(
        "day",
        "hour",
        load_factor=_over_peak(hours["load"]),
        pv_factor=_over_peak(hours["pv"].clip(0)),
        wholesale_per_kwh=pl.col("price") / (1 if history.price.unit == "per_kwh" else 1000),
    )
    trading = pl.col("hour").is_between(history.first_hour, history.last_hour)
    days = hours.filter(trading).filter(pl.len().over("day") == history.last_hour - history.first_hour + 1)
    if days.is_empty():
        raise GridstakeError(
            f"sharing.series: no day has load, PV and price in every hour from {history.first_hour} to "
            f"{history.last_hour}. Fill the gaps, or narrow `first_hour` and `last_hour`."
        )
    _doubt(history, hours, days, missed=hours.filter(~trading)["pv_factor"])
    return days.with_columns(pl.col("day").cast(pl.String))


def _local_hours(history: History, name: str) -> pl.DataFrame:
    """One series by local day and hour. An hour that the clocks repeat is the mean of its two passes."""
    source, time = getattr(history, name), pl.col("time")
    if source.synthetic:
        rows = example_series(name)
        if name == "price" and source.unit == "per_kwh":
            rows = rows.with_columns(pl.col("value") / 1000)
    else:
        rows = read_series(source, f"sharing.series.{name}", at_least=0 if name == "load" else -1e15).hours
        # Where the clock is not a whole number of hours off UTC, this undoes the reader's cut to the UTC hour.
        time = (time + pl.duration(minutes=45)).dt.replace_time_zone("UTC").dt.convert_time_zone(history.clock)
    rows = rows.group_by(day=time.dt.date(), hour=time.dt.hour().cast(pl.Int32)).agg(pl.mean("value").alias(name))
    first, last = history.first_day or rows["day"].min(), history.last_day or rows["day"].max()
    if (kept := rows.filter(pl.col("day").is_between(pl.lit(first), pl.lit(last)))).is_empty():
        raise GridstakeError(f"sharing.series.{name}: it {_span(rows)}. Set `first_day` and `last_day` within that.")
    return kept


def _span(rows: pl.DataFrame) -> str:
    days = rows["day"].sort()
    return f"runs from {days[0]} to {days[-1]}"


def _over_peak(series: pl.Series) -> pl.Series:
    falling = series.sort(descending=True)
    peak, high = falling[0], falling[series.len() // 200]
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
    if (count := days["day"].n_unique()) < _SHORT_RECORD_DAYS:
        warn(f"sharing.series: {count:,} days stand for every day of the panels' life. Give a whole year or more.")
    if (share := float(missed.sum()) / float(hours["pv_factor"].sum())) > _MISSED_SUN:
        warn(
            f"sharing.series: {share:.0%} of the PV output falls outside hours {history.first_hour} to "
            f"{history.last_hour} in {history.clock}, and earns nothing. Check `timezone`, or widen `first_hour` and "
            "`last_hour`."
        )
    typical = days.select(pl.col("wholesale_per_kwh").abs().mean()).item()
    if not _PLAUSIBLE_PER_KWH[0] <= typical <= _PLAUSIBLE_PER_KWH[1]:
        warn(f"sharing.series.price: a typical price of {typical:.3g} per kWh is unusual. Check `unit`.")
