"""The network, drawn with what plant loses at each bus."""

import polars as pl

from gridstake._core.store.tables import Tables
from gridstake._games.access.network.tables import EFFECTS, HEADROOM
from gridstake._games.access.report.causes import causes
from gridstake._games.access.report.headroom import MODEST, ranked, setting
from gridstake._games.access.report.view import AccessView
from gridstake._games.access.study import Access
from gridstake._report.chapter import Chapter
from gridstake._report.network_map import NetworkMap, banded
from gridstake._report.words import megawatts

_EDGES = (0, MODEST, 0.2, 0.5)
_LABELS = ("never cut", "up to 5%", "5% to 20%", "20% to 50%", "over 50%")
_MOST_NAMED = 12


def show_headroom(page: Chapter, tables: Tables, access: Access) -> Chapter:
    assert access.headroom
    rows, drawing = tables.read(HEADROOM).sort("curtailed_share", maintain_order=True), NetworkMap(tables)
    if access.candidate:
        page.heading("Headroom at each bus")
    page.text(setting(tables, access))
    band, colour = banded("curtailed_share", _EDGES, _LABELS, "Output cut")
    shown = rows.select("bus", band, "firm_mw", "worst_constraint", percent=100 * pl.col("curtailed_share"))
    dots = drawing.dots(shown, colour, percent="Output cut (%)", firm_mw="Never cut (MW)", worst_constraint="Cause")
    limiting = rows.group_by(branch="worst_branch", maintain_order=True).len().drop_nulls()
    order = ranked(tables)["bus"]
    page.chart(
        "headroom",
        f"What {megawatts(access.headroom.capacity_mw)} would lose at each bus",
        drawing.drawn(drawing.lines(limiting, len="Buses that it limits"), dots, named=[*order[:1], *order[-1:]]),
        "Each bus is tried alone, so their headroom cannot be added up. A blue branch is the main cause of some "
        f"bus's loss. {drawing.caption}",
        opens=not access.candidate,
    )
    columns = {
        "Bus": pl.col("bus"),
        "Output cut (%)": (100 * pl.col("curtailed_share")).round(1),
        "If intact (%)": (100 * pl.col("intact_curtailed_share")).round(1),
        "Hours cut a year": pl.col("events").round(),
        "Largest never cut (MW)": pl.col("firm_mw").round(1),
        "Main cause": pl.col("worst_constraint"),
    }
    page.table("headroom", "The buses, from the best to the worst", ranked(tables).select(**columns))
    return page


def show_queue(page: Chapter, view: AccessView) -> None:
    """Each generator's bus, coloured by its loss, and the branches that cause the cuts."""
    drawing, rule, generators = NetworkMap(view.tables), view.rules[0], view.access.generators
    losses = view.bands(view.lead).filter(rule=rule, quantity="curtailed_share").sort("mean", maintain_order=True)
    band, colour = banded("mean", _EDGES, _LABELS, "Output cut")
    bus = pl.col("generator").replace_strict({each.name: each.bus for each in generators})
    shown = losses.select("generator", band, bus=bus, percent=100 * pl.col("mean"))
    branches = view.tables.read(EFFECTS)["constraint", "branch"].unique()
    cuts = causes(view).filter(rule=rule).join(branches, "constraint", maintain_order="left")
    cuts = cuts.group_by("branch", maintain_order=True).agg(pl.sum("curtailed_mwh"))
    cuts = cuts.filter(pl.col("curtailed_mwh") >= 0.01 * pl.sum("curtailed_mwh"))
    page.heading("The queue on the network")
    page.chart(
        "queue_on_network",
        f"What the generators lose at their buses, under {rule}",
        drawing.drawn(
            drawing.lines(cuts, curtailed_mwh="MWh cut a year"),
            drawing.dots(shown, colour, generator="Generator", percent="Output cut (%)"),
            named=shown["bus"].unique(maintain_order=True).tail(_MOST_NAMED).to_list(),
        ),
        "Where generators share a bus, it shows the one that loses most. A blue branch causes at least 1% of "
        f"{'the candidate' if view.access.candidate else 'the queue'}'s loss. {drawing.caption}",
    )
