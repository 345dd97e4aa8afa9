"""Reads one series of the record from its files."""

import math
import warnings
from dataclasses import replace
from datetime import datetime

import polars as pl

from gridstake._core.errors import GridstakeError, counted, warn
from gridstake._series import quantities
from gridstake._series.doubts import doubt_site
from gridstake._series.formats.source import read_series, read_source
from gridstake._series.implausible import check_sunlight, doubt_gusty_hours, doubt_zeros
from gridstake._series.ledger import Facts, OtherSeriesError, Reading, tally
from gridstake._series.output.solar import solar_output
from gridstake._series.prices import check_years
from gridstake._series.study.feeds import Feed
from gridstake._series.study.sections import Demand, MarketPrice, Output, Solar, WindSeries

_OUTPUT_RANGE = (-0.05, 1.1)
"""Shares of the rating that a meter can truly show: standby draw, and a short overload."""


def read_feed(feed: Feed) -> Reading:
    """Knots for wind, output per MW for any other site, MW for demand and flow, and money per MWh for a price."""
    label = feed.label
    if wind := feed.wind or feed.long_term:
        return read_wind(wind, label)
    if feed.solar:
        return _through_panels(read_solar(feed.solar, label), feed.solar, label)
    if feed.output:
        return read_output(feed.output, label)
    if feed.price:
        return read_price(feed.price, label)
    if feed.demand:
        return read_demand(feed.demand, label)
    if feed.local:
        return _read_local(feed)
    assert feed.flow
    reading = read_source(feed.flow, label, quantities.FLOW)
    return replace(reading, hours=reading.hours.with_columns(pl.col("value") * feed.flow.scale))


def _read_local(feed: Feed) -> Reading:
    try:
        return read_series(feed.source, feed.label, feed.clock, at_least=-math.inf if feed.signed else 0)
    except GridstakeError as error:
        if feed.wanted_for:
            raise GridstakeError(f"{error} (Reading {feed.wanted_for}.)") from error
        raise


def read_wind(site: WindSeries, label: str) -> Reading:
    """Hourly knots at the anemometer, neither rounded nor filled."""
    reading = read_source(site, label, quantities.WIND)
    doubt_site(label, reading.hours)
    doubt_gusty_hours(label, reading.hours)
    return reading


def read_demand(demand: Demand, label: str = "demand") -> Reading:
    """Hourly MW as the files give them."""
    if demand.flat_mw is not None:
        year = pl.datetime_range(datetime(2019, 1, 1), datetime(2019, 12, 31, 23), "1h", eager=True).to_frame("time")
        return Reading(
            year.with_columns(value=float(demand.flat_mw)), tally([(None, 2019, 8760)]), Facts("flat_mw", unit="MW")
        )
    return read_source(demand, label, quantities.DEMAND)


def read_output(output: Output, label: str) -> Reading:
    reading = read_source(output, label, quantities.OUTPUT if output.rated_mw else quantities.SHARE)
    doubt_zeros(label, "output", reading.hours, 14 * 24)
    return replace(reading, hours=per_mw(reading.hours, output.rated_mw, label))


def read_price(price: MarketPrice, label: str) -> Reading:
    reading = read_source(price, label, quantities.PRICE)
    check_prices(reading, price, label)
    doubt_zeros(label, "the price", reading.hours, 72)
    return reading


def read_solar(solar: Solar, label: str) -> Reading:
    """W/m², or a share of the rating, as `sky.measure` says."""
    reading = read_source(solar, label, quantities.GHI)
    if reading.sky.measure == "share":
        return replace(reading, hours=per_mw(reading.hours, None, label))
    check_sunlight(label, reading, reading.sky.latitude if solar.latitude is None else solar.latitude)
    return reading


def _through_panels(reading: Reading, solar: Solar, label: str) -> Reading:
    if reading.sky.measure == "share":
        warn(f"{label}: the files hold a plant's output, so its own tilt and losses count, and not the study's.")
        return reading
    hours = reading.hours
    for quantity in quantities.BESIDE_GHI:
        hours = hours.join(_beside(solar, label, quantity), on="time", how="left", maintain_order="left")
    return replace(reading, hours=hours.select("time", value=solar_output(hours, reading.sky, solar, label)))


def _beside(solar: Solar, label: str, quantity: quantities.Quantity) -> pl.DataFrame:
    """A column that improves the model where the files have it. Doubts about the files have been voiced already."""
    try:
        with warnings.catch_warnings(action="ignore"):
            found = read_source(solar.model_copy(update={"column": None}), label, quantity)
    except OtherSeriesError:
        return pl.DataFrame(schema={"time": pl.Datetime("us"), quantity.name: pl.Float64})
    value = pl.col("value")
    if quantity is quantities.TEMPERATURE:
        kelvin = pl.when(value.median() > 200).then(value - 273.15).otherwise(value)
        value = (value - 32) / 1.8 if found.facts.unit == "F" else kelvin
    return found.hours.select("time", value.alias(quantity.name))


def per_mw(hours: pl.DataFrame, rated_mw: float | None, label: str) -> pl.DataFrame:
    """Output as a share of the rating, from 0 to 1."""
    share = hours["value"] / (rated_mw or 1)
    if (far := hours.filter(~share.is_between(*_OUTPUT_RANGE))).height:
        time, value = far.top_k(1, by=pl.col("value").abs()).row(0)
        rating = f"`rated_mw` of {rated_mw:g}" if rated_mw else "a share from 0 to 1"
        raise GridstakeError(
            f"{label}: output is {value:,.4g} at {time:%Y-%m-%d %H:%M}, far outside {rating}, as in "
            f"{counted(far.height, 'hour')} in all. Set `rated_mw` to the plant's capacity, and check `column` and "
            "`unit`."
        )
    if clipped := int((~share.is_between(0, 1)).sum()):
        warn(f"{label}: output is a little below 0 or above the rating in {counted(clipped, 'hour')}, and was clipped.")
    if (highest := share.to_numpy().max()) < 0.2 and hours.height > 48:
        warn(f"{label}: output never exceeds {max(highest, 0):.1%} of the rating. Check `rated_mw` and `unit`.")
    return hours.with_columns(value=share.clip(0, 1))


def check_prices(reading: Reading, price: MarketPrice, label: str) -> None:
    """Refuse prices per MWh that cannot give each hour a weight, or that are out a thousandfold."""
    hours = reading.hours
    check_years(label, hours)
    mean = hours["value"].to_numpy().mean()
    if not price.confirm_unit and (mean > 5000 if "kwh" in (reading.facts.unit or "") else mean < 1):
        raise GridstakeError(
            f"{label}: the mean price comes to {mean:,.6g} per MWh, so the unit looks wrong. Set `unit` to "
            f"{'per_mwh' if mean > 1 else 'per_kwh'}, or to cents_per_kwh if they are pence or cents; or, if that "
            "price is right in your currency, set `confirm_unit: true`."
        )
