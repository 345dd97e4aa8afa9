"""Charts of the candidate: what each design is worth, how sure its loss is, and what another design would change."""

from typing import Any

import altair as alt
import polars as pl

from gridstake._games.access.decision.choice import Choice
from gridstake._games.access.decision.value import FIRM, OFFERED, SIZES
from gridstake._games.access.parts import Design
from gridstake._games.access.report.view import AccessView
from gridstake._games.access.tables import VALUE
from gridstake._report.chapter import Chapter
from gridstake._report.style import GREY, HALF, INK, THIRD, WIDE, colours, plot, tips
from gridstake._report.words import figure

_KEYS = {
    "capacity_mw": "Capacity (MW)",
    "beside_mw": "Second plant (MW)",
    "battery_mwh": "Battery (MWh)",
    "place": "Place in the queue",
}
_QUEUES = {"as_likely": "queue as likely", "all_built": "whole queue built"}
_CONNECTIONS = {OFFERED: "As offered", FIRM: "If firm"}


def _swept(view: AccessView) -> list[str]:
    return [key for key, sizes in view.access.sweeps().items() if len(sizes) > 1]


def _design_columns(view: AccessView) -> dict[str, pl.Expr]:
    """The columns that tell one design's row from another's."""
    keys = (key for key in _KEYS if key == "capacity_mw" or key in _swept(view))
    return {"Rule": pl.col("rule")} | {_KEYS[key]: pl.col(key) for key in keys}


def show_value(page: Chapter, view: AccessView) -> None:
    choice, currency = view.choice(), view.access.currency
    first, *others = [key for key in _swept(view) if key in SIZES] or ["capacity_mw"]
    mix = " Each point is the best design of that size." if others else ""
    band = " Shading runs from P10 to P90, as offered." if choice.best["npv_p10"] is not None else ""
    caption = f"Under {view.rules[0]}.{mix}{band}"
    page.chart("value", "NPV against size", _npv_against(choice, first, WIDE), caption, opens=True)
    page.heading("What each design is worth")
    if others:
        panels = alt.hconcat(*(_npv_against(choice, key, HALF) for key in others)).resolve_scale(y="shared")
        page.chart("value_of_parts", "NPV against the other sizes", panels, caption)
    values = view.read(VALUE)
    firm = values.filter(connection=FIRM).select("rule", *Design._fields, firm="npv")
    rows = values.filter(connection=OFFERED).join(firm, on=["rule", *Design._fields], maintain_order="left")
    rows = rows.sort(
        pl.col("rule").cast(pl.Enum(view.rules)), pl.col("place") != view.access.offer().place, -pl.col("npv")
    )
    money = {"NPV": "npv", "P10": "npv_p10", "P90": "npv_p90", "NPV if firm": "firm"}
    columns = _design_columns(view) | {
        **{f"{title} ({currency}m)": (pl.col(name) / 1e6).round(2) for title, name in money.items()},
        "Chance of loss (%)": (100 * pl.col("chance_of_loss")).round(1),
        "IRR (%)": (100 * pl.col("irr")).round(1),
        f"Break-even price ({currency}/MWh)": pl.col("break_even_price").round(2),
    }
    page.table("value", "Every design, best first", rows.select(**columns))


def _npv_against(choice: Choice, key: str, width: int) -> alt.LayerChart | alt.FacetChart:
    title, sizes = f"NPV ({choice.access.currency}m)", choice.access.sweeps()[key]
    both = pl.concat([choice.offered, choice.firm]).sort("npv", descending=True, maintain_order=True)
    shown = (*SIZES, pl.col("npv", "npv_p10", "npv_p90") / 1e6, pl.col("connection").replace(_CONNECTIONS))
    rows = both.unique(["connection", key], keep="first", maintain_order=True).select(shown)
    across = alt.X(f"{key}:Q", title=_KEYS[key], scale=alt.Scale(zero=False, nice=len(sizes) == 1, padding=12))
    up, colour = alt.Y("npv:Q", title=title), colours("connection", list(_CONNECTIONS.values()))
    tooltip = tips(
        connection="Connection", **{size: _KEYS[size] for size in SIZES}, npv=title, npv_p10="P10", npv_p90="P90"
    )
    lines = plot(rows, width, 260).encode(across, up, colour, tooltip=tooltip)
    offered = plot(rows.filter(connection=_CONNECTIONS[OFFERED]), width, 260)
    spread = offered.mark_area(opacity=0.2) if len(sizes) > 1 else offered.mark_rule(opacity=0.2, strokeWidth=24)
    layers = [
        plot(pl.DataFrame({"npv": [0.0]})).mark_rule(color=GREY).encode(up).properties(width=width, height=260),
        lines.mark_line(point=True),
    ]
    if choice.best["npv_p10"] is not None:
        layers.insert(0, spread.encode(across, alt.Y("npv_p10:Q", title=title), y2="npv_p90:Q"))
    same = choice.asked == choice.best
    marks = (
        [("Yours, and the best", choice.best, -14)]
        if same
        else [("Best", choice.best, -14), ("Yours", choice.asked, 16)]
    )
    for label, row, lift in marks:
        point = plot(pl.DataFrame({key: [row[key]], "npv": [row["npv"] / 1e6]}), width, 260).encode(across, up)
        side: Any = (
            "center"
            if sizes[0] < row[key] < sizes[-1] or not sizes[1:]
            else "left"
            if row[key] == sizes[0]
            else "right"
        )
        layers.append(point.mark_point(size=130, color=INK, opacity=1))
        layers.append(point.mark_text(text=label, dy=lift, align=side, color=INK, fontSize=12, fontWeight="bold"))
    return alt.layer(*layers)


def show_risk(page: Chapter, view: AccessView, risk: pl.DataFrame) -> None:
    page.heading("How sure the loss is")
    hours = figure(view.expected(view.rules[0])["lost_access_hours"])
    page.text(
        f"Under {view.rules[0]}, your design can expect to lose {hours} hours of access a year, where an hour in which "
        "it is partly cut counts in part. That covers every constraint, so it is not the measure in a DCUSA Schedule "
        "2D offer. Such an offer's limit leaves out the transmission boundary, whose cuts have no limit and no "
        "payment; and it counts hours in which the plant had nothing to lose."
    )

    rows = risk if view.queue_in_doubt else risk.filter(queue="as_likely")
    horizon = pl.when(years=1).then(pl.lit("1 year")).otherwise(pl.format("{} years", "years"))
    label = pl.format("{}, {}", horizon, pl.col("queue").replace(_QUEUES)) if view.queue_in_doubt else horizon
    rows = rows.sort("queue", "years", descending=[True, False], maintain_order=True).with_columns(over=label)
    percent = pl.when(quantity="curtailed_share").then(100).otherwise(1)
    rows = rows.with_columns(pl.col("mean", "p10", "p50", "p90") * percent)
    titles, panels = _titles(view), list[Any]()
    for quantity, title in titles.items():
        its = rows.filter(quantity=quantity).select("over", "rule", "mean", "p10", "p90")
        base = plot(its, HALF - 70, 16 * its.height + 30).encode(
            alt.Y(
                "over:N",
                sort=its["over"].unique(maintain_order=True).to_list(),
                title=None,
                axis=alt.Axis(ticks=False),
            ),
            alt.YOffset("rule:N", sort=view.rules),
            tooltip=tips(rule="Rule", over="Over", mean=title, p10="P10", p90="P90"),
        )
        across = alt.X("p10:Q", title=title, axis=alt.Axis(tickCount=5))
        bars = base.mark_bar().encode(across, colours("rule", view.rules), x2="p90:Q")
        panels.append(bars + base.mark_tick(color=INK, thickness=2).encode(alt.X("mean:Q", title=title)))
    page.chart(
        "risk",
        "Your design's losses in the years to come",
        alt.hconcat(*panels),
        "Bars run from P10 to P90 of the mean over so many years. The black line is the expected value.",
        opens=not view.access.costs,
    )
    titles |= {"curtailed_mwh": "MWh cut a year", "delivered_mwh": "MWh delivered a year"}
    titles |= {"lost_access_hours": "Hours of access lost a year"}
    statistics = {name.capitalize(): name for name in ("mean", "p10", "p50", "p90")}
    shown = rows.select(Quantity=pl.col("quantity").replace(titles), Rule="rule", Over="over", **statistics)
    page.table("risk", "The bands in figures", shown.sort("Quantity", maintain_order=True))


def _titles(view: AccessView) -> dict[str, str]:
    net = ", net of battery" if any(view.access.sweeps()["battery_mwh"]) else ""
    return {"curtailed_share": "Output cut (%)", "lost_revenue": f"Revenue lost{net} ({view.access.currency} a year)"}


def show_designs(page: Chapter, view: AccessView) -> None:
    if not (swept := _swept(view)):
        return
    page.heading("What would change the loss")
    strips, titles = [], _titles(view)
    for quantity, title in titles.items():
        panels = []
        for key in swept:
            rows = view.sweep(key).with_columns(pl.col("curtailed_share") * 100).select("rule", key, quantity)
            ticks = (
                alt.Axis(values=view.access.sweeps()[key], format="d", labelOverlap=True)
                if key == "place"
                else alt.Axis()
            )
            across = alt.X(f"{key}:Q", title=_KEYS[key], scale=alt.Scale(zero=False, nice=False), axis=ticks)
            lines = plot(rows, {3: THIRD, 4: THIRD - 60}.get(len(swept), HALF)).mark_line(point=True)
            lines = lines.encode(
                across,
                alt.Y(f"{quantity}:Q", title=title),
                colours("rule", view.rules),
                tooltip=tips(rule="Rule", **{key: _KEYS[key], quantity: title}),
            )
            own = pl.DataFrame({key: [getattr(view.access.offer(), key)]})
            panels.append(lines + alt.Chart(own).mark_rule(color=INK, strokeDash=[3, 3]).encode(across))
        strips.append(alt.hconcat(*panels).resolve_scale(y="shared"))
    basis = "Expected values" if view.access.on_record else f"Means over {view.describe(view.lead)}"
    page.chart(
        "designs",
        "Changing one thing at a time",
        alt.vconcat(*strips),
        f"{basis}. The dashed line is your design. Output cut is counted before the battery, so no battery changes it.",
    )
    columns = _design_columns(view) | {
        titles["curtailed_share"]: (100 * pl.col("curtailed_share")).round(1),
        "MWh delivered a year": pl.col("delivered_mwh"),
        titles["lost_revenue"]: pl.col("lost_revenue"),
    }
    if any(view.access.sweeps()["battery_mwh"]):
        columns |= {"Battery (MW)": pl.col("battery_mw"), "MWh that it adds a year": pl.col("recovered_mwh")}
        columns |= {"Cycles a year": pl.col("battery_cycles").round()} if view.access.on_record else {}
    page.table("designs", "What each design can expect", view.designs.select(**columns))
