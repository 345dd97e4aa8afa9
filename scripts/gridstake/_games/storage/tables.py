"""The storage game's results."""

from gridstake._core.table import WORK, Column, Table, spread
from gridstake._games.storage.study import PLAYERS
from gridstake._sampling.tables import REALISATION, SAMPLER

_MONEY = "money a year"
_ENERGY = "MWh a year"
_FRACTION = "fraction of the price"
_WITH_STORAGE = Column("with_storage", "flag", "", "False for the same case with no storage investor.")
_CASE = (
    Column("scenario", "text", "", "The scenario's name."),
    Column("leader_cost", "number", _FRACTION, "The leader's cost per MWh generated."),
    Column("follower_cost", "number", _FRACTION, "The follower's cost per MWh generated."),
    Column("fee", "number", _FRACTION, "The fee per MWh carried."),
    Column("surplus_price", "number", _FRACTION, "What the battery pays per MWh that it takes in."),
    Column("storage_cost", "number", "money per MWh-year", "The battery's cost, by its size."),
    _WITH_STORAGE,
)
_CASE_ID = Column("case_id", "integer", "", "The case's place in the study, each with storage and then without.")
_OUTCOME = (
    Column("leader_mw", "number", "MW", "The leader's plant capacity."),
    Column("line_mw", "number", "MW", "The line's rating."),
    Column("follower_mw", "number", "MW", "The follower's plant capacity."),
    Column("storage_mwh", "number", "MWh", "The battery's size."),
    Column(
        "leader_profit",
        "number",
        _MONEY,
        "The leader's profit, after paying for the line. With `costs` or `finance`, each profit is the level real sum "
        "that has the player's NPV after tax.",
        dense=True,
    ),
    Column("follower_profit", "number", _MONEY, "The follower's profit.", dense=True),
    Column("storage_profit", "number", _MONEY, "The storage investor's profit.", dense=True),
    Column(
        "follower_outcome",
        "text",
        "",
        "How the followers' best responses meet: at one point (`unique`), at several (`mean`), or between the "
        "grid's points (`crossing`).",
    ),
)
_FLOWS = {
    **{
        f"{player}_{use}": f"The {player}'s output {meaning}."
        for player in ("leader", "follower")
        for use, meaning in {
            "generated": "before curtailment",
            "local": "that serves local demand",
            "remote": "that the line carries",
            "stored": "sold to the battery",
            "curtailed": "that is curtailed",
        }.items()
    },
    "storage_local": "The battery's discharge that serves local demand.",
    "storage_remote": "The battery's discharge that the line carries.",
    "other_local": "Local demand left to other sources.",
    "other_remote": "Remote demand, up to the line's rating, left to other sources.",
    "beyond_line": "Remote demand above the line's rating, which other sources also serve.",
}

OUTCOMES = Table(
    "storage_outcomes",
    "storage/outcomes/**/*.parquet",
    "What the followers do, for each strategy of the leader that the search visits.",
    (SAMPLER, REALISATION, _CASE_ID, *_CASE, *_OUTCOME),
)
EQUILIBRIA = Table(
    "storage_equilibria",
    "storage/equilibria.parquet",
    "The Stackelberg-Cournot equilibrium of each case in each realisation, with storage and without.",
    (
        SAMPLER,
        REALISATION,
        _CASE_ID,
        *_CASE,
        *_OUTCOME,
        Column("follower_regret", "number", _MONEY, "The most that the follower could gain alone, on its whole grid."),
        Column("storage_regret", "number", _MONEY, "The same for the storage investor; 0 without one."),
        Column("stable", "flag", "", "Neither follower could gain by moving alone, beyond the tolerance for ties."),
        Column(
            "at_grid_edge",
            "flag",
            "",
            "A player chose the largest value on its grid, so a larger one might pay better.",
        ),
        *(Column(f"{name}_mwh", "number", _ENERGY, meaning) for name, meaning in _FLOWS.items()),
        Column(
            "curtailed_share",
            "number",
            "fraction",
            "The share of both plants' output that is curtailed; 0 with no output.",
        ),
        Column(
            "other_share", "number", "fraction", "The share of all local and remote demand that other sources serve."
        ),
        *(
            Column(f"{who}_npv", "number", "money", f"With `costs` or `finance`: the {player}'s NPV.", optional=True)
            for player, who in PLAYERS.items()
        ),
    ),
)
BANDS = Table(
    "storage_bands",
    "storage/bands.parquet",
    "Each number in `storage_equilibria`, over the realisations.",
    (SAMPLER, *_CASE, Column("quantity", "text", "", "A column of `storage_equilibria`."), *spread("the quantity's")),
)
DISPATCH = Table(
    "storage_dispatch",
    "storage/dispatch.parquet",
    "Every hour of the base case's equilibrium, in the first realisation of each sampler.",
    (
        SAMPLER,
        REALISATION,
        _WITH_STORAGE,
        Column("step", "integer", "h", "The place of the hour in its realisation, as in `samples`."),
        Column("need_mw", "number", "MW", "Local demand, and remote demand up to the line's rating."),
        *(Column(f"{name}_mw", "number", "MW", meaning) for name, meaning in _FLOWS.items()),
        Column("held_mwh", "number", "MWh", "What the battery holds at the end of the hour, its floor included."),
    ),
)
RISK = Table(
    "storage_risk",
    "storage/risk.parquet",
    "With `costs`, `finance` or `risk`: how each NPV of the base case may turn out, at its mean capacities.",
    (
        Column("player", "text", "", "`leader`, `follower` or `battery`."),
        Column("source", "text", "", "`weather`; `energy`, `price` or `capex`, as `risk` states them; or `all`."),
        Column("mean", "number", "money", "The mean NPV over the realisations, on which the range is centred."),
        Column("p10", "number", "money", "There is one chance in ten of less."),
        Column("p50", "number", "money", "The median."),
        Column("p90", "number", "money", "There is one chance in ten of more."),
        Column("chance_of_loss", "number", "fraction", "The chance of a negative NPV."),
        Column("poor_year_share", "number", "fraction", "Its sales in a year that nine in ten beat, over their mean."),
    ),
)
TABLES = (OUTCOMES, EQUILIBRIA, BANDS, DISPATCH, RISK)

CHOICES = Table(
    "storage_choices",
    f"{WORK}/storage/choices/**/*.parquet",
    "The equilibria of some realisations.",
    EQUILIBRIA.columns,
)
