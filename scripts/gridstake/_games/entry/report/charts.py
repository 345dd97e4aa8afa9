"""Charts of who builds, of what upgrades are worth, of surplus against line and fee, and of waste against rivals."""

import altair as alt
import polars as pl

from gridstake._games.entry.plan.stored import only
from gridstake._games.entry.report.view import View
from gridstake._games.entry.study import NO_UPGRADE
from gridstake._report.bands import STATISTICS, band_chart, thinned
from gridstake._report.network_map import NetworkMap
from gridstake._report.style import BLUE, HALF, INK, RED, THIRD, WIDE, colours, plot, tips

MOST_BARS = 12
_MOST_PROJECTS = 9
_MOST_POINTS = 60
_BAR_PIXELS = 30
_ALL_PIXELS = 2400
"""The area of a map's discs together, under the rule that builds most."""
NOTABLE_CUTS = 0.05


def _by_project(view: View, equilibria: pl.DataFrame) -> tuple[pl.DataFrame, list[str]]:
    """With the smallest projects together if there are more than colours. Also gives the names in order."""
    rows = view.projects(equilibria)
    totals = rows.group_by("project", maintain_order=True).agg(pl.sum("capacity_mw"))
    if totals.height > _MOST_PROJECTS:
        totals = totals.filter((pl.col("capacity_mw") > 0) | (pl.sum("capacity_mw") == 0))
        rows = rows.filter(pl.col("project").is_in(totals["project"].implode()))
    names = totals["project"].to_list()
    if len(names) > _MOST_PROJECTS:
        largest = set(totals.sort("capacity_mw", descending=True, maintain_order=True)["project"][: _MOST_PROJECTS - 1])
        rest = f"{len(names) - len(largest)} others"
        names = [*(name for name in names if name in largest), rest]
        project = pl.when(pl.col("project").is_in(largest)).then("project").otherwise(pl.lit(rest))
        rows = rows.with_columns(project=project).group_by(pl.exclude("capacity_mw"), maintain_order=True).sum()
    place = pl.col("project").replace_strict({name: place for place, name in enumerate(names)})
    return rows.with_columns(place=place), names


def built(view: View) -> alt.Chart:
    """A bar for each rule's headline case, and before it the same without its upgrade."""
    cases = [
        view.each(rule, case)
        for rule in view.names
        for case in dict.fromkeys([view.headline(rule)._replace(upgrade=NO_UPGRADE), view.headline(rule)])
    ]
    rows, names = _by_project(view, pl.concat(cases))
    upgraded = pl.format("{} + {}", "rule", "upgrade")
    rows = view.titled(rows).with_columns(case=pl.when(upgrade=NO_UPGRADE).then("rule").otherwise(upgraded))
    return (
        plot(rows, WIDE - 160, (_BAR_PIXELS + 10) * len(cases))
        .mark_bar(stroke="white", strokeWidth=0.5)
        .encode(
            alt.X("capacity_mw:Q", title="Capacity (MW)"),
            alt.Y("case:N", sort=rows["case"].unique(maintain_order=True).to_list(), title=None).scale(
                paddingInner=0.3
            ),
            colours("project", names),
            alt.Order("place:Q"),
            tooltip=tips(case="Case", project="Investor", capacity_mw="Capacity (MW)"),
        )
    )


def upgrades(view: View) -> alt.LayerChart | alt.FacetChart:
    rows = view.titled(only(view.upgrades, view.reference, "upgrade"))
    rows = rows.select("rule", "upgrade", pl.col("worth", "cost", "gain") / 1e6)
    rules, order = [view.title(rule) for rule in view.names], view.entry.upgrade_names[1:]
    base = plot(rows, WIDE - 160, max(3 * _BAR_PIXELS, 22 * rows.height)).encode(
        alt.Y("upgrade:N", sort=order, title=None).scale(paddingInner=0.2)
    )
    title = f"Worth before its cost ({view.millions})"
    money = {key: f"{key.capitalize()} ({view.millions})" for key in ("worth", "cost", "gain")}
    bars = base.mark_bar().encode(
        alt.X("worth:Q", title=title),
        alt.YOffset("rule:N", sort=rules),
        colours("rule", rules),
        tooltip=tips(upgrade="Upgrade", rule="Rule", **money),
    )
    costs = base.mark_tick(color=INK, thickness=2, size=22 * rows.height / len(order)).encode(
        alt.X("cost:Q", title=title), tooltip=tips(upgrade="Upgrade", cost=money["cost"])
    )
    return bars + costs


def where(view: View, network: NetworkMap, rule: str) -> alt.LayerChart:
    """Discs for the plant at each bus, and the branches that cut most."""
    case, buses = view.headline(rule), {each.name: each.bus for each in view.entry.investors}
    rows = view.projects(view.each(rule, case)).filter(pl.col("capacity_mw") > 0)
    rows = rows.group_by(bus=pl.col("project").replace_strict(buses, return_dtype=pl.String), maintain_order=True).agg(
        pl.col("project").str.join(", "), pl.sum("capacity_mw")
    )
    largest = max(view.totals(each, view.headline(each))["built_mw"] for each in view.names) or 1
    area = alt.Size("capacity_mw:Q", title="Built (MW)", scale=alt.Scale(domain=[0, largest], range=[0, _ALL_PIXELS]))
    discs = network.dots(rows, project="Investors", capacity_mw="Built (MW)")
    discs = discs.mark_circle(color=BLUE, opacity=0.6, stroke=INK, strokeWidth=0.6).encode(area.legend(tickCount=3))
    layers = [discs]
    if rule in view.rules and view.constraints.height:
        cuts = only(view.constraints, case).filter(rule=rule).drop_nulls("branch")
        cuts = cuts.group_by("branch", maintain_order=True).agg(pl.sum("curtailed_mwh"))
        cuts = cuts.filter(pl.col("curtailed_mwh") > NOTABLE_CUTS * pl.sum("curtailed_mwh"))
        layers.insert(0, network.lines(cuts, curtailed_mwh="Cut (MWh a year)").mark_rule(color=RED, strokeWidth=3.5))
    return network.drawn(*layers, named=rows["bus"].to_list())


def capacities(view: View) -> alt.HConcatChart:
    drawn = pl.col("line_mw").is_in(thinned(view.line_sizes, MOST_BARS))
    rows, names = _by_project(view, only(view.equilibria, view.reference, "line_mw").filter(drawn))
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


def waste(view: View) -> alt.Chart:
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


def sweep(view: View, x: str) -> tuple[alt.HConcatChart, pl.DataFrame]:
    """The surplus and the owner's profit along `line_mw` or `fee`, and the bands that are drawn."""
    title, taken = {"line_mw": ("Line (MW)", view.line_sizes), "fee": ("Fee (share of the earning)", view.fees)}[x]
    drawn = pl.col(x).is_in(thinned(taken, _MOST_POINTS))
    bands = only(view.bands, view.reference, x).filter(pl.col("investor").is_null(), drawn)
    rules = [view.title(rule) for rule in view.names]

    def panel(rows: pl.DataFrame, what: str, unit: float) -> alt.LayerChart | alt.FacetChart:
        rows = view.titled(rows).with_columns(pl.col(STATISTICS) / unit, series="rule", variant=pl.lit(view.sampler))
        return band_chart(rows, x, title, what, rules, HALF)

    second = panel(bands.filter(quantity="built_mw"), "Capacity built (MW)", 1)
    if x == "fee":
        fees = bands.filter(pl.col("rule").is_in(view.rules), quantity="owner_profit")
        second = panel(fees, f"Fees less the network's cost ({view.millions})", 1e6)
    return alt.hconcat(panel(bands.filter(quantity="surplus"), f"Surplus ({view.millions})", 1e6), second), bands
