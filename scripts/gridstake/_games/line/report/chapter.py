"""The report's chapter on the line game: the evidence behind its answers."""

import altair as alt
import polars as pl

from gridstake._games.line.report.answers import answer, compare_samplers
from gridstake._games.line.report.surface import surface
from gridstake._games.line.report.sweeps import add_sweeps
from gridstake._games.line.report.view import PLAYERS, VALUES, LineView, axis_title
from gridstake._games.line.study import Line
from gridstake._games.line.tables import BANDS, CROSSINGS, EQUILIBRIA, FEE_RANGE, FEE_SHARES, PLAN, YARDSTICKS
from gridstake._report.chapter import Chapter, Tables
from gridstake._report.style import INK, colours, plot, tips
from gridstake._sampling.basis import Basis

_POINTS_DRAWN = 1_000
_ARRANGEMENTS = {
    "leader_first": "Leader first (this game)",
    "simultaneous": "Both at once",
    "single_owner": "One owner of both sites",
    "leader_alone": "Leader alone, private line",
}


def chapter(tables: Tables, line: Line, study: Basis) -> Chapter:
    view, page = LineView(tables, line, study.sampling), Chapter("The line game")
    answer(page, view)
    _add_plan(page, view)
    _add_fees(page, view)
    add_sweeps(page, view)
    _add_crossings(page, view)
    _add_yardsticks(page, view)
    page.heading("Method")
    page.text(
        "A leader pays for a line and builds a wind farm. A follower then builds its own, and pays the leader a fee "
        "for each MWh carried. Output above demand is curtailed. For every leader capacity on the grid the follower "
        "takes its best, and the leader takes its best given that; ties go to the smaller capacity. P10 is the value "
        "that a tenth of the futures fall below. The model is that of Andoni, Robu, Flynn and Früh, with its power "
        "curve read in knots."
    )
    return page


def _add_plan(page: Chapter, view: LineView) -> None:
    page.heading("One plan for all futures")
    page.text(
        "Investors cannot know the weather to come, so the plan is the equilibrium on mean payoffs. This is "
        f"{view.described_case}."
    )
    plans = view.read(PLAN)
    shown = plans.filter(pl.col("quantity").str.ends_with("profit"), **view.case).sort(
        "quantity", descending=True, maintain_order=True
    )
    leads = pl.col("quantity") == "leader_profit"
    page.table(
        "plan",
        "The plan's profit",
        shown.select(
            pl.col("quantity").str.strip_suffix("_profit").alias("Player"),
            pl.col("variant").alias("Under"),
            pl.when(leads).then("leader_mw").otherwise("follower_mw").alias("Builds (MW)"),
            *(
                (pl.col(name) / 1e6).alias(f"{name.capitalize()} ({view.millions})")
                for name in ("mean", "p10", "p50", "p90")
            ),
            (100 * pl.col("chance_of_loss")).alias("Chance of a loss (%)"),
        ),
        plans.drop("variant"),
    )
    if comparison := compare_samplers(view):
        page.text(comparison)
    page.chart(
        "surface",
        "Why the leader stops where it does",
        surface(view),
        "The line is the follower's best response to each leader capacity, on mean payoffs, and the dot is the "
        "equilibrium. Right: the leader's profit along that line.",
    )
    page.chart(
        "realisations",
        "Equilibrium capacities in each realisation",
        _realisations(view.read(EQUILIBRIA).filter(**view.case, access_rule=view.variant["access_rule"])),
        "What each would build if it knew that future's weather. The leader's profit is flat near its best, so its "
        "capacity jumps by several grid steps.",
    )


def _realisations(equilibria: pl.DataFrame) -> alt.Chart:
    variants = equilibria["variant"].unique(maintain_order=True).to_list()
    points = (
        equilibria.filter(pl.col("realisation") < _POINTS_DRAWN // len(variants))
        .rename({f"{player}_mw": player for player in PLAYERS})
        .unpivot(PLAYERS, index=["variant", "realisation"], variable_name="player", value_name="mw")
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
            colours("player", PLAYERS),
            alt.Shape("variant:N", sort=variants, title=None, legend=alt.Legend(columns=3)),
            tooltip=tips(player="Player", variant="Under", realisation="Realisation", mw="Capacity (MW)"),
        )
    )


def _add_fees(page: Chapter, view: LineView) -> None:
    ranges = view.read(FEE_RANGE)
    if ranges.is_empty():
        return
    page.heading("Which fees work")
    shares = view.read(FEE_SHARES)
    scenario = min((s for s in view.line.scenarios if "fee" in s.swept()), key=lambda s: len(s.swept()))
    held = {key: taken[0] for key, taken in scenario.sweeps().items() if key != "fee"}
    shares = shares.filter(scenario=scenario.name, **held)
    if len(view.line.access_rules) > 1:
        shares = shares.filter(sampler=view.variant["sampler"])
    shares = shares.select("variant", "fee", "works", "leader_breaks_even", "follower_builds").gather_every(
        1 + shares.height // 2000
    )
    lines = (
        plot(shares, height=180)
        .mark_line(point=True)
        .encode(
            alt.X("fee:Q", title=axis_title("fee")),
            alt.Y(
                "works:Q", title="Futures in which it works", axis=alt.Axis(format="%"), scale=alt.Scale(domain=[0, 1])
            ),
            colours("variant", shares["variant"].unique(maintain_order=True).to_list(), first=2).legend(columns=4),
            tooltip=tips(
                variant="Under",
                fee="Fee",
                works="Works",
                leader_breaks_even="Leader breaks even",
                follower_builds="Follower builds",
            ),
        )
    )
    level = (
        plot(pl.DataFrame({"works": [view.line.confidence]}), height=180)
        .mark_rule(color=INK, strokeDash=[4, 4])
        .encode(y="works:Q")
    )
    page.chart(
        "fees",
        f"Sweep '{scenario.name}': how often each fee works",
        lines + level,
        f"At costs of {held['leader_cost']:g} and {held['follower_cost']:g}. Too low a fee does not pay for the line, "
        "and too high a fee keeps the follower out. The dashes mark the confidence asked for.",
    )
    headings = {
        "scenario": "Scenario",
        "variant": "Under",
        "leader_cost": VALUES["leader_cost"],
        "follower_cost": VALUES["follower_cost"],
        "status": "Range",
        "min_fee": "Lowest fee",
        "max_fee": "Highest fee",
        "cut_off_below": "Cut off below",
        "cut_off_above": "Cut off above",
    }
    page.table("fee_range", "The fee range", ranges.select(*headings).rename(headings), ranges.drop("variant"))


def _add_crossings(page: Chapter, view: LineView) -> None:
    crossings = view.read(CROSSINGS)
    shown = crossings.filter(pl.col("share_crossing") > 0).select(
        pl.col("scenario").alias("Scenario"),
        pl.col("variant").alias("Under"),
        pl.col("crossing").str.replace_all("_", " ").alias("Crossing"),
        pl.col("swept").replace(VALUES).alias("Along"),
        pl.concat_str(*VALUES, separator=", ", ignore_nulls=True).alias("Others held at"),
        *(pl.col(name).round(3).alias(name.capitalize()) for name in ("mean", "p10", "p90")),
        (100 * pl.col("share_crossing")).alias("Futures that cross (%)"),
    )
    if shown.height:
        page.table("crossings", "Crossing points, as shares of the price", shown, crossings.drop("variant"))
    bands = view.read(BANDS)
    means = bands.filter(pl.col("quantity").str.contains("^(leader|follower)_(mw|profit)$"))
    means = means.pivot("quantity", index=["scenario", "variant", *VALUES], values="mean")
    page.table(
        "bands",
        "Mean equilibrium of every case",
        means.select(
            pl.col("scenario").alias("Scenario"),
            pl.col("variant").alias("Under"),
            *(pl.col(key).alias(title) for key, title in VALUES.items()),
            *_outcome_columns(view),
        ),
        bands.drop("variant") if bands.height <= 2000 else None,
    )


def _outcome_columns(view: LineView) -> list[pl.Expr]:
    return [
        *(pl.col(f"{player}_mw").alias(f"{player.capitalize()} (MW)") for player in PLAYERS),
        *(
            (pl.col(f"{player}_profit") / 1e6).alias(f"{player.capitalize()}'s profit ({view.millions})")
            for player in PLAYERS
        ),
    ]


def _add_yardsticks(page: Chapter, view: LineView) -> None:
    page.heading("What sharing adds, and what rivalry wastes")
    yardsticks = view.read(YARDSTICKS)
    rows = yardsticks.filter(**view.case, **view.variant).sort(pl.col("arrangement").cast(pl.Enum(list(_ARRANGEMENTS))))
    joint = dict(rows["arrangement", "joint_profit"].rows())
    told = (
        f"One owner of both sites would make {view.money(joint['single_owner'] - joint['leader_first'])} more than "
        "the two rivals do."
    )
    if "leader_alone" in joint:
        change = joint["leader_first"] - joint["leader_alone"]
        told += (
            f" Sharing the line makes {view.money(abs(change))} {'more' if change >= 0 else 'less'} in all than the "
            "leader would on a private one."
        )
    else:
        told += " The leader alone is left out, because line.capacity_mw has no capacity of 0 for the follower."
    page.text(f"{told} Regret is the most that either could still gain by moving alone.")
    lost, made = (
        pl.sum_horizontal(f"{player}_{kind}_mwh" for player in PLAYERS) for kind in ("curtailed", "generated")
    )
    page.table(
        "yardsticks",
        "Four arrangements, on mean payoffs" if "leader_alone" in joint else "Three arrangements, on mean payoffs",
        rows.select(
            pl.col("arrangement").replace(_ARRANGEMENTS).alias("Arrangement"),
            *_outcome_columns(view),
            (pl.col("joint_profit") / 1e6).alias(f"Together ({view.millions})"),
            (100 * lost / made).fill_nan(None).alias("Curtailed (%)"),
            (pl.col("regret") / 1e6).alias(f"Regret ({view.millions})"),
        ),
        yardsticks.drop("variant"),
    )
