"""A drawing of the study's network, on which a chapter can colour buses or branches."""

from collections.abc import Sequence

import altair as alt
import polars as pl

from gridstake._core.store.tables import Tables
from gridstake._grid.network.layout import placed
from gridstake._grid.network.tables import BRANCHES, BUSES
from gridstake._report.style import GREY, INK, SKY, WIDE, plot, tips

HEAT = ("#f5e3a3", "#f0ad4e", "#d9682b", "#a8322d", "#4a1430")
"""From little to much. Each is darker than the last, so the order holds without colour."""
_HEIGHT, _MOST_NAMED, _MARGIN = 400, 30, 0.06


class NetworkMap:
    def __init__(self, tables: Tables) -> None:
        branches = tables.read(BRANCHES)
        buses, self._is_own = placed(tables.read(BUSES), branches)
        # From 0 to 1, so that no precision is lost when the page rounds them.
        unit = (pl.col("x", "y") - pl.col("x", "y").min()) / (pl.col("x", "y").max() - pl.col("x", "y").min())
        self.buses = buses.with_columns(unit.fill_nan(0.5).round(4))
        ends = self.buses["bus", "x", "y"]
        self.branches = branches.join(ends, left_on="from_bus", right_on="bus", maintain_order="left").join(
            ends.rename({"x": "x2", "y": "y2"}), left_on="to_bus", right_on="bus", maintain_order="left"
        )
        self._dot = min(260, max(24, 9000 / buses.height))
        scale = alt.Scale(domain=[-_MARGIN, 1 + _MARGIN], nice=False)
        self._axes = alt.X("x:Q", axis=None, scale=scale), alt.Y("y:Q", axis=None, scale=scale)

    @property
    def caption(self) -> str:
        where = "are at the file's coordinates, stretched to fit" if self._is_own else "are laid out by their branches"
        return f"Buses {where}. A square marks a slack."

    def lines(self, rows: pl.DataFrame | None = None, *channels: alt.Color, **titles: str) -> alt.Chart:
        """Every branch in grey; or the `rows`, which have a `branch`, over them. `titles` are for the tooltip."""
        ends = self.branches["branch", "x", "y", "x2", "y2"]
        chart = plot(ends if rows is None else rows.join(ends, "branch", maintain_order="left"), WIDE, _HEIGHT)
        mark = chart.mark_rule(color=GREY) if rows is None else chart.mark_rule(color=SKY, strokeWidth=4)
        return mark.encode(*self._axes, *channels, x2="x2:Q", y2="y2:Q", tooltip=tips(branch="Branch", **titles))

    def dots(self, rows: pl.DataFrame, *channels: alt.Color, **titles: str) -> alt.Chart:
        """A disc for each of `rows`, which have a `bus`. Later rows are drawn over earlier ones."""
        chart = plot(rows.join(self.buses["bus", "x", "y"], "bus", maintain_order="left"), WIDE, _HEIGHT)
        mark = chart.mark_circle(size=self._dot, opacity=1, stroke=INK, strokeWidth=0.6, color="white")
        return mark.encode(*self._axes, *channels, tooltip=tips(bus="Bus", **titles))

    def drawn(self, *layers: alt.Chart, named: Sequence[str] = ()) -> alt.LayerChart:
        """The network under `layers`. A small one has every bus named, and a large one just those `named`."""
        slacks = plot(self.buses.drop_nulls("slack_degrees")["x", "y"], WIDE, _HEIGHT)
        squares = slacks.mark_square(size=1.6 * self._dot + 60, filled=False, color=INK, strokeWidth=1.2, opacity=1)
        buses = self.buses.filter(~pl.col("star_point")).unique(["x", "y"], keep="first", maintain_order=True)
        if buses.height > _MOST_NAMED:
            buses = self.buses.filter(pl.col("bus").is_in(named))
        rise, layers = -(self._dot**0.5 / 2 + 8), (self.lines(), squares.encode(*self._axes), *layers)
        # Names near an edge run inwards.
        sides = buses["bus", "x", "y"].with_columns(side=_classed("x", (0.1, 0.9), ("left", "center", "right")))
        names = (
            plot(rows.drop("side"), WIDE, _HEIGHT)
            .mark_text(dy=rise, dx={"left": -10, "right": 10}.get(str(side), 0), align=side, color=INK, fontSize=12)
            .encode(*self._axes, text="bus:N")
            for (side,), rows in sides.group_by("side", maintain_order=True)
        )
        return alt.LayerChart(layer=[*layers, *names])


def _classed(column: str, edges: Sequence[float], labels: Sequence[str]) -> pl.Expr:
    return pl.sum_horizontal(pl.col(column) > edge for edge in edges).replace_strict(dict(enumerate(labels)))


def banded(column: str, edges: Sequence[float], labels: Sequence[str], title: str) -> tuple[pl.Expr, alt.Color]:
    """A column `band` that sorts values into five classes, each of which includes its upper edge; and its colours."""
    scale = alt.Scale(domain=list(labels), range=list(HEAT))
    return _classed(column, edges, labels).alias("band"), alt.Color("band:N", scale=scale, title=title)
