"""Reads one series of the record from its files."""

from dataclasses import replace

import polars as pl

from gridstake._core.errors import GridstakeError, counted, warn
from gridstake._series.demand import read_demand
from gridstake._series.doubts import doubt_site
from gridstake._series.formats.table import read_series
from gridstake._series.ledger import Reading
from gridstake._series.study import Feed, MarketPrice, Output
from gridstake._series.wind import read_wind

_OUTPUT_RANGE = (-0.05, 1.1)
"""Shares of the rating that a meter can truly show: standby draw, and a short overload."""


def read_feed(feed: Feed) -> Reading:
    if feed.wind:
        reading = read_wind(feed.wind, feed.label)
        doubt_site(feed.label, reading.hours)
        return reading
    if feed.demand:
        return read_demand(feed.demand, feed.label)
    reading = read_series(feed.source, feed.label, "UTC")
    if feed.output:
        return replace(reading, hours=per_mw(reading.hours, feed.output, feed.label))
    if feed.price:
        hours = reading.hours.with_columns(pl.col("value") * (1000 if feed.price.unit == "per_kwh" else 1))
        check_prices(hours, feed.price, feed.label)
        return replace(reading, hours=hours)
    assert feed.flow
    return replace(reading, hours=reading.hours.with_columns(pl.col("value") * feed.flow.scale))


def per_mw(hours: pl.DataFrame, output: Output, label: str) -> pl.DataFrame:
    """Output as a share of the rating, from 0 to 1."""
    share = hours["value"] / (output.rated_mw or 1)
    if (far := hours.filter(~share.is_between(*_OUTPUT_RANGE))).height:
        time, value = far.top_k(1, by=pl.col("value").abs()).row(0)
        rating = f"`rated_mw` of {output.rated_mw:g}" if output.rated_mw else "a share from 0 to 1"
        raise GridstakeError(
            f"{label}: output is {value:,.4g} at {time:%Y-%m-%d %H:%M}, far outside {rating}, as in "
            f"{counted(far.height, 'hour')} in all. Set `rated_mw` to the plant's capacity, and check `column` and "
            "`unit`."
        )
    if clipped := int((~share.is_between(0, 1)).sum()):
        warn(f"{label}: output is a little below 0 or above the rating in {counted(clipped, 'hour')}, and was clipped.")
    if (highest := share.to_numpy().max()) < 0.2:
        warn(f"{label}: output never exceeds {max(highest, 0):.1%} of the rating. Check `rated_mw` and `unit`.")
    return hours.with_columns(value=share.clip(0, 1))


def check_prices(hours: pl.DataFrame, price: MarketPrice, label: str) -> None:
    """Refuse prices per MWh that cannot give each hour a weight, or that are out a thousandfold."""
    yearly = hours.group_by(year=pl.col("time").dt.year()).agg(pl.mean("value"), pl.len()).sort("year")
    for year, mean, count in yearly.filter(pl.col("value") <= 0).rows():
        raise GridstakeError(
            f"{label}: the mean price of {year} is {mean:.4g} over its {counted(count, 'hour')}. Hours are weighed "
            "against their year's mean, which must be positive. Remove that year from the files, or check `column`."
        )
    mean = hours["value"].to_numpy().mean()
    if not price.confirm_unit and (mean > 5000 if price.unit == "per_kwh" else mean < 1):
        raise GridstakeError(
            f"{label}: the mean price comes to {mean:,.6g} per MWh, so the unit looks wrong. Set `unit` to "
            f"{'per_mwh' if mean > 1 else 'per_kwh'}; or, if that price is right in your currency, set "
            "`confirm_unit: true`."
        )
