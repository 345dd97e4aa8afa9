"""The entry game's results."""

from gridstake._core.table import WORK, Column, Table, spread
from gridstake._sampling.tables import REALISATION, SAMPLER

_MONEY = "money a year"
_ENERGY = "MWh a year"
_SHARE = "fraction"
_RULE = Column("rule", "text", "", "`pro_rata`, `lifo` or `one_owner`.")
_CASE = (
    _RULE,
    Column("line_mw", "number", "MW", "The line's size."),
    Column("fee", "number", _SHARE, "The share of a delivered MWh's earning that goes to the line's owner."),
)
_SETTLED = Column(
    "settled", "flag", "", "No regret is above `max_regret`. For `one_owner`, nor is the gap to the dual bound."
)
_SEVERAL = Column("several_equilibria", "flag", "", "Another start led to an equilibrium with other sizes.")
_BUILT = Column("built_mw", "number", "MW", "What all the investors build.")
_SURPLUS = Column("surplus", "number", _MONEY, "The investors' profits and the owner's together.")
_INVESTOR = (
    Column("investor", "text", "", "The investor's name."),
    Column("capacity_mw", "number", "MW", "What it builds."),
    Column("generated_mwh", "number", _ENERGY, "Its output before curtailment."),
    Column("curtailed_mwh", "number", _ENERGY, "What it loses. One owner's plants share this as under Pro Rata."),
    Column("earning_mwh", "number", _ENERGY, "What it delivers, with each hour weighted by its price."),
    Column("profit", "number", _MONEY, "After the fee and its plant's cost. A leader's line is in `owner_profit`."),
    Column(
        "regret",
        "number",
        _MONEY,
        "The most that it could gain by changing its size alone. A leader counts the followers' answer and their "
        "fees, and `one_owner` counts the surplus.",
    ),
    _SETTLED,
    _SEVERAL,
    Column("other_capacity_mw", "number", "MW", "What it builds in the furthest other equilibrium.", nullable=True),
)
_LINE = (
    _BUILT,
    Column("delivered_mwh", "number", _ENERGY, "What the line and the local demand take."),
    Column("curtailed_mwh", "number", _ENERGY, "What is lost."),
    Column("owner_profit", "number", _MONEY, "The fees, less the line's cost."),
    Column("leader_profit", "number", _MONEY, "The profit of the leader's plant; 0 without a leader."),
    _SURPLUS,
    Column("surplus_lost", "number", _MONEY, "What `one_owner` makes with the same line, less `surplus`."),
    Column("largest_regret", "number", _MONEY, "The largest of the investors' regrets."),
    _SETTLED,
    _SEVERAL,
    Column("other_surplus", "number", _MONEY, "The surplus of the furthest other equilibrium.", nullable=True),
)

EQUILIBRIA = Table(
    "entry_equilibria",
    "entry/equilibria.parquet",
    "What each investor builds and earns in each realisation, if it foresees that realisation's weather.",
    (SAMPLER, REALISATION, *_CASE, *_INVESTOR),
)
LINES = Table(
    "entry_lines", "entry/lines.parquet", "The same for the line as a whole.", (SAMPLER, REALISATION, *_CASE, *_LINE)
)
BANDS = Table(
    "entry_bands",
    "entry/bands.parquet",
    "The quantities of `entry_equilibria` and `entry_lines`, over the realisations.",
    (
        SAMPLER,
        *_CASE,
        Column("investor", "text", "", "The investor's name; null for a quantity of the line.", nullable=True),
        Column("quantity", "text", "", "A column of one of those tables."),
        *spread("the quantity's"),
    ),
)
PLAN_EQUILIBRIA = Table(
    "entry_plan_equilibria",
    "entry/plan_equilibria.parquet",
    "What each investor builds on all realisations together, not knowing which will come, and its mean year.",
    (SAMPLER, *_CASE, *_INVESTOR),
)
PLAN_LINES = Table(
    "entry_plan_lines", "entry/plan_lines.parquet", "The same for the line as a whole.", (SAMPLER, *_CASE, *_LINE)
)
PLAN = Table(
    "entry_plan",
    "entry/plan.parquet",
    "From `entry_plan_lines`, the line and fee that the owner would pick, and those best for the surplus. Ties go to "
    "the smaller line, and then to the lower fee.",
    (
        SAMPLER,
        _RULE,
        Column("price_per_mwh", "number", "money per MWh", "The price level: the study's, or the mean of `price`."),
        Column("owner_line_mw", "number", "MW", "The owner's pick. A leader also counts its plant; `one_owner`, all."),
        Column("owner_fee", "number", _SHARE, "The fee that it picks."),
        Column("owner_built_mw", "number", "MW", "What the investors then build."),
        Column("owner_profit", "number", _MONEY, "What the owner then makes, with any plant that it has."),
        Column("owner_surplus", "number", _MONEY, "The surplus then."),
        Column("best_line_mw", "number", "MW", "The line that makes the surplus largest."),
        Column("best_fee", "number", _SHARE, "The fee that does."),
        Column("best_built_mw", "number", "MW", "What the investors then build."),
        Column("best_owner_profit", "number", _MONEY, "What the owner then makes, with any plant that it has."),
        Column("best_surplus", "number", _MONEY, "The surplus then."),
        Column("one_owner_surplus", "number", _MONEY, "The surplus of `one_owner` with its own best line."),
        Column("surplus_lost", "number", _MONEY, "That, less `owner_surplus`."),
        Column("best_surplus_lost", "number", _MONEY, "That, less `best_surplus`."),
        Column("settled", "flag", "", "Every case that was compared is settled."),
        Column("several_equilibria", "flag", "", "One of the two picks has several equilibria."),
    ),
)
RIVALS = Table(
    "entry_rivals",
    "entry/rivals.parquet",
    "The same projects in the hands of more and more firms, on all realisations together, with one owner's best line "
    "and the lowest fee.",
    (
        SAMPLER,
        *_CASE,
        Column("rivals", "integer", "", "The number of firms. At 1, one firm has every project."),
        _BUILT,
        _SURPLUS,
        Column("surplus_lost", "number", _MONEY, "What `one_owner` makes with the same line, less `surplus`."),
        _SETTLED,
        _SEVERAL,
    ),
)
TABLES = (EQUILIBRIA, LINES, BANDS, PLAN_EQUILIBRIA, PLAN_LINES, PLAN, RIVALS)

SOME_EQUILIBRIA, SOME_LINES = (
    Table(
        f"entry_some_{name}",
        f"{WORK}/entry/{name}/**/*.parquet",
        "One job's rows. -1 is the pooled realisation.",
        columns,
    )
    for name, columns in (("equilibria", EQUILIBRIA.columns), ("lines", LINES.columns))
)
POOLED = -1
