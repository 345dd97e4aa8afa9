"""From hourly series to whole days of trade on the feeder's clock."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

import polars as pl

from gridstake._core.calendar import season, season_name
from gridstake._core.errors import GridstakeError, counted, listing, warn
from gridstake._games.sharing.history.example import example_series
from gridstake._games.sharing.history.loads import bus_loads, doubt_metered, peaks
from gridstake._games.sharing.history.study import KEY, History, Pv, PvSite
from gridstake._games.sharing.history.tariffs import Period, Tariffs, timetable
from gridstake._series.local import by_calendar, clock_zone, doubt_part_years, local_clock, pv_output, span
from gridstake._series.record import OUTPUT, Record

_MISSED_SUN = 0.05
_LOPSIDED = 0.15
_SPIKE = 1.5
_MOST_OF_RATING = 1.25
_USUAL_KWH_PER_KW = (400, 2600)
_BUS = "bus_loads of bus "
"""Followed by a bus, this names its series among the others."""
_CLOCK = pl.col("clock")
_DAY = _CLOCK.dt.date()


class Days(NamedTuple):
    days: pl.DataFrame
    loads: pl.DataFrame


def read_days(
    history: History,
    tariffs: Tariffs,
    efficiency: float,
    feeder: pl.DataFrame | None = None,
    record: Record | None = None,
    roster: pl.DataFrame | None = None,
) -> Days:
    """The rows of `sharing_days` and `sharing_loads`. `bus_loads` needs the `feeder` and the `roster`.

    Peaks are taken over all 24 hours of the days that the series span together.
    """
    peak_kw = {} if feeder is None else peaks(feeder)
    by_bus = bus_loads(record, roster, len(peak_kw)) if record and roster is not None and history.bus_loads else {}
    hours = _lined_up(history, by_bus, record)
    pv_factor = _pv_factor(hours, history.pv, efficiency) if isinstance(history.pv, Pv) else hours["pv"]
    if not pv_factor.sum():
        raise GridstakeError("sharing.series.pv: it is never above zero. Check that its column is right.")
    load_factor, bus_kw = _loads(hours, history, peak_kw)
    hours = hours.with_columns(
        whole=pl.all_horizontal(pl.all().is_not_null()),
        day=_DAY,
        hour=_CLOCK.dt.hour().cast(pl.Int32),
        load_factor=load_factor,
        pv_factor=pv_factor,
        wholesale_per_kwh=pl.col("price") / history.price.kwh if history.price else pl.lit(None, pl.Float64),
        **{key: _rate(getattr(tariffs, key)) for key in Tariffs.model_fields},
    )
    trading = pl.col("hour").is_between(history.first_hour, history.last_hour)
    usable = trading & pl.col("whole")
    kept = hours.select(usable & (usable.sum().over("day") == history.last_hour - history.first_hour + 1)).to_series()
    if (days := hours.filter(kept)).is_empty():
        raise GridstakeError(
            f"sharing.series: no day has load, PV and price in every hour from {history.first_hour} to "
            f"{history.last_hour}. Fill the gaps, or narrow `first_hour` and `last_hour`."
        )
    _doubt(history, hours, days, missed=hours.filter(~trading)["pv_factor"])
    days = days.select(pl.col("day").cast(pl.String), "hour", "load_factor", "pv_factor", "^.*_per_kwh$")
    loads = [days.select("day", "hour", bus=pl.lit(bus), load_kw=kw.filter(kept)) for bus, kw in bus_kw.items()]
    return Days(days, pl.concat(loads or [days.select("day", "hour", bus=pl.lit(""), load_kw=0.0).clear()]))


def _lined_up(history: History, by_bus: Mapping[str, pl.DataFrame], record: Record | None) -> pl.DataFrame:
    """`clock`, and each series or null. Examples, and a site's chosen year, are laid on the dates of the others."""
    files = history.files()
    real = history.site is not None or not all(source.synthetic for source in files.values())
    zone = clock_zone(history.zone, "sharing.series.timezone") if real else "UTC"
    dated, laid = {}, {}
    for name, source in files.items():
        if source.synthetic:
            laid[name] = example_series(name).rename({"time": "clock"})
        elif name != "bus_loads":
            assert record
            dated[name] = _local(record.series(f"{KEY}.{name}"), zone)
    dated |= {_BUS + bus: _local(rows, zone) for bus, rows in by_bus.items()}
    if isinstance(history.pv, PvSite):
        assert record
        rows = _local(record.series(history.pv.site, OUTPUT), zone)
        (laid if history.pv.year else dated)["pv"] = _of_year(rows, history.pv.year)
    if not dated:
        # With nothing else to set the dates, a site's year does; or else the examples' own.
        dated, laid = ({"pv": laid.pop("pv")}, laid) if history.site else (laid, {})

    series = {name: _days_asked(history, name, rows) for name, rows in dated.items()}
    hours = pl.concat(series.values(), how="align")
    if (shared := hours.drop_nulls()["clock"]).is_empty():
        spans = listing(f"{name} {span(each['clock'])}" for name, each in reversed(series.items()))
        cure = ", or choose one year of the site with `pv.year`" if history.site else ""
        raise GridstakeError(f"sharing.series: the series share no hour: {spans}. Give series of the same days{cure}.")
    hours = hours.filter(_DAY.is_between(shared[0].date(), shared[-1].date()))
    return hours.with_columns(
        by_calendar(hours["clock"], rows, f"sharing.series.{name}").alias(name) for name, rows in laid.items()
    )


def _local(rows: pl.DataFrame, zone: str) -> pl.DataFrame:
    """An hour that the clocks repeat is the mean of its two passes."""
    return rows.group_by(clock=local_clock(zone)).agg(pl.mean("value"))


def _of_year(rows: pl.DataFrame, year: int | None) -> pl.DataFrame:
    if year and (kept := rows.filter(_CLOCK.dt.year() == year)).is_empty():
        raise GridstakeError(f"sharing.series.pv.year: the site {span(rows['clock'])}. Choose a year within that.")
    return kept if year else rows


def _days_asked(history: History, name: str, rows: pl.DataFrame) -> pl.DataFrame:
    if (kept := rows.filter(_DAY.is_between(history.first_day or date.min, history.last_day or date.max))).is_empty():
        raise GridstakeError(
            f"sharing.series.{name}: it {span(rows['clock'])}. Set `first_day` and `last_day` within that."
        )
    return kept.rename({"value": name}).sort("clock")


def _loads(
    hours: pl.DataFrame, history: History, peak_kw: Mapping[str, float]
) -> tuple[pl.Series, dict[str, pl.Series]]:
    """The feeder's load over its stated peak; and, if any bus has a series of its own, every bus's kW."""
    if not history.bus_loads:
        return _over_peaks(hours.select("load"))["load"], {}
    own = hours.select(pl.selectors.starts_with(_BUS))
    metered = history.bus_loads.unit is not None
    by_bus = {series.name.removeprefix(_BUS): series for series in (own if metered else _over_peaks(own))}
    if metered:
        doubt_metered(by_bus, peak_kw)
    else:
        by_bus = {bus: shape * peak_kw[bus] for bus, shape in by_bus.items()}
    if history.load:
        shape = _over_peaks(hours.select("load"))["load"]
        by_bus = {bus: shape * kw for bus, kw in peak_kw.items()} | by_bus
    first, *others = by_bus.values()
    return sum(others, first) / sum(peak_kw.values()), by_bus


def _over_peaks(series: pl.DataFrame) -> pl.DataFrame:
    spikes = []
    for each in series:
        falling = each.drop_nulls().sort(descending=True)
        peak, high = falling[0], falling[falling.len() // 200]
        if peak <= 0:
            raise GridstakeError(f"sharing.series.{each.name}: it is never above zero. Check that its column is right.")
        if peak > _SPIKE * high:
            spikes.append((each.name, peak, high))
    for name, peak, high in spikes[:1]:
        more = f" The same holds at {len(spikes) - 1:,} more of the buses." if spikes[1:] else ""
        warn(
            f"sharing.series.{name}: its peak of {peak:,.4g} stands far above the {high:,.4g} that one hour in 200 "
            f"reaches, and every hour is scaled by it. Blank it in the file if it is false.{more}"
        )
    return series.select(pl.all() / pl.all().max())


def _pv_factor(hours: pl.DataFrame, pv: Pv, efficiency: float) -> pl.Series:
    """Output over the rating; or, where no rating is known, over the series' best hour."""
    label = "sharing.series.pv"
    output = pl.Series("pv", pv_output(hours["clock"], hours["pv"].to_numpy(), label), nan_to_null=True)
    rating = pv.rated_kw
    factor = output / rating if rating else _over_peaks(output.to_frame())["pv"]
    if (over := factor.filter(factor > _MOST_OF_RATING)).len():
        raise GridstakeError(
            f"{label}: output reaches {over.to_numpy().max():,.3g} times `rated_kw`, and is far above it in "
            f"{counted(over.len(), 'hour')}. Give the plant's rating in the unit of the series, and blank false values."
        )
    # A logger may keep nothing at night, so each hour of the day has its own mean.
    by_hour = factor.to_frame().group_by(hours["clock"].dt.hour()).mean().sort("clock")["pv"]
    yearly = efficiency * float(by_hour.sum()) * (365 + hours["clock"].dt.is_leap_year().to_numpy().mean())
    if not rating:
        warn(
            f"{label}: there is no `rated_kw`, so the series' best hour is taken as {efficiency:.0%} of the panels' "
            f"rating. That implies {yearly:,.0f} kWh a year from each kW. Set `rated_kw` to the rating of the plant "
            "that gave the series, or to 1 if it is output per kW."
        )
    elif not _USUAL_KWH_PER_KW[0] <= yearly <= _USUAL_KWH_PER_KW[1]:
        warn(f"{label}: a yield of {yearly:,.0f} kWh a year from each kW is unusual. Check `rated_kw`.")
    return factor


def _lopsided(spanned: pl.Series, lost: pl.Series) -> str:
    """The days that remain stand for every year, so a lost summer makes PV look poor."""
    days = spanned.to_frame("day").group_by(name=season_name(season(pl.col("day"))), maintain_order=True)
    shares = days.agg(share=pl.col("day").is_in(lost.implode()).mean()).sort("share", maintain_order=True)
    (_, least), (name, most) = shares.row(0), shares.row(-1)
    return f" That is {most:.0%} of {name}, so the seasons are out of proportion." if most - least > _LOPSIDED else ""


def _doubt(history: History, hours: pl.DataFrame, days: pl.DataFrame, missed: pl.Series) -> None:
    spanned = pl.date_range(history.first_day or hours["day"][0], history.last_day or hours["day"][-1], eager=True)
    if (lost := spanned.filter(~spanned.is_in(days["day"].implode()))).len():
        warn(
            f"sharing.series: {lost.len():,} of {spanned.len():,} days lack load, PV or price in an hour of trade, "
            f"and are left out: {listing(lost, most=4)}.{_lopsided(spanned, lost)}"
        )
    doubt_part_years((days["day"][-1] - days["day"][0]).days + 1, "sharing.series")
    if (share := float(missed.sum()) / float(hours["pv_factor"].sum())) > _MISSED_SUN:
        warn(
            f"sharing.series: {share:.0%} of the PV output falls outside hours {history.first_hour} to "
            f"{history.last_hour} in {history.zone or 'UTC'}, and earns nothing. Check `timezone`, or widen "
            "`first_hour` and `last_hour`."
        )


def _rate(tariff: float | tuple[Period, ...] | None) -> pl.Expr:
    """In each hour; null if the tariff is not stated."""
    if not isinstance(tariff, tuple):
        return pl.lit(tariff, pl.Float64)
    slot = (2 * (_CLOCK.dt.month().cast(pl.Int32) - 1) + (_CLOCK.dt.weekday() > 5)) * 24 + _CLOCK.dt.hour()
    return pl.lit(pl.Series([tariff[index].per_kwh for index in timetable(tariff)])).gather(slot)
