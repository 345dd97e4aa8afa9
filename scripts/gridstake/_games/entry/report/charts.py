"""Charts of capacity against the line's size, of surplus against line and fee, and of waste against rivals."""

import altair as alt
import polars as pl

from gridstake._games.entry.report.view import EntryView
from gridstake._report.bands import STATISTICS, band_chart, thinned
from gridstake._report.style import HALF, THIRD, colours, plot, tips

_MOST_PROJECTS = 8
_MOST_BARS = 12
_MOST_POINTS = 60


def capacities(view: EntryView) -> alt.HConcatChart:
    rows = view.projects().filter(pl.col("line_mw").is_in(thinned(view.line_sizes, _MOST_BARS)))
    names = [investor.name for investor in view.entry.investors]
    if len(names) > _MOST_PROJECTS:
        totals = rows.group_by("project", maintain_order=True).agg(pl.sum("capacity_mw"))
        largest = set(totals.sort("capacity_mw", descending=True, maintain_order=True)["project"][: _MOST_PROJECTS - 1])
        rest = f"{len(names) - len(largest)} others"
        names = [*(name for name in names if name in largest), rest]
        rows = rows.with_columns(
            project=pl.when(pl.col("project").is_in(largest)).then("project").otherwise(pl.lit(rest))
        )
        rows = rows.group_by("rule", "line_mw", "project", maintain_order=True).sum()
    rows = rows.with_columns(place=pl.col("project").replace_strict({name: place for place, name in enumerate(names)}))
    panels = (
        plot(rows.filter(rule=rule), THIRD)
        .mark_bar()
        .encode(
            alt.X("line_mw:O", title="Line (MW)", axis=alt.Axis(labelAngle=0, labelOverlap=True)),
            alt.Y("capacity_mw:Q", title="Capacity (MW)"),
            colours("project", names),
            alt.Order("place:Q"),
            tooltip=tips(project="Investor", line_mw="Line (MW)", capacity_mw="Capacity (MW)"),
        )
        .properties(title=view.title(rule))
        for rule in view.names
    )
    return alt.hconcat(*panels).resolve_scale(y="shared")


def waste(view: EntryView) -> alt.Chart:
    """As a share of one owner's surplus, if it has one."""
    unit, title = (view.yardstick / 100, "% of one owner's") if view.yardstick > 0 else (1e6, view.millions)
    rows = view.titled(view.rivals).select("rule", "rivals", "built_mw", lost=pl.col("surplus_lost") / unit)
    counts = rows["rivals"].unique().sort().to_list()
    return (
        plot(rows)
        .mark_line(point=True)
        .encode(
            alt.X(
                "rivals:Q", title="Rival firms", scale=alt.Scale(type="log", nice=False), axis=alt.Axis(values=counts)
            ),
            alt.Y("lost:Q", title=f"Surplus lost ({title})"),
            colours("rule", [view.title(rule) for rule in view.rules]),
            tooltip=tips(rule="Rule", rivals="Rival firms", lost=f"Lost ({title})", built_mw="Built (MW)"),
        )
    )


def sweep(view: EntryView, x: str) -> tuple[alt.HConcatChart, pl.DataFrame]:
    """The surplus and the owner's profit along `line_mw` or `fee`, and the bands that are drawn."""
    title, taken, held = {
        "line_mw": ("Line (MW)", view.line_sizes, {"fee": view.fee}),
        "fee": ("Fee (share of the earning)", view.fees, {"line_mw": view.line_mw}),
    }[x]
    bands = view.bands.filter(pl.col("investor").is_null(), pl.col(x).is_in(thinned(taken, _MOST_POINTS)), **held)
    rules = [view.title(rule) for rule in view.names]

    def panel(rows: pl.DataFrame, what: str, unit: float) -> alt.LayerChart | alt.FacetChart:
        rows = view.titled(rows).with_columns(pl.col(STATISTICS) / unit, series="rule", variant=pl.lit(view.sampler))
        return band_chart(rows, x, title, what, rules, HALF)

    second = panel(bands.filter(quantity="built_mw"), "Capacity built (MW)", 1)
    if x == "fee":
        fees = bands.filter(pl.col("rule").is_in(view.rules), quantity="owner_profit")
        second = panel(fees, f"Fees less the line's cost ({view.millions})", 1e6)
    return alt.hconcat(panel(bands.filter(quantity="surplus"), f"Surplus ({view.millions})", 1e6), second), bands
