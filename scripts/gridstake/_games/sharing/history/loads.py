"""A load series for each bus."""

from collections.abc import Iterator, Mapping

import polars as pl

from gridstake._core.errors import GridstakeError, listing, warn
from gridstake._games.sharing.history.study import MAX_BUS_LOADS, BusLoads
from gridstake._series.formats.source import read_series
from gridstake._series.text.sheet import sheets

LABEL = "sharing.series.bus_loads"
_MOST_VALUES = 10_000_000
_FAR = 3


def read_bus_loads(
    source: BusLoads, peak_kw: Mapping[str, float], zone: str, *, others_follow: bool
) -> Iterator[tuple[str, pl.DataFrame]]:
    """Each bus that has a series, with its `time` and `value`.

    `peak_kw` has every bus with load, and `others_follow` says that there is a series for the rest.
    """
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

    key, series = "station" if source.station_column else "column", source.as_read(in_kw=source.unit is not None)
    read: dict[str, pl.DataFrame] = {}
    for bus, name in named.items():
        if name not in read:
            try:
                read[name] = read_series(series.model_copy(update={key: name}), LABEL, zone, at_least=0).hours
            except GridstakeError as error:
                raise GridstakeError(f"{error} (Reading the load of bus {bus}.)") from error
        if read[name].height * len(peak_kw) > _MOST_VALUES:
            raise GridstakeError(
                f"{LABEL}: {read[name].height:,} hours at {len(peak_kw):,} buses pass the limit of {_MOST_VALUES:,} "
                "values. Give fewer years."
            )
        yield bus, read[name]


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
