"""The leader's profit over both capacities, with the follower's response and the equilibrium on it."""

import altair as alt
import numpy as np
import polars as pl

from gridstake._core.sections import values
from gridstake._games.line.hours import energies_of
from gridstake._games.line.report.view import LineView
from gridstake._games.line.tables import MEAN_PAYOFFS, PLAN, RESPONSES
from gridstake._report.style import HALF, INK, RED, plot, tips

_CELLS_A_SIDE = 40


def surface(view: LineView) -> alt.HConcatChart:
    grid = values(view.line.capacity_mw)
    capacities = [grid[index] for index in np.unique(np.linspace(0, len(grid) - 1, _CELLS_A_SIDE).round().astype(int))]
    drawn = pl.col("leader_mw").is_in(capacities) & pl.col("follower_mw").is_in(capacities)
    cells = pl.scan_parquet(view.tables.path(MEAN_PAYOFFS), glob=False).filter(drawn, **view.lead).collect()
    cells = cells.select("leader_mw", "follower_mw", profit=view.valuation.profit(energies_of(cells), "leader") / 1e6)
    edges = [capacities[0], *np.convolve(capacities, [0.5, 0.5], "full")[1:-1], max(capacities[-1], capacities[0] + 1)]
    cells = cells.with_columns(
        pl.col(f"{player}_mw").replace_strict(capacities, list(map(float, ends))).alias(f"{player}_{end}")
        for player in ("leader", "follower")
        for end, ends in (("from", edges[:-1]), ("to", edges[1:]))
    )
    curve = (
        pl.scan_parquet(view.tables.path(RESPONSES), glob=False)
        .filter(**view.case, **view.lead)
        .select("leader_mw", "follower_mw", profit=pl.col("leader_profit") / 1e6)
        .collect()
    )
    plan = view.read(PLAN).filter(**view.case, **view.lead, quantity="leader_profit")
    best = plan.select("leader_mw", "follower_mw", profit=pl.col("mean") / 1e6)
    curve = curve.gather_every(1 + curve.height // 1100)

    profit_title = f"Leader's NPV ({view.millions})"
    tooltip = tips(leader_mw="Leader (MW)", follower_mw="Follower (MW)", profit=profit_title)
    scale = alt.Scale(domain=[edges[0], edges[-1]], nice=False)

    def x(field: str) -> alt.X:
        return alt.X(f"{field}:Q", title="Leader's capacity (MW)", scale=scale)

    def y(field: str) -> alt.Y:
        return alt.Y(f"{field}:Q", title="Follower's capacity (MW)", scale=scale)

    colour = alt.Color("profit:Q", title=profit_title, scale=alt.Scale(scheme="viridis"))
    heat = (
        plot(cells, HALF, 320)
        .mark_rect()
        .encode(
            x("leader_from"),
            y("follower_from"),
            colour,
            x2="leader_to",
            y2="follower_to",
            tooltip=tooltip,
        )
    )
    line = plot(curve, HALF, 320).mark_line(color=INK).encode(x("leader_mw"), tooltip=tooltip)
    point = (
        plot(best, HALF, 320)
        .mark_point(size=130, fill=RED, stroke="white", opacity=1)
        .encode(x("leader_mw"), tooltip=tooltip)
    )
    profit = alt.Y("profit:Q", title=f"{profit_title}, after the response", scale=alt.Scale(zero=False))
    return alt.hconcat(
        heat + line.encode(y("follower_mw")) + point.encode(y("follower_mw")),
        line.encode(profit) + point.encode(profit),
    )
