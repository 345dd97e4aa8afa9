"""The hourly price, where the coalition's output goes, who buys it, and what each prosumer gets back."""

import altair as alt
import polars as pl

from gridstake._core.store.tables import Tables
from gridstake._games.sharing.report.days import HOUR
from gridstake._games.sharing.study import Sharing
from gridstake._games.sharing.tables import CONSUMERS, DISPATCH, HOURS, PROSUMERS, PURCHASES
from gridstake._report.chapter import Chapter
from gridstake._report.style import BLUE, GREY, HALF, THIRD, colours, plot, tips

_CONSUMERS_DRAWN = 80
_USES = {
    "shared_kw": "Sold to consumers",
    "own_use_kw": "Used by prosumers",
    "exported_kw": "Sold to the grid",
    "curtailed_kw": "Curtailed",
}
_PRICES = {"price_per_kwh": "Coalition", "retail_per_kwh": "Retail", "export_per_kwh": "Export"}


def add_trade(page: Chapter, tables: Tables, sharing: Sharing) -> None:
    page.heading("The price, and who buys")
    hours, currency = tables.read(HOURS).with_columns(probability=1.0), sharing.currency
    page.chart(
        "dispatch",
        "Hourly price and dispatch",
        (_prices(hours, currency, HALF) | _uses(hours, HALF)).resolve_scale(color="independent"),
        "Means over all days. The coalition's price is weighted by what it sells, and the band is its range; it has "
        "none in an hour when it never sells.",
    )
    _add_scenarios(page, tables.read(DISPATCH), currency)
    _add_consumers(page, tables, currency)
    _add_prosumers(page, tables.read(PROSUMERS), currency)


def _add_scenarios(page: Chapter, dispatch: pl.DataFrame, currency: str) -> None:
    output = dispatch.group_by("scenario").agg(pl.first("probability"), kwh=pl.sum_horizontal(*_USES).sum().round(6))
    output = output.sort("kwh", "scenario", descending=[True, False])
    median = output.filter(pl.col("probability").cum_sum() >= 0.5)["scenario"][0]
    shown = {median: "of median sun", output["scenario"][0]: "the sunniest"}
    for name, (scenario, which) in zip(("sunniest", "median"), reversed(shown.items()), strict=False):
        hours = dispatch.filter(scenario=scenario)
        page.chart(
            f"{name}-scenario",
            f"Scenario {scenario}, {which}, hour by hour",
            (_revenue(hours, currency) | _uses(hours, THIRD) | _prices(hours, currency, THIRD)).resolve_scale(
                color="independent"
            ),
            "Revenue is the coalition's sales less its purchases, before capital and O&M. It has a price only in the "
            "hours when it sells to consumers.",
        )


def _add_consumers(page: Chapter, tables: Tables, currency: str) -> None:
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
            (pl.col("paid") / pl.col("bought_kwh")).fill_nan(None).alias(f"At ({currency} per kWh)"),
            pl.col("bill_saving").round(2).alias(f"Saving on its bill ({currency})"),
            pl.col("benefit").round(2).alias(f"Benefit ({currency})"),
        ),
    )


def _add_prosumers(page: Chapter, prosumers: pl.DataFrame, currency: str) -> None:
    page.heading("What each prosumer gets back")
    page.text(
        "Here each prosumer pays for the panels on its own roofs and uses their output first. The rest is pooled, and "
        "sold to the other prosumers at the retail price, then to consumers and the grid. Each hour's takings are "
        "split by what each put in. Panels are placed for least line loss, not for equal returns, so a coalition may "
        "prefer to share outlay and saving alike."
    )
    page.table(
        "prosumers",
        "Each prosumer's outlay, saving and payback",
        prosumers.select(
            pl.col("bus").alias("Bus"),
            pl.col("size_kw").alias("PV (kW)"),
            pl.col("outlay").alias(f"Outlay ({currency})"),
            (100 * pl.col("own_use_kwh") / pl.col("output_kwh")).fill_nan(None).round().alias("Used on site (%)"),
            pl.col("saving").alias(f"Saving after O&M ({currency} a year)"),
            pl.col("payback_years").round(1).alias("Simple payback (years)"),
            pl.col("npv").alias(f"NPV ({currency})"),
        ),
    )


def _revenue(hours: pl.DataFrame, currency: str) -> alt.Chart:
    title = f"Revenue ({currency})"
    bars = plot(hours.select("hour", "revenue"), THIRD).mark_bar(color=GREY)
    return bars.encode(HOUR, alt.Y("revenue:Q", title=title), tooltip=tips(hour="Hour", revenue=title))


def _mean(column: str, weights: pl.Expr) -> pl.Expr:
    return ((pl.col(column) * weights).sum() / weights.sum()).fill_nan(None)


def _prices(dispatch: pl.DataFrame, currency: str, width: int) -> alt.LayerChart:
    probability = pl.col("probability")
    hours = dispatch.group_by("hour", maintain_order=True).agg(
        _mean("price_per_kwh", probability * pl.col("shared_kw")),
        _mean("retail_per_kwh", probability),
        _mean("export_per_kwh", probability),
        lowest=pl.min("price_per_kwh"),
        highest=pl.max("price_per_kwh"),
    )
    title = f"Price ({currency} per kWh)"
    band = plot(hours.select("hour", "lowest", "highest").drop_nulls(), width).mark_area(color=BLUE, opacity=0.15)
    prices = hours.rename(_PRICES).unpivot(list(_PRICES.values()), index="hour", variable_name="seller").drop_nulls()
    lines = plot(prices, width).mark_line(point=True)
    return band.encode(HOUR, alt.Y("lowest:Q", title=title), alt.Y2("highest")) + lines.encode(
        HOUR,
        alt.Y("value:Q", title=title),
        colours("seller", list(_PRICES.values())),
        tooltip=tips(seller="Price", hour="Hour", value=title),
    )


def _uses(dispatch: pl.DataFrame, width: int) -> alt.Chart:
    hours = dispatch.group_by("hour", maintain_order=True).agg(_mean(use, pl.col("probability")) for use in _USES)
    stack = [_USES[use] for use in ("own_use_kw", "shared_kw", "exported_kw", "curtailed_kw")]
    uses = hours.rename(_USES).unpivot(stack, index="hour", variable_name="use", value_name="kw")
    return (
        plot(uses.with_columns(level=pl.col("use").cast(pl.Enum(stack)).to_physical()), width)
        .mark_bar()
        .encode(
            HOUR,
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
                scale=alt.Scale(domain=consumers["bus"].to_list()),
                title="Consumer's bus",
                axis=alt.Axis(labelAngle=0 if consumers.height < 35 else -90, labelFontSize=9),
            ),
            alt.Y("hour:O", title="Hour starting"),
            alt.Color("share:Q", title="Demand met by the coalition", legend=alt.Legend(format=".0%")),
            tooltip=tips(bus="Bus", weight="Weight", hour="Hour", share="Share of its demand"),
        )
    )
