"""A chart of how one total becomes another, a step at a time."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import altair as alt
import polars as pl

from gridstake._report.style import BLUE, GREEN, HALF, INK, RED, plot, tips

_ROW_PIXELS = 24
_COLOURS = {"total": BLUE, "adds": GREEN, "takes away": RED}


def waterfall(
    steps: Sequence[tuple[str, float]], last: str, title: str, worded: Callable[[float], str]
) -> alt.LayerChart | alt.FacetChart:
    """`steps` has the first total, and the total after each step. `last` names what they come to."""
    (name, start), end = steps[0], steps[-1][1]
    rows = [(f"{name}: {worded(start)}", 0.0, start, "total")]
    for (_, before), (name, after) in pairwise(steps):
        change = f"{'+' if after >= before else ''}{worded(after - before)}"
        rows.append((f"{name}: {change}", before, after, "adds" if after >= before else "takes away"))
    rows.append((f"{last}: {worded(end)}", 0.0, end, "total"))
    bars = plot(
        pl.DataFrame(rows, ["step", "before", "after", "kind"], orient="row"), HALF - 110, _ROW_PIXELS * len(rows)
    )
    return bars.mark_bar().encode(
        alt.X("before:Q", title=title, axis=alt.Axis(tickCount=4)),
        alt.Y("step:N", sort=[row[0] for row in rows], title=None),
        alt.Color("kind:N", scale=alt.Scale(domain=list(_COLOURS), range=list(_COLOURS.values())), legend=None),
        x2="after:Q",
        tooltip=tips(step="Step", after=title),
    ) + bars.mark_rule(color=INK).encode(x=alt.datum(0))
