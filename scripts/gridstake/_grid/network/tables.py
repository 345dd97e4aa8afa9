"""The network as it was read, and what its own load and plant do to it."""

from gridstake._core.table import Column, Table

STUDIED, SPLITS = "studied", "splits"
"""What became of an outage that was asked for."""
BUS = Column("bus", "text", "", "The bus's name in the file, or its number if it has none.")
BRANCH = Column("branch", "text", "", "The branch's name in the file, or else its kind and number, or its two buses.")
OUTAGE = Column("outage", "text", "", "The branch that is lost; null for the intact network.", nullable=True)
_TYPE = Column("type", "text", "", "`load`, a generator's type or carrier, or else the kind of element.")

BUSES = Table(
    "network_buses",
    "network/buses.parquet",
    "Every bus of the network file.",
    (
        BUS,
        Column("kv", "number", "kV", "Its nominal voltage.", nullable=True),
        Column("x", "number", "", "Its longitude, or its place across a diagram.", nullable=True),
        Column("y", "number", "", "Its latitude, or its place up a diagram.", nullable=True),
        Column(
            "node",
            "integer",
            "",
            "Buses that closed switches join share a node. Null if it is out of service, or has no path to a slack.",
            nullable=True,
        ),
        Column("slack_degrees", "number", "°", "The angle that it holds, if it is a slack.", nullable=True),
        Column("star_point", "flag", "", "It is inside a three-winding transformer, so no plant can connect to it."),
    ),
)
BRANCHES = Table(
    "network_branches",
    "network/branches.parquet",
    "The lines and transformers that are in service.",
    (
        BRANCH,
        Column("from_bus", "text", "", "A positive flow leaves this bus."),
        Column("to_bus", "text", "", "The bus at its other end."),
        Column("mw_per_radian", "number", "MW", "Its flow for each radian between its ends, allowing for any tap."),
        Column("shift_degrees", "number", "°", "Its phase shift."),
        Column("rating_mw", "number", "MW", "The most that it may carry either way; null for no limit.", nullable=True),
        Column(
            "outage",
            "text",
            "",
            "`studied`; `splits`, if its loss is skipped as it would cut a bus off; null if it was not asked for.",
            nullable=True,
        ),
    ),
)
INJECTIONS = Table(
    "network_injections",
    "network/injections.parquet",
    "The file's own load and plant, and what gives each its hours.",
    (
        BUS,
        _TYPE,
        Column("follows", "text", "", "A site or `demand`; null if it keeps its set point.", nullable=True),
        Column(
            "mw", "number", "MW", "What it puts in at its set point, or when what it follows is 1. Load is negative."
        ),
    ),
)
LOADING = Table(
    "network_loading",
    "network/loading.parquet",
    "How near each rated branch comes to its limit before any new plant.",
    (
        BRANCH,
        Column("intact_loading", "number", "share", "Its largest flow in the intact network, over its rating."),
        Column("worst_loading", "number", "share", "Its largest flow over its limit, intact or after any outage."),
        Column("worst_outage", "text", "", "The outage that gives that; null for the intact network.", nullable=True),
        Column("overloaded_hours", "number", "h a year", "How often it is over its limit in that case."),
    ),
)

MODEL = (BUSES, BRANCHES, INJECTIONS)
TABLES = (*MODEL, LOADING)
