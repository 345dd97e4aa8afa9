"""The report's chapter on the line game: the evidence behind its answers."""

import altair as alt
import polars as pl

from gridstake._core.store.tables import Tables
from gridstake._games.line.report.fees import add_fee_chart, add_fee_sweeps
from gridstake._games.line.report.prices import add_prices
from gridstake._games.line.report.risk import add_risk
from gridstake._games.line.report.surface import surface
from gridstake._games.line.report.sweeps import add_sweeps, as_built
from gridstake._games.line.report.view import VALUES, LineView, curtailed_share
from gridstake._games.line.report.what_if import add_what_if
from gridstake._games.line.study import REFINABLE, Line
from gridstake._games.line.tables import CROSSINGS, EQUILIBRIA, PLAN, YARDSTICKS
from gridstake._report.chapter import Chapter
from gridstake._report.style import colours, plot, tips
from gridstake._report.words import RULE_NAMES, megawatts, percent
from gridstake._sampling.pair import ROLES
from gridstake._study.basis import Basis

_GRID = {
    True: "Capacities are free to lie between those of the grid.",
    False: "Capacities are those of the grid, which can move the leader's choice by several steps; see `line.refine`.",
}
_POINTS_DRAWN = 1_000
_ARRANGEMENTS = {
    "leader_first": "Leader first (this game)",
    "simultaneous": "Both at once",
    "single_owner": "One owner of both sites",
    "leader_alone": "Leader alone, private line",
}


def chapter(tables: Tables, line: Line, basis: Basis) -> Chapter:
    view, page = LineView(tables, line, basis), Chapter("The line game")
    add_fee_chart(page, view)
    add_what_if(page, view)
    add_risk(page, view)
    _add_yardsticks(page, view)
    if basis.price:
        add_prices(page, view)
    _add_plan(page, view)
    add_fee_sweeps(page, view)
    add_sweeps(page, view)
    _add_crossings(page, view)
    _add_cases(page, view)
    page.heading("Method")
    page.text(
        "The leader pays for the line and builds a plant. The follower then builds its own, and pays the leader a fee "
        "for each MWh carried. Output above demand is curtailed. The follower takes its best capacity for each of the "
        "leader's, and the leader chooses knowing that; ties go to the smaller capacity. "
        f"{_GRID[line.refine and view.lead['access_rule'] in REFINABLE]} The model is that of Andoni, Robu, Flynn "
        "and Früh, with its power curve read in knots."
    )
    return page


def _spread_columns(view: LineView, *names: str) -> list[pl.Expr]:
    return [(pl.col(name) / 1e6).alias(f"{name.capitalize()} ({view.millions})") for name in names]


def _add_plan(page: Chapter, view: LineView) -> None:
    plans = view.read(PLAN)
    shown = plans.filter(pl.col("quantity").str.ends_with("profit"), **view.case)
    shown = shown.sort("quantity", descending=True, maintain_order=True)
    plan = shown.row(0, named=True)
    page.heading("How the capacities were chosen")
    told = (
        "Investors cannot know the weather to come, so they choose the plan that is best on average over the "
        f"realisations, which are samples of the record's weather ({plan['sampler']})."
    )
    if plan["flat_min_mw"] < plan["flat_max_mw"]:
        told += (
            f" The leader's choice is not sharp: it can come within {percent(view.line.flat_share)} of its best NPV "
            f"with as little as {megawatts(plan['flat_min_mw'])} or as much as {megawatts(plan['flat_max_mw'])}."
        )
    page.text(
        f"{told} The table gives the plan's NPV in those samples. Its means differ a little from the record's, and its "
        "ranges are no guide to the risk, because they only resample past years."
    )
    leads = pl.col("quantity") == "leader_profit"
    page.table(
        "plan",
        "The plan in the realisations",
        shown.select(
            pl.col("quantity").str.strip_suffix("_profit").str.to_titlecase().alias("Player"),
            pl.col("variant").alias("Under"),
            pl.when(leads).then("leader_mw").otherwise("follower_mw").alias("Builds (MW)"),
            *_spread_columns(view, "mean", "min", "p10", "p90", "max"),
        ),
    )
    if len(view.line.access_rules) > 1:
        rules = shown.filter(leads, sampler=plan["sampler"])["access_rule", "leader_mw", "follower_mw"]
        builds = (f"{megawatts(x)} and {megawatts(y)} under {RULE_NAMES[rule]}" for rule, x, y in rules.rows())
        page.text(f"The access rule changes the plan. Leader and follower build {'; '.join(builds)}.")
    _compare_samplers(page, view, shown.filter(leads, access_rule=plan["access_rule"]))
    page.chart(
        "surface",
        "Why the leader stops where it does",
        surface(view),
        "On the map, the line is the follower's best response to each leader capacity on the grid, and the dot is "
        "the plan. The curve is the leader's NPV along that line.",
    )
    page.chart(
        "realisations",
        "Equilibrium capacities in each realisation",
        _realisations(view.read(EQUILIBRIA).filter(**view.case, access_rule=view.lead["access_rule"])),
        "What each player would build if it knew that realisation's weather beforehand.",
    )


def _compare_samplers(page: Chapter, view: LineView, profit: pl.DataFrame) -> None:
    width = dict(profit.select("sampler", pl.col("p90") - pl.col("p10")).rows())
    if {"gibbs", "blocks"} <= width.keys():
        page.text(
            "Gibbs mixes hours from all years, so each of its realisations is an average one. Its range for the "
            f"leader's NPV, {view.money(width['gibbs'])} from P10 to P90, is only sampling noise. Blocks keeps runs "
            f"of weather whole, so its range of {view.money(width['blocks'])} shows the record's good and bad years."
        )


def _realisations(equilibria: pl.DataFrame) -> alt.Chart:
    variants = equilibria["variant"].unique(maintain_order=True).to_list()
    points = (
        equilibria.filter(pl.col("realisation") < _POINTS_DRAWN // len(variants))
        .rename({f"{player}_mw": player for player in ROLES})
        .unpivot(ROLES, index=["variant", "realisation"], variable_name="player", value_name="mw")
    )
    count = equilibria["realisation"].n_unique()
    title = "Realisation" if points.height == 2 * equilibria.height else f"Realisation (the first of {count:,})"
    return (
        plot(points)
        .mark_point(size=28, opacity=0.85)
        .encode(
            alt.X(
                "realisation:Q",
                title=title,
                axis=alt.Axis(tickMinStep=1, format="d"),
                scale=alt.Scale(nice=False, padding=10),
            ),
            alt.Y("mw:Q", title="Capacity (MW)", scale=alt.Scale(zero=False, nice=False, padding=10)),
            colours("player", ROLES),
            alt.Shape("variant:N", sort=variants, title=None, legend=alt.Legend(columns=3)),
            tooltip=tips(player="Player", variant="Under", realisation="Realisation", mw="Capacity (MW)"),
        )
    )


def _add_crossings(page: Chapter, view: LineView) -> None:
    crossings = view.read(CROSSINGS)
    shown = crossings.filter(pl.col("share_crossing") > 0).select(
        pl.col("scenario").alias("Scenario"),
        pl.col("variant").alias("Under"),
        pl.col("crossing").str.replace_all("_", " ").alias("Crossing"),
        pl.col("swept").replace(VALUES).alias("Along"),
        pl.concat_str(*view.values, separator=", ", ignore_nulls=True).alias("Others held at"),
        *(pl.col(name).round(3).alias(name.capitalize()) for name in ("mean", "p10", "p90")),
        (100 * pl.col("share_crossing")).alias("Realisations that cross (%)"),
    )
    if shown.height:
        page.table("crossings", "Crossing points, as shares of the price", shown)


def _add_cases(page: Chapter, view: LineView) -> None:
    bands = as_built(view)
    means = bands.filter(pl.col("quantity").str.contains("^(leader|follower)_(mw|profit)$"))
    means = means.pivot("quantity", index=["scenario", "variant", *VALUES, "built"], values="mean")
    page.table(
        "bands",
        "Every case, as a mean over the realisations",
        means.select(
            pl.col("scenario").alias("Scenario"),
            pl.col("variant").alias("Under"),
            *(pl.col(key).alias(title) for key, title in view.values.items()),
            pl.col("built").alias("Line built"),
            *_outcome_columns(view),
        ),
    )


def _outcome_columns(view: LineView) -> list[pl.Expr]:
    return [
        *(pl.col(f"{player}_mw").alias(f"{player.capitalize()} (MW)") for player in ROLES),
        *(
            (pl.col(f"{player}_profit") / 1e6).alias(f"{player.capitalize()}'s NPV ({view.millions})")
            for player in ROLES
        ),
    ]


def _add_yardsticks(page: Chapter, view: LineView) -> None:
    def row(name: str, label: str) -> pl.DataFrame:
        both = view.arranged(name)
        profits = {f"{player}_profit": pl.lit(mean) for player, mean in both["player", "mean"].rows()}
        return both.head(1).with_columns(label=pl.lit(label), joint=both["mean"].sum(), **profits)

    rows = pl.concat(row(name, label) for name, label in _ARRANGEMENTS.items() if view.arranged(name).height)
    joint, own = (dict(rows["arrangement", column].rows()) for column in ("joint", "leader_profit"))

    def change(npvs: dict[str, float], one: str, other: str) -> str:
        return f"{view.money(abs(npvs[one] - npvs[other]))} {'more' if npvs[one] >= npvs[other] else 'less'}"

    told = f"One owner of both sites would make {change(joint, 'single_owner', 'leader_first')} than the two rivals do."
    if "leader_alone" in joint:
        together, leader = (change(npvs, "leader_first", "leader_alone") for npvs in (joint, own))
        told += (
            f" Against a private line, sharing it makes {together} for the two together, and {leader} for the leader."
        )
    else:
        told += " The leader alone is left out, because `line.capacity_mw` has no capacity of 0 for the follower."
    regret = view.read(YARDSTICKS).filter(**view.case, **view.lead, arrangement="simultaneous")["regret"].item()
    gain = f"more than {view.money(regret)}" if regret >= 1 else "anything"
    if view.valuation.terms["leader"] != view.valuation.terms["follower"]:
        told += " The one owner has the leader's terms."
    page.heading("What sharing adds, and what rivalry wastes")
    page.text(
        f"{told} When both move at once they keep to the grid's capacities, and neither could gain "
        f"{gain} by changing its own. Each row assumes that the line is built."
    )
    page.table(
        "yardsticks",
        "Other ways to arrange the investment",
        rows.select(
            pl.col("label").alias("Arrangement"),
            *_outcome_columns(view),
            (pl.col("joint") / 1e6).alias(f"Together ({view.millions})"),
            (100 * curtailed_share(*ROLES)).alias("Curtailed (%)"),
        ),
    )
