"""Makes the record from what was read: gaps filled, sites taken to their net output, and profiles shaped."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import polars as pl

from gridstake._core.calendar import slot
from gridstake._core.errors import counted, warn
from gridstake._series.doubts import check_overlap, doubt_seasons
from gridstake._series.gaps import all_hours, fill_gaps, quality
from gridstake._series.implausible import doubt_load
from gridstake._series.ledger import Reading
from gridstake._series.output.net import Farm, farm, mean_speed_factor
from gridstake._series.prices import price_profile
from gridstake._series.record import DEMAND_MW, FLOW_MW, OUTPUT, PRICE_PER_MWH, WEIGHT, WIND_KN, common_hours
from gridstake._series.study.feeds import Feed, Uses
from gridstake._series.study.sections import Demand

_QUANTITIES = {"demand": DEMAND_MW, "price": PRICE_PER_MWH, "flow": FLOW_MW, "local": "as_read"}


class Assembled(NamedTuple):
    rows: Iterator[pl.DataFrame]
    """The record, a series and quantity at a time."""
    quality: pl.DataFrame
    series: pl.DataFrame
    farms: dict[str, Farm]
    """By site."""


def assemble(feeds: Sequence[Feed], readings: Mapping[str, Reading], uses: Sequence[Uses] = ()) -> Assembled:
    """`readings` is by the name of each feed and of its companions. Each of `uses` is checked for hours in common."""
    known, farms, counts, facts = {}, {}, [], []

    def filled(feed: Feed, kind: str) -> pl.DataFrame:
        reading = readings[feed.name]
        _doubt_power(feed, reading.hours)
        resolution = feed.resolution_kn if feed.wind or feed.long_term else None
        hours = fill_gaps(reading.hours, feed.longest_gap, resolution)
        counts.append(quality(feed.name, reading.rows, hours))
        facts.append(_described(feed.name, kind, reading))
        return hours.drop_nulls("value")

    for feed in feeds:
        known[feed.name] = filled(feed, feed.kind)
        if feed.is_site:
            companions = {key: filled(companion, key) for key, companion in feed.companions().items()}
            farms[feed.name] = farm(feed, readings[feed.name].facts, known[feed.name], companions)
            known[feed.name] = farms[feed.name].hours

    sites = {feed.label: known[feed.name] for feed in feeds if feed.is_site}
    for feed in feeds:
        if feed.demand:
            times = [site["time"] for site in sites.values()]
            known[feed.name] = shaped_demand(known[feed.name], feed.demand, times)
        elif feed.price and feed.price.shape == "profile":
            known[feed.name] = price_profile(feed.label, known[feed.name], sites)
    for together in uses:
        _check_together(together, feeds, known)
    rows = (rows for feed in feeds for rows in _quantities(feed, known[feed.name]))
    return Assembled(rows, pl.concat(counts), pl.DataFrame(facts, infer_schema_length=None), farms)


def _check_together(uses: Uses, feeds: Sequence[Feed], known: Mapping[str, pl.DataFrame]) -> None:
    named = {feed.name: feed for feed in feeds}
    # A price profile has every hour that any site has.
    used = [feed for feed in map(named.__getitem__, uses.names) if not (feed.price and feed.price.shape == "profile")]
    times = {feed.label: known[feed.name]["time"] for feed in used}
    common = common_hours(times.values())
    profiles = [feed.label for feed in used if feed.demand and feed.demand.shape == "profile"]
    # A study of wind and demand alone runs on whatever hours they share.
    lenient = all(feed.wind or feed.demand or feed.local for feed in feeds)
    lenient &= not any(label.startswith("sites.") for label in times)
    check_overlap(times, common, profiles, lenient=lenient)
    doubt_seasons(", ".join(named[name].label for name in uses.sites[:2]), common)


def checked(feed: Feed, reading: Reading) -> pl.DataFrame:
    """The hours of a series that is read by itself, after the checks and the scaling that need its other keys."""
    _doubt_power(feed, hours := reading.hours)
    if feed.wind:
        factor = mean_speed_factor(feed, reading.facts, hours["value"].to_numpy().mean())
        return hours.with_columns(pl.col("value") * factor)
    return hours


def _doubt_power(feed: Feed, hours: pl.DataFrame) -> None:
    if demand := feed.demand:
        doubt_load(feed.label, hours, lambda some: shaped_demand(some, demand))
        if negative := int((hours["value"] < 0).sum()):
            warn(
                f"{feed.label}: it is negative in {counted(negative, 'hour')}, as when power flows backwards. The "
                "record keeps the sign. A game takes such an hour to have no demand."
            )
    elif feed.flow:
        doubt_load(feed.label, hours, lambda some: some)


def _quantities(feed: Feed, hours: pl.DataFrame) -> Iterator[pl.DataFrame]:
    columns = {WIND_KN: WIND_KN, _QUANTITIES.get(feed.kind, OUTPUT): "value", WEIGHT: WEIGHT}
    for quantity, column in columns.items():
        if column in hours.columns:
            rows = hours.select("time", pl.col(column).alias("value"), "filled")
            yield rows.with_columns(series=pl.lit(feed.name), quantity=pl.lit(quantity))


def shaped_demand(hours: pl.DataFrame, demand: Demand, sites: Sequence[pl.Series] = ()) -> pl.DataFrame:
    """Demand scaled to its peak. A profile serves any year, so it is laid over the hours of the `sites` as well."""
    if demand.shape == "profile":
        key = slot(pl.col("time"))
        # Summing in time order makes the means the same on any number of threads.
        means = hours.group_by(key=key).agg(pl.col("value").cum_sum().last() / pl.len())
        keyed = all_hours([hours["time"], *sites]).to_frame().with_columns(key=key)
        hours = keyed.join(means, on="key", maintain_order="left").select("time", "value", filled=False)
    if demand.peak_mw is None or demand.flat_mw is not None:
        return hours
    highest = pl.col("value").max()
    return hours.with_columns(pl.col("value") / pl.when(highest > 0).then(highest).otherwise(1) * demand.peak_mw)


def _described(name: str, kind: str, reading: Reading) -> dict[str, object]:
    time = reading.hours["time"]
    span = {"first": time[0], "last": time[-1], "hours": len(time)}
    return {"series": name, "kind": kind, **reading.facts._asdict(), **span}
