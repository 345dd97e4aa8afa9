"""The report's chapter on the network: what was assumed of its own load and plant, and how hard they work it."""

import polars as pl

from gridstake._core.errors import counted, listing
from gridstake._core.store.tables import Tables
from gridstake._grid.network.constraints import constraint_name
from gridstake._grid.network.tables import BRANCHES, BUSES, INJECTIONS, LOADING, SPLITS, STUDIED
from gridstake._report.answers import FRACTION, Answers
from gridstake._report.chapter import Chapter
from gridstake._report.words import figure
from gridstake._study.basis import Basis

_TITLE, _MOST_LISTED = "The network", 200


def answers(tables: Tables, _: Basis) -> Answers:
    found, loading = Answers(_TITLE, supporting=True), _worst_first(tables)
    worst, over = loading.row(0, named=True), loading.filter(pl.col("overloaded_hours") > 0)
    told = f"'{constraint_name(worst['branch'], worst['worst_outage'])}', at {worst['worst_loading']:.0%} of its limit"
    if over.height:
        names = listing(f"'{name}'" for name in over["branch"])
        told = f"The file's own load and plant overload {names}. The worst is {told}."
    else:
        told = f"No branch is overloaded. The nearest is {told}."
    found.finding("Before any new plant", told)
    found.figure("worst_loading", "Worst loading before any new plant", worst["worst_loading"], FRACTION)
    found.figure("overloaded_branches", "Overloaded before any new plant", over.height, "branches")

    sizes = _assumed(tables).group_by("follows", "is_load", maintain_order=True).agg(pl.sum("mw").abs())
    parts = [
        f"{figure(mw)} MW of {'load' if is_load else 'plant'} "
        + ("keeps its set point in every hour" if follows is None else f"follows '{follows}'")
        for follows, is_load, mw in sizes.filter(pl.col("mw") > 0).rows()
    ]
    told = f"In the file, {listing(parts)}. None of it is cut or redispatched: the slack takes up the balance."
    found.finding("What was assumed", told if parts else "The file has no load or plant.")
    return found


def _worst_first(tables: Tables) -> pl.DataFrame:
    return tables.read(LOADING).sort("worst_loading", descending=True, maintain_order=True)


def _assumed(tables: Tables) -> pl.DataFrame:
    kinds = tables.read(INJECTIONS).group_by("type", "follows", is_load=pl.col("mw") < 0, maintain_order=True)
    return kinds.agg(pl.sum("mw"), count=pl.len()).sort(pl.col("mw").abs(), descending=True, maintain_order=True)


def chapter(tables: Tables, basis: Basis) -> Chapter:
    # Not at the top, as `answers` draws nothing.
    from gridstake._report.network_map import NetworkMap, banded

    assert basis.network
    page, loading, drawing = Chapter(_TITLE), _worst_first(tables), NetworkMap(tables)
    page.text(_method(tables, basis.network.outage_rating))
    labels = ("up to 25%", "25% to 50%", "50% to 75%", "75% to 100%", "overloaded")
    band, colour = banded("worst_loading", (0.25, 0.5, 0.75, 1 + 1e-9), labels, "Worst loading")
    colour = colour.legend(symbolStrokeWidth=4)
    rows = loading.reverse().select("branch", band, "worst_outage", percent=100 * pl.col("worst_loading"))
    lines = drawing.lines(rows, colour, percent="Worst loading (%)", worst_outage="After loss of")
    page.chart(
        "loading",
        "How hard the file's own load and plant work each branch",
        drawing.drawn(lines),
        f"The worst hour, intact or after any outage studied, before any new plant. {drawing.caption}",
    )
    columns = {
        "Type": pl.col("type"),
        "Elements": pl.col("count"),
        "MW put in": pl.col("mw"),
        "Follows": pl.col("follows").fill_null("its set point"),
    }
    page.table("assumed", "The file's own load and plant", _assumed(tables).select(**columns))
    columns = {
        "Branch": pl.col("branch"),
        "Intact (%)": (100 * pl.col("intact_loading")).round(1),
        "Worst (%)": (100 * pl.col("worst_loading")).round(1),
        "After loss of": pl.col("worst_outage"),
        "Hours over a year": pl.col("overloaded_hours"),
    }
    title = (
        f"The {_MOST_LISTED} most loaded of {loading.height:,} branches"
        if loading.height > _MOST_LISTED
        else "Each branch's loading"
    )
    page.table("loading", f"{title}, before any new plant", loading.head(_MOST_LISTED).select(**columns))
    return page


def _method(tables: Tables, outage_rating: float) -> str:
    buses, states = tables.read(BUSES).filter(~pl.col("star_point")).drop_nulls("node"), tables.read(BRANCHES)["outage"]
    studied, skipped = (int(states.eq_missing(state).sum()) for state in (STUDIED, SPLITS))
    told = (
        f"The network has {buses.height:,} buses and {len(states):,} branches in service, with "
        f"{counted(buses['slack_degrees'].count(), 'slack')}. Flows are DC, and a rating in MVA is taken as MW. "
    )
    if not studied + skipped:
        return f"{told}It is studied intact."
    told += f"It is studied intact and after {counted(studied, 'outage')}, one at a time"
    told += "." if outage_rating == 1 else f", when a branch may carry {outage_rating:g} times its rating."
    if skipped:
        told += f" Another {skipped:,} would leave a bus with no path to a slack, and are skipped."
    return told
