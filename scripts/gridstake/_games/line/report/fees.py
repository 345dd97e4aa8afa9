"""The fees that work in the study's own sweeps."""

import altair as alt
import polars as pl

from gridstake._games.line.report.view import LineView, axis_title, held_at
from gridstake._games.line.tables import FEE_RANGE, FEE_SHARES
from gridstake._report.chapter import Chapter
from gridstake._report.style import INK, colours, plot, tips
from gridstake._report.words import percent


def add_fees(page: Chapter, view: LineView) -> None:
    ranges = view.read(FEE_RANGE)
    if ranges.is_empty():
        return
    page.heading("Which fees work in the study's sweeps")
    page.text(
        "Here a fee works in a realisation if the leader's NPV is not negative and the follower builds. These ranges "
        "can differ from the one at the top of the page, as a sweep may have other costs. They also allow only for "
        "past weather, and for no risk in price or capex."
    )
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
                "works:Q",
                title="Realisations in which it works",
                axis=alt.Axis(format="%"),
                scale=alt.Scale(domain=[0, 1]),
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
        "A low fee may not pay for the line, and a high one keeps the follower out. The dashes mark "
        f"{percent(view.line.confidence)} of the realisations.{held_at(held)}",
    )
    headings = {
        "scenario": "Scenario",
        "variant": "Under",
        **{key: title for key, title in view.values.items() if key != "fee"},
        "status": "Range",
        "min_fee": "Lowest fee",
        "max_fee": "Highest fee",
        "cut_off_below": "Cut off below",
        "cut_off_above": "Cut off above",
    }
    page.table("fee_range", "The fee range", ranges.select(*headings).rename(headings), ranges.drop("variant"))
