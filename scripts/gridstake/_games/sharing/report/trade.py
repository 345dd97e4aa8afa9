"""The hourly price, where the coalition's output goes, and who buys it."""

import altair as alt
import polars as pl

from gridstake._games.sharing.study import Sharing
from gridstake._games.sharing.tables import CONSUMERS, DISPATCH, PURCHASES
from gridstake._report.chapter import Chapter, Tables
from gridstake._report.style import BLUE, HALF, colours, plot, tips

_CONSUMERS_DRAWN = 80
_USES = {
    "shared_kw": "Sold to consumers",
    "own_use_kw": "Used by prosumers",
    "exported_kw": "Sold to the grid",
    "curtailed_kw": "Curtailed",
}
_PRICES = {"price_per_kwh": "Coalition", "retail_per_kwh": "Retail", "wholesale_per_kwh": "Wholesale"}
_HOUR = alt.X("hour:O", title="Hour starting", axis=alt.Axis(labelAngle=0))


def add_trade(page: Chapter, tables: Tables, sharing: Sharing) -> None:
    page.heading("The price, and who buys")
    dispatch, currency = tables.read(DISPATCH), sharing.currency
    page.chart(
        "dispatch",
        "Hourly price and dispatch",
        (_prices(dispatch, currency) | _uses(dispatch)).resolve_scale(color="independent"),
        "Means over the scenarios. The coalition's price is weighted by what it sells, and the band is its range; it "
        "has none in an hour when it never sells. The more surplus it has, the lower it must go to find buyers.",
    )
    consumers = tables.read(CONSUMERS)
    drawn = consumers.gather_every(1 + (consumers.height - 1) // _CONSUMERS_DRAWN)
    some = "" if drawn.height == consumers.height else f" {drawn.height} of the {consumers.height:,} are shown."
    page.chart(
        "buyers",
        "Who buys, and when",
        _buyers(tables.read(PURCHASES), drawn),
        f"Consumers are in order of their weight, the keenest on the left.{some}",
    )
    page.text(
        "A consumer who cares about emissions may pay more than retail, so its bill can rise. Its benefit counts "
        "what avoided emissions are worth to it as well, and is never negative."
    )
    page.table(
        "consumers",
        "Each consumer's saving, a day",
        consumers.select(
            pl.col("bus").alias("Bus"),
            pl.col("weight").alias("Weight"),
            pl.col("demand_kwh").alias("Demand (kWh)"),
            pl.col("bought_kwh").round(1).alias("From the coalition (kWh)"),
            pl.col("bill_saving").round(2).alias(f"Saving on its bill ({currency})"),
            pl.col("benefit").round(2).alias(f"Benefit ({currency})"),
        ),
        consumers,
    )


def _mean(column: str, weights: pl.Expr) -> pl.Expr:
    return ((pl.col(column) * weights).sum() / weights.sum()).fill_nan(None)


def _prices(dispatch: pl.DataFrame, currency: str) -> alt.LayerChart:
    probability = pl.col("probability")
    hours = dispatch.group_by("hour", maintain_order=True).agg(
        _mean("price_per_kwh", probability * pl.col("shared_kw")),
        _mean("retail_per_kwh", probability),
        _mean("wholesale_per_kwh", probability),
        lowest=pl.min("price_per_kwh"),
        highest=pl.max("price_per_kwh"),
    )
    title = f"Price ({currency} per kWh)"
    band = plot(hours.select("hour", "lowest", "highest").drop_nulls(), HALF).mark_area(color=BLUE, opacity=0.15)
    prices = hours.rename(_PRICES).unpivot(list(_PRICES.values()), index="hour", variable_name="seller").drop_nulls()
    lines = plot(prices, HALF).mark_line(point=True)
    return band.encode(_HOUR, alt.Y("lowest:Q", title=title), alt.Y2("highest")) + lines.encode(
        _HOUR,
        alt.Y("value:Q", title=title),
        colours("seller", list(_PRICES.values())),
        tooltip=tips(seller="Price", hour="Hour", value=title),
    )


def _uses(dispatch: pl.DataFrame) -> alt.Chart:
    hours = dispatch.group_by("hour", maintain_order=True).agg(_mean(use, pl.col("probability")) for use in _USES)
    stack = [_USES[use] for use in ("own_use_kw", "shared_kw", "exported_kw", "curtailed_kw")]
    uses = hours.rename(_USES).unpivot(stack, index="hour", variable_name="use", value_name="kw")
    return (
        plot(uses.with_columns(level=pl.col("use").cast(pl.Enum(stack)).to_physical()), HALF)
        .mark_bar()
        .encode(
            _HOUR,
            alt.Y("kw:Q", title="PV output (kW)"),
            colours("use", list(_USES.values())).legend(columns=2),
            alt.Order("level:Q"),
            tooltip=tips(use="Use", hour="Hour", kw="kW"),
        )
    )


def _buyers(purchases: pl.DataFrame, consumers: pl.DataFrame) -> alt.Chart:
    share = (pl.col("bought_kw") / pl.col("demand_kw")).fill_nan(0)
    cells = purchases.join(consumers, on="bus", maintain_order="left").select("bus", "weight", "hour", share=share)
    return (
        plot(cells)
        .mark_rect()
        .encode(
            alt.X(
                "bus:N",
                sort=consumers["bus"].to_list(),
                title="Consumer's bus",
                axis=alt.Axis(labelAngle=0 if consumers.height < 35 else -90, labelFontSize=9),
            ),
            alt.Y("hour:O", title="Hour starting"),
            alt.Color("share:Q", title="Demand met by the coalition", legend=alt.Legend(format=".0%")),
            tooltip=tips(bus="Bus", weight="Weight", hour="Hour", share="Share of its demand"),
        )
    )
