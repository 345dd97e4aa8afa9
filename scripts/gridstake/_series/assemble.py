"""Makes the record from what was read: gaps filled, wind turned into output, and demand shaped."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from gridstake._core.calendar import slot
from gridstake._core.errors import counted, warn
from gridstake._series.doubts import check_overlap, doubt_seasons
from gridstake._series.gaps import fill_gaps, quality
from gridstake._series.implausible import doubt_load
from gridstake._series.ledger import Reading
from gridstake._series.output.wind import hub_knots, output
from gridstake._series.record import DEMAND_MW, FLOW_MW, OUTPUT, PRICE_PER_MWH, WIND_KN, common_hours
from gridstake._series.study import Demand, Feed, Uses
from gridstake._series.text.units import KNOTS

_QUANTITIES = {"solar": OUTPUT, "output": OUTPUT, "demand": DEMAND_MW, "price": PRICE_PER_MWH, "flow": FLOW_MW}


class Assembled(NamedTuple):
    rows: Iterator[pl.DataFrame]
    """The record, a series and quantity at a time."""
    quality: pl.DataFrame
    series: pl.DataFrame


def assemble(feeds: Sequence[Feed], readings: Mapping[str, Reading], uses: Sequence[Uses] = ()) -> Assembled:
    """`readings` is by the name of the feed. Each of `uses` is checked for hours in common."""
    known, counts = {}, []
    for feed in feeds:
        reading = readings[feed.name]
        hours = fill_gaps(checked(feed, reading), feed.longest_gap, feed.resolution_kn if feed.wind else None)
        counts.append(quality(feed.name, reading.rows, hours))
        known[feed.name] = hours.drop_nulls("value")
    facts = pl.DataFrame(_described(feed, readings[feed.name]) for feed in feeds)

    profiles = {feed.name for feed in feeds if feed.demand and feed.demand.shape == "profile"}
    for feed in feeds:
        if feed.demand:
            sites = [known[other.name]["time"] for other in feeds if other.is_site]
            known[feed.name] = shaped_demand(known[feed.name], feed.demand, sites)
    labels = {feed.name: feed.label for feed in feeds}
    for together in uses:
        times = {labels[name]: known[name]["time"] for name in together.names}
        common = common_hours(times.values())
        shaped = [labels[name] for name in together.names if name in profiles]
        # A study of wind and demand alone has always been run on whatever hours they share.
        lenient = all(feed.wind or feed.demand for feed in feeds) and not any(
            label.startswith("sites.") for label in times
        )
        check_overlap(times, common, shaped, lenient=lenient)
        doubt_seasons(", ".join(labels[name] for name in together.sites[:2]), common)

    def rows() -> Iterator[pl.DataFrame]:
        for feed in feeds:
            for quantity, hours in _quantities(feed, known[feed.name], readings[feed.name]):
                yield hours.with_columns(series=pl.lit(feed.name), quantity=pl.lit(quantity))

    return Assembled(rows(), pl.concat(counts), facts)


def checked(feed: Feed, reading: Reading) -> pl.DataFrame:
    """A reading's hours, after the checks and the scaling that need the feed's other keys."""
    hours, demand = reading.hours, feed.demand
    if demand:
        doubt_load(feed.label, hours, lambda some: shaped_demand(some, demand))
        if negative := int((hours["value"] < 0).sum()):
            warn(
                f"{feed.label}: it is negative in {counted(negative, 'hour')}, as when power flows backwards. The "
                "record keeps the sign. A game takes such an hour to have no demand."
            )
    elif feed.flow:
        doubt_load(feed.label, hours, lambda some: some)
    elif feed.wind and feed.wind.mean_speed_ms and reading.facts.height_m:
        at_hub = hub_knots(hours["value"].to_numpy(), reading.facts.height_m, feed.turbine).mean() / KNOTS["m/s"]
        factor = feed.wind.mean_speed_ms / (at_hub or 1)
        if not 0.75 < factor < 1.33:
            warn(
                f"{feed.label}: `mean_speed_ms` scales a mean of {at_hub:.2f} m/s at the hub by {factor:.2f}. Check "
                "both."
            )
        return hours.with_columns(pl.col("value") * factor)
    return hours


def _quantities(feed: Feed, hours: pl.DataFrame, reading: Reading) -> Iterator[tuple[str, pl.DataFrame]]:
    if feed.wind is None:
        yield _QUANTITIES[feed.kind], hours
        return
    assert reading.facts.height_m
    speeds, index = np.unique(hours["value"].to_numpy(), return_inverse=True)
    per_mw = output(hub_knots(speeds, reading.facts.height_m, feed.site_turbine), feed.site_turbine.curve)
    yield WIND_KN, hours
    yield OUTPUT, hours.with_columns(value=per_mw[index])


def shaped_demand(hours: pl.DataFrame, demand: Demand, sites: Sequence[pl.Series] = ()) -> pl.DataFrame:
    """Demand scaled to its peak. A profile serves any year, so it is laid over the hours of the `sites` as well."""
    if demand.shape == "profile":
        key = slot(pl.col("time"))
        # Summing in time order makes the means the same on any number of threads.
        means = hours.group_by(key=key).agg(pl.col("value").cum_sum().last() / pl.len())
        every = hours["time"]
        for time in sites:
            every = pl.concat([every, time]).unique()
        keyed = every.sort().to_frame().with_columns(key=key)
        hours = keyed.join(means, on="key", maintain_order="left").select("time", "value", filled=False)
    if demand.peak_mw is None or demand.flat_mw is not None:
        return hours
    highest = pl.col("value").max()
    return hours.with_columns(pl.col("value") / pl.when(highest > 0).then(highest).otherwise(1) * demand.peak_mw)


def _described(feed: Feed, reading: Reading) -> dict[str, object]:
    time = reading.hours["time"]
    span = {"first": time[0], "last": time[-1], "hours": len(time)}
    return {"series": feed.name, "kind": feed.kind, **reading.facts._asdict(), **span}
