"""The report's chapter on rooftop PV with energy sharing."""

from decimal import Decimal
from typing import Any

import altair as alt
import polars as pl

from gridstake._core.errors import listing
from gridstake._games.sharing.report.feeder import add_feeder
from gridstake._games.sharing.report.trade import add_trade
from gridstake._games.sharing.study import BUILT_IN, Sharing
from gridstake._games.sharing.tables import BREAK_EVEN, CONSUMERS, CURVE, DAYS, FEEDER, MPEC, PLACEMENT, PLAN, SIZES
from gridstake._report.chapter import Chapter, Tables
from gridstake._report.style import HALF, INK, amount, colours, figure, plot, tips
from gridstake._sampling.basis import Basis

_POINTS_DRAWN = 300
_MODES = ["With sharing", "Without sharing"]
_MODE = pl.when("sharing").then(pl.lit(_MODES[0])).otherwise(pl.lit(_MODES[1])).alias("mode")
_REDUCTIONS = {"separate": "Load, PV and price apart", "joint": "Whole days", "none": "Every day, unreduced"}


def chapter(tables: Tables, sharing: Sharing, study: Basis) -> Chapter:
    page = Chapter("Rooftop PV with energy sharing")
    plan = tables.read(PLAN).row(0, named=True)
    _answer_size(page, tables, sharing, plan)
    if plan["panels"]:
        _answer_place(page, tables, sharing, plan)
    _add_setting(page, tables, sharing)
    _add_sizing(page, tables, sharing)
    _add_reductions(page, tables, sharing)
    if plan["panels"]:
        add_trade(page, tables, sharing)
    add_feeder(page, tables, sharing, plan)
    _add_method(page, tables, sharing)
    return page


def _figure(value: float | Decimal) -> str:
    """Without a solver's rounding noise."""
    return figure(round(float(value), 3))


def _answer_size(page: Chapter, tables: Tables, sharing: Sharing, plan: dict[str, Any]) -> None:
    cost, currency, reduction = sharing.panels.cost_per_w, sharing.currency, sharing.scenarios.reduction
    sizes = tables.read(SIZES).filter(reduction=reduction, cost_per_w=cost)
    shared, alone = (sizes.filter(sharing=mode).row(0, named=True) for mode in (True, False))
    told = f"At {amount(cost, currency)} per W, "
    if plan["panels"]:
        told += (
            f"{_figure(plan['size_kw'])} kW ({plan['panels']:,} panels, {amount(plan['investment'], currency)}). After "
            f"capital and O&M, that gains {amount(plan['gain'], currency)} a day over having no PV."
        )
    else:
        told += "none." if plan["held_back_by"] else "none: no size pays for itself."
    if plan["held_back_by"]:
        told += f" It would build {_figure(plan['wanted_kw'])} kW, but {plan['held_back_by']}."
    elif shared["at_hosting_cap"]:
        told += " That is the hosting cap, and more might pay."
    if alone["panels"]:
        told += (
            f" Without sharing, and before the limits of roofs and feeder, it would build "
            f"{_figure(alone['size_kw'])} kW and gain {amount(alone['gain'], currency)}."
        )
    elif shared["panels"]:
        told += " Without sharing no size pays."
    page.answer("What to build", told)

    costs = dict(tables.read(BREAK_EVEN).filter(reduction=reduction)["sharing", "cost_per_w"].rows())
    alone_pays = f"up to {amount(costs[False], currency)} without"
    page.answer(
        "Break-even cost",
        f"Before the limits of roofs and feeder, some size pays up to {amount(costs[True], currency)} per W with "
        f"sharing, and {alone_pays if costs[False] > 0 else 'none without, even if panels are free'}."
        if costs[True] > 0
        else "Even free panels would not pay.",
    )


def _answer_place(page: Chapter, tables: Tables, sharing: Sharing, plan: dict[str, Any]) -> None:
    sites = tables.read(PLACEMENT).filter(pl.col("panels") > 0).sort("panels", descending=True, maintain_order=True)
    where = listing((f"{_figure(kw)} kW at bus {bus}" for bus, kw in sites["bus", "size_kw"].rows()), most=5)
    gap = "0.001%" if plan["gap"] < 1e-5 else f"{100 * plan['gap']:.2g}%"
    caveat = " The relaxation is inexact, so a better placement may exist." if plan["status"] == "inexact" else ""
    page.answer(
        "Where it goes",
        f"{where}. Line losses go from {_figure(plan['loss_before_kwh'])} to {_figure(plan['loss_kwh'])} kWh a "
        f"day, which is within {gap} of the least possible.{caveat}",
    )
    consumers = tables.read(CONSUMERS)
    buyers, bought, saving, benefit = consumers.select(
        (pl.col("bought_kwh") > 0).sum().alias("buyers"), pl.sum("bought_kwh", "bill_saving", "benefit")
    ).row(0)
    page.answer(
        "What consumers get",
        f"{buyers} of {consumers.height} buy, {_figure(bought)} kWh a day in all. Their bills "
        f"{'fall' if saving >= 0 else 'rise'} by {amount(abs(saving), sharing.currency)} a day, and they pay "
        f"{amount(benefit, sharing.currency)} less than they were willing to."
        if buyers
        else "Nothing: at this size the coalition sells them none of its output.",
    )


def _add_setting(page: Chapter, tables: Tables, sharing: Sharing) -> None:
    feeder, days, series = tables.read(FEEDER), tables.read(DAYS)["day"], sharing.series
    prosumers, consumers = (feeder.filter(role=role) for role in ("prosumer", "consumer"))
    name = "The built-in feeder" if sharing.feeder == BUILT_IN else "The feeder"
    page.text(
        f"{name} has {feeder.height:,} buses. The prosumers are {prosumers.height:,} of them, with "
        f"{_figure(prosumers['p_kw'].sum())} kW of peak load, and the consumers {consumers.height:,}, with "
        f"{_figure(consumers['p_kw'].sum())} kW. The series give {days.n_unique():,} days from {days[0]} to "
        f"{days[-1]}. Every figure for a day covers {series.first_hour}:00 to {series.last_hour + 1}:00."
    )


def _add_sizing(page: Chapter, tables: Tables, sharing: Sharing) -> None:
    page.heading("How much to build")
    reduction, cost, currency = sharing.scenarios.reduction, sharing.panels.cost_per_w, sharing.currency
    sizes = tables.read(SIZES).filter(reduction=reduction).with_columns(_MODE)
    chosen = sizes.filter(cost_per_w=cost)
    curve = tables.read(CURVE).filter(reduction=reduction)
    panels = pl.col("panels")
    drawn = (panels % (1 + panels.max() // _POINTS_DRAWN) == 0) | (panels == panels.max())
    curve = curve.filter(drawn | panels.is_in(chosen["panels"].implode())).with_columns(_MODE)
    hints = tips(mode="Case", size_kw="Size (kW)", revenue=f"Revenue ({currency})", gain=f"Gain ({currency})")

    def against_size(column: str, title: str) -> alt.LayerChart:
        channels = (
            alt.X("size_kw:Q", title="Size (kW)", axis=alt.Axis(tickCount=5)),
            alt.Y(f"{column}:Q", title=title),
            colours("mode", _MODES),
        )
        line, dot = (plot(rows.select("mode", "size_kw", "revenue", "gain"), HALF) for rows in (curve, chosen))
        line, dot = (each.encode(*channels, tooltip=hints) for each in (line, dot))
        return line.mark_line() + dot.mark_circle(size=70, opacity=1)

    page.chart(
        "revenue",
        "Revenue against size",
        against_size("revenue", f"Revenue before capital ({currency} a day)")
        | against_size("gain", f"Gain over no PV ({currency} a day)"),
        "Left: sales less purchases from the grid. Right: the change from having no PV, after capital at "
        f"{amount(cost, currency)} per W and O&M. Dots mark the best sizes, before the limits of roofs and feeder.",
    )
    if sizes.height == chosen.height:
        return
    sweep = plot(
        sizes.select("mode", "cost_per_w", "size_kw", "gain").gather_every(1 + 2 * (sizes.height // 2000)), HALF
    )
    across = alt.X("cost_per_w:Q", title=f"Panel cost ({currency} per W)", scale=alt.Scale(zero=False, nice=False))
    planned = plot(chosen.select("cost_per_w").head(1), HALF).mark_rule(color=INK, strokeDash=[4, 4]).encode(across)
    hints = tips(mode="Case", cost_per_w="Cost per W", size_kw="Size (kW)", gain=f"Gain ({currency})")
    size, gain = (
        sweep.mark_line(point={"size": 12}).encode(
            across, alt.Y(f"{column}:Q", title=title), colours("mode", _MODES), tooltip=hints
        )
        + planned
        for column, title in (("size_kw", "Best size (kW)"), ("gain", f"Its gain ({currency} a day)"))
    )
    page.chart(
        "costs",
        "The best size at each panel cost",
        size | gain,
        "The dashes mark the plan's cost. A size that stays level as panels get cheaper is at the hosting cap.",
    )


def _add_reductions(page: Chapter, tables: Tables, sharing: Sharing) -> None:
    sizes, currency = tables.read(SIZES), sharing.currency
    break_even = tables.read(BREAK_EVEN).rename({"cost_per_w": "break_even"})
    rows = sizes.filter(cost_per_w=sharing.panels.cost_per_w).join(
        break_even, on=["reduction", "sharing"], maintain_order="left"
    )
    used, whole = (
        rows.filter(sharing=True, reduction=name).row(0, named=True) for name in (sharing.scenarios.reduction, "none")
    )
    if used["panels"] != whole["panels"]:
        page.text(
            f"Reducing the days moves the best size from {_figure(whole['size_kw'])} to {_figure(used['size_kw'])} kW, "
            f"which gives up {amount(used['regret'], currency)} of the {amount(whole['gain'], currency)} a day to be "
            "had on all of them. `scenarios.reduction: none` plans on every day."
        )
    page.table(
        "reductions",
        "What scenario reduction costs",
        rows.sort("sharing", descending=True, maintain_order=True).select(
            _MODE.alias("Case"),
            pl.col("reduction").replace(_REDUCTIONS).alias("Scenarios"),
            pl.col("size_kw").alias("Best size (kW)"),
            pl.col("gain").alias(f"Gain expected ({currency} a day)"),
            pl.col("gain_on_all_days").alias("Gain on all days"),
            pl.col("regret").round(2).alias("Given up"),
            pl.col("break_even").round(2).alias(f"Break-even ({currency} per W)"),
        ),
        sizes,
    )


def _add_method(page: Chapter, tables: Tables, sharing: Sharing) -> None:
    page.heading("Method")
    page.text(
        "The prosumers act as one coalition. Each hour it uses what it can of its own output, and names one price "
        "for the rest. A consumer buys if that is no more than the retail price plus what it will pay to avoid "
        "emissions; what remains goes to the grid, or is curtailed when the wholesale price is negative. Every "
        "number of panels is tried. They are then placed for least line loss by a cone relaxation, rounded, and "
        "checked by exact power flow. The model is that of Xu, Li, Xu, Xu and Lai, with its equations corrected."
    )
    for row in tables.read(MPEC).to_dicts():
        role = f"chose the size on {row['scenarios']:,} scenario{'s' * (row['scenarios'] > 1)}"
        if sharing.method == "scan":
            sunniest = "scenario" if row["scenarios"] == 1 else f"{row['scenarios']:,} scenarios"
            role = f"checked the scan on the sunniest {sunniest} alone, so its size need not be the plan's"
        page.text(
            f"A mixed-integer programme of {row['binaries']:,} binaries {role}. It finds "
            f"{row['mpec_panels']:,} panels and a profit of {amount(row['mpec_profit'], sharing.currency)} a day; the "
            f"scan finds {row['scan_panels']:,} and {amount(row['scan_profit'], sharing.currency)}."
        )
