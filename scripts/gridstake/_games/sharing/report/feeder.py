"""The feeder drawn with its panels, and its voltages before and after them."""

from typing import Any

import altair as alt
import polars as pl

from gridstake._core.store.tables import Tables
from gridstake._games.sharing.study import Sharing
from gridstake._games.sharing.tables import FEEDER, PLACEMENT
from gridstake._report.chapter import Chapter
from gridstake._report.style import BLUE, GREY, INK, ORANGE, RED, YELLOW, colours, plot, tips

_BUSES_LABELLED = 150
_BUSES_DRAWN = 1_500
_ROLES = {"substation": INK, "prosumer": ORANGE, "consumer": BLUE, "junction": GREY}
_VOLTAGES = {
    "min_before_pu": "Lowest, no PV",
    "min_pu": "Lowest, with the panels",
    "max_before_pu": "Highest, no PV",
    "max_pu": "Highest, with the panels",
}
_STATUS = {"optimal": "Optimal", "within_gap": "Within the gap", "inexact": "Not proven: the relaxation is inexact"}


def add_feeder(page: Chapter, tables: Tables, sharing: Sharing, plan: dict[str, Any]) -> None:
    page.heading("On the feeder")
    buses = tables.read(FEEDER).join(tables.read(PLACEMENT), on="bus", maintain_order="left")
    if buses.height <= _BUSES_DRAWN:
        page.chart(
            "feeder",
            "The feeder and its panels",
            _diagram(buses),
            "Power flows from the substation on the left. A disc's area is the PV at that bus. The layout shows "
            "connections, not distances.",
        )
    else:
        page.text(f"The feeder has too many buses to draw, and its voltages are shown for about {_BUSES_DRAWN:,}.")
    page.chart(
        "voltages",
        "Voltage profile before and after",
        _voltages(buses, sharing),
        "Each bus's extremes over the plan's scenarios, by exact power flow. A limit is dashed if it is near. Where "
        "the lowest voltage comes in an hour without sun, panels do not lift it and the two lines coincide.",
    )
    if not plan["panels"]:
        return
    page.table(
        "placement",
        "Panels at each prosumer",
        buses.filter(role="prosumer").select(
            pl.col("bus").alias("Bus"),
            pl.col("p_kw").alias("Peak load (kW)"),
            pl.col("max_kw").alias("Roof limit (kW)"),
            pl.col("panels").alias("Panels"),
            pl.col("size_kw").alias("PV (kW)"),
            pl.col("max_pu").round(3).alias("Highest voltage (pu)"),
        ),
    )
    quality = {
        "Placement": _STATUS[plan["status"]],
        "Loss, no PV (kWh a day)": plan["loss_before_kwh"],
        "Loss, placed": plan["loss_kwh"],
        "Lower bound": plan["loss_bound_kwh"],
        "Gap": f"{plan['gap']:.2g}",
        "Cone slack": f"{plan['cone_slack']:.2g}",
        "Snapshots checked": plan["snapshots"],
    }
    page.table("losses", "Losses, and the optimality gap", pl.DataFrame([quality]))
    if plan["pooled"]:
        page.text("The bound comes from pools of alike hours. Raise `relaxation.max_snapshots` to narrow the gap.")


def _layout(buses: pl.DataFrame) -> pl.DataFrame:
    """Give each bus a depth and a lane. A bus's longest branch carries straight on, so that no lines cross."""
    parents = dict(buses["bus", "parent"].rows())
    children: dict[str | None, list[str]] = {bus: [] for bus in (None, *parents)}
    reach: dict[str, int] = {}
    for bus in reversed(parents):
        reach[bus] = 1 + max((reach[child] for child in children[bus]), default=0)
        children[parents[bus]].append(bus)
    places, waiting, lane = [], [(children[None][0], 0, 0)], 0
    while waiting:
        bus, depth, parent_lane = waiting.pop()
        places.append((bus, depth, lane, parent_lane))
        waiting += [(child, depth + 1, lane) for child in sorted(children[bus], key=reach.__getitem__)]
        lane += not children[bus]
    return buses.join(
        pl.DataFrame(places, ["bus", "depth", "lane", "parent_lane"], orient="row"), on="bus", maintain_order="left"
    )


def _diagram(buses: pl.DataFrame) -> alt.TopLevelMixin:
    role = pl.when(pl.col("parent").is_null()).then(pl.lit("substation")).otherwise("role")
    nodes = _layout(buses).select("bus", "depth", "lane", "parent_lane", "p_kw", "size_kw", role=role)
    lanes = nodes["lane"].n_unique()
    height = min(60 + lanes * (45 if lanes < 10 else 20), 900)
    x = alt.X("depth:Q", axis=None, scale=alt.Scale(nice=False, padding=22))
    y = alt.Y("lane:Q", axis=None, scale=alt.Scale(nice=False, padding=28, reverse=True))
    base = plot(nodes, height=height).encode(x, y)
    lines = base.transform_filter("datum.depth > 0").transform_calculate(start="datum.depth - 1")
    hints = tips(bus="Bus", role="Role", p_kw="Peak load (kW)", size_kw="PV (kW)")
    labelled = base if nodes.height <= _BUSES_LABELLED else base.transform_filter("datum.role == 'prosumer'")
    layers = [
        lines.mark_rule(color=GREY).encode(x2="start"),
        lines.mark_rule(color=GREY).encode(alt.X("start:Q", axis=None), y2="parent_lane"),
        base.mark_circle(size=45, opacity=1).encode(
            alt.Color("role:N", scale=alt.Scale(domain=list(_ROLES), range=list(_ROLES.values())), title=None),
            tooltip=hints,
        ),
        labelled.mark_text(dx=4, dy=-8, align="left", fontSize=10, color=INK).encode(text="bus:N"),
    ]
    if nodes["size_kw"].sum():
        discs = base.transform_filter("datum.size_kw > 0").mark_circle(color=YELLOW, stroke=ORANGE, opacity=0.8)
        area = alt.Size("size_kw:Q", title="PV (kW)", scale=alt.Scale(range=[0, 1500]), legend=alt.Legend(tickCount=3))
        layers.insert(0, discs.encode(area, tooltip=hints))
    return alt.layer(*layers)


def _voltages(buses: pl.DataFrame, sharing: Sharing) -> alt.LayerChart | alt.Chart:
    # Buses are listed lateral by lateral, and a line is broken where a new one starts.
    lateral = (pl.col("parent") != pl.col("bus").shift()).fill_null(False).cum_sum()
    drawn = buses.select("bus", *_VOLTAGES, lateral=lateral).gather_every(1 + buses.height // _BUSES_DRAWN)
    names = list(_VOLTAGES.values())
    across = alt.X(
        "bus:N",
        scale=alt.Scale(domain=drawn["bus"].to_list()),
        title="Bus",
        axis=alt.Axis(labelAngle=0, labelOverlap=True, ticks=False),
    )
    up = alt.Y("pu:Q", title="Voltage (per unit)", scale=alt.Scale(zero=False, padding=8))
    before = "indexof(datum.case, 'no PV') >= 0"
    base = (
        plot(drawn.rename(_VOLTAGES), height=260)
        .transform_fold([*names], as_=["case", "pu"])
        .encode(across, up, colours("case", names), tooltip=[*tips(bus="Bus"), alt.Tooltip("pu:Q", title="Per unit")])
    )
    chart = (
        base.mark_line(strokeWidth=1.2).encode(detail="lateral:N")
        + base.transform_filter(before).mark_point(size=40, strokeWidth=1.2, opacity=1)
        + base.transform_filter(f"!({before})").mark_circle(size=18, opacity=1)
    )
    low, high = drawn.select(pl.min_horizontal(*_VOLTAGES).min(), high=pl.max_horizontal(*_VOLTAGES).max()).row(0)
    near = [pu for pu in (sharing.limits.min_pu, sharing.limits.max_pu) if low - 0.03 <= pu <= high + 0.03]
    if not near:
        return chart
    return chart + plot(pl.DataFrame({"pu": near}), height=260).mark_rule(color=RED, strokeDash=[4, 4]).encode(up)
