"""The tables of a queue on a network."""

from dataclasses import replace

from gridstake._core.table import WORK, Column, Table
from gridstake._grid.network.tables import BRANCH, BUS, OUTAGE

EFFECTS = Table(
    "access_effects",
    "access/effects.parquet",
    "The network's constraints that can bind on the queue, in the order of relief, with their sensitivity factors.",
    (
        Column("constraint", "text", "", "Named for its branch and its outage."),
        BRANCH,
        OUTAGE,
        Column("limit_mw", "number", "MW", "The most that may flow, either way."),
        Column("generator", "text", "", "The generator's name."),
        Column("effect", "number", "MW per MW", "The flow out of the branch's `from_bus` for each MW of its output."),
    ),
)
HEADROOM = Table(
    "access_headroom",
    "access/headroom.parquet",
    "What the `headroom` plant would lose at each bus, over the record in order, with the whole queue ahead of it.",
    (
        BUS,
        Column("capacity_mw", "number", "MW", "The plant's rated capacity."),
        Column("access_rule", "text", "", "The first of `rules`."),
        Column("curtailed_share", "number", "fraction", "Output cut, over output before curtailment."),
        Column("intact_curtailed_share", "number", "fraction", "The same if it were never cut for an outage."),
        Column("curtailed_mwh", "number", "MWh a year", "Output cut."),
        Column("events", "number", "hours a year", "Hours in which it is cut."),
        Column("worst_constraint", "text", "", "The one that cuts most; null if none does.", nullable=True),
        replace(BRANCH, name="worst_branch", meaning="Its branch; null for a typed constraint.", nullable=True),
        Column(
            "firm_mw",
            "number",
            "MW",
            "The largest such plant that is never cut. Null if nothing limits it, as at a slack.",
            nullable=True,
        ),
    ),
)
SOME_HEADROOM = Table("drawn_headroom", f"{WORK}/access/headroom/*.parquet", "Some of the buses.", HEADROOM.columns)
TABLES = (EFFECTS, HEADROOM)
