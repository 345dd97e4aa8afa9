"""A load series for each bus."""

from collections.abc import Mapping

import polars as pl

from gridstake._core.errors import GridstakeError, listing, warn
from gridstake._games.sharing.history.study import KEY, MAX_BUS_LOADS, BusLoads
from gridstake._series.record import Record
from gridstake._series.study.feeds import member_name
from gridstake._series.tables import ROSTER
from gridstake._series.text.sheet import sheets

LABEL = f"{KEY}.bus_loads"
_MOST_VALUES = 10_000_000
_FAR = 3


def roster(source: BusLoads, feeder: pl.DataFrame, *, others_follow: bool) -> pl.DataFrame:
    """Each bus that has a series, and its heading. `others_follow` says that there is a series for the rest."""
    peak_kw = peaks(feeder)
    named = source.buses or _named_after_buses(source, peak_kw)
    if unknown := [bus for bus in named if bus not in peak_kw]:
        raise GridstakeError(
            f"{LABEL}.buses: the feeder has no load at bus {listing(unknown)}. Correct the name, or give the bus its "
            "peak as `p_kw` in the feeder."
        )
    rest = [bus for bus in peak_kw if bus not in named]
    if rest and not others_follow:
        raise GridstakeError(
            f"{LABEL}: there is no series for bus {listing(rest)}. Add one, or give `series.load` for all such buses."
        )
    if rest and not source.buses:
        warn(f"{LABEL}: no column is named after bus {listing(rest)}, where load follows `series.load`.")
    if others_follow and not rest:
        raise GridstakeError("sharing.series.load: every bus has its own series, so this is not used. Remove it.")
    rows = [(LABEL, bus, heading, f"the load of bus {bus}") for bus, heading in named.items()]
    return pl.DataFrame(rows, ROSTER.names, orient="row")


def peaks(feeder: pl.DataFrame) -> dict[str, float]:
    """The kW of every bus with load."""
    return dict(feeder.filter(pl.col("p_kw") != 0)["bus", "p_kw"].rows())


def bus_loads(record: Record, listed: pl.DataFrame, buses: int) -> dict[str, pl.DataFrame]:
    """The `time` and `value` of each bus that the roster has `listed`, on a feeder of so many `buses` with load."""
    names = {bus: member_name(LABEL, heading) for bus, heading in listed.filter(feed=LABEL)["member", "heading"].rows()}
    found = record.several(names.values())
    if (hours := max(map(len, found.values()))) * buses > _MOST_VALUES:
        raise GridstakeError(
            f"{LABEL}: {hours:,} hours at {buses:,} buses pass the limit of {_MOST_VALUES:,} values. Give fewer years."
        )
    return {bus: found[name] for bus, name in names.items()}


def _named_after_buses(source: BusLoads, peak_kw: Mapping[str, float]) -> dict[str, str]:
    """A column is headed `5`, `5.0` or `bus 5`. In a long table, every bus is a station."""
    tables = list(sheets(source))
    for sheet in tables:
        sheet.find_header()
    found = {
        bus: name
        for bus in peak_kw
        for name in (f"bus {bus}", f"{bus}.0", bus)
        if source.station_column or any(sheet.find(name) is not None for sheet in tables)
    }
    if not found:
        raise GridstakeError(
            f"{LABEL}: no column is named after a bus with load, such as {listing(peak_kw, most=4)}. Say which column "
            f"each bus takes, as `buses: {{{next(iter(peak_kw))}: house_a}}`."
        )
    if len(found) > MAX_BUS_LOADS:
        raise GridstakeError(f"{LABEL}: {len(found):,} series pass the limit of {MAX_BUS_LOADS:,}. Merge some buses.")
    return found


def doubt_metered(own_kw: Mapping[str, pl.Series], peak_kw: Mapping[str, float]) -> None:
    """The feeder's peaks still set the hosting cap and each bus's power factor, so the meters should resemble them."""
    highest = {bus: series.drop_nulls().to_numpy().max() for bus, series in own_kw.items()}
    if far := [bus for bus, kw in highest.items() if not peak_kw[bus] / _FAR <= kw <= peak_kw[bus] * _FAR]:
        warn(
            f"{LABEL}: the peak at bus {listing(far)} is far from the feeder's `p_kw`: {highest[far[0]]:,.4g} against "
            f"{peak_kw[far[0]]:,.4g} kW at bus {far[0]}. Check `unit`, or remove it to scale each series to its `p_kw`."
        )
