"""The entry game's results."""

from gridstake._core.table import WORK, Column, Table, spread
from gridstake._sampling.tables import REALISATION, SAMPLER

_MONEY = "money a year"
_ENERGY = "MWh a year"
_SHARE = "fraction"
_RULE = Column("rule", "text", "", "`pro_rata`, `lifo` or `one_owner`.")
_UPGRADE = Column("upgrade", "text", "", "Its name, or `none`. Absent from a study of only a line.", optional=True)
_TERMS = (
    Column("line_mw", "number", "MW", "The line's size; null without `line_mw`.", nullable=True),
    Column("fee", "number", _SHARE, "The share of a delivered MWh's earning that goes to the line's owner."),
)
_CASE = (_RULE, _UPGRADE, *_TERMS)
_SETTLED = Column(
    "settled", "flag", "", "No regret is above `max_regret`. For `one_owner`, nor is the gap to the dual bound."
)
_SEVERAL = Column("several_equilibria", "flag", "", "Another start led to an equilibrium with other sizes.")
_BUILT = Column("built_mw", "number", "MW", "What all the investors build, apart from `standing` plant.")
_SURPLUS = Column("surplus", "number", _MONEY, "What the energy is worth, less the cost of plant, line and upgrade.")
_INVESTOR = (
    Column("investor", "text", "", "The investor's name, or that of `standing` plant."),
    Column("capacity_mw", "number", "MW", "What it builds."),
    Column("generated_mwh", "number", _ENERGY, "Its output before curtailment."),
    Column("curtailed_mwh", "number", _ENERGY, "What it loses."),
    Column("earning_mwh", "number", _ENERGY, "What it delivers, with each hour weighted by its price."),
    Column(
        "profit",
        "number",
        _MONEY,
        "After the fee, its plant's cost and any tax: the level real sum that has its NPV. A leader's line is in "
        "`owner_profit`.",
    ),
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
    Column("delivered_mwh", "number", _ENERGY, "What is not curtailed."),
    Column("curtailed_mwh", "number", _ENERGY, "What is lost."),
    Column("owner_profit", "number", _MONEY, "The fees, less the cost of line and upgrade."),
    Column("leader_profit", "number", _MONEY, "The profit of the leader's plant; 0 without a leader."),
    _SURPLUS,
    Column("surplus_lost", "number", _MONEY, "What `one_owner` makes in the same case, less `surplus`."),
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
    "From `entry_plan_lines`, the case that the owner would pick, and the best for the surplus. Ties go to the "
    "earlier upgrade, then to the smaller line, and then to the lower fee.",
    (
        SAMPLER,
        _RULE,
        Column("price_per_mwh", "number", "money per MWh", "The price level: the study's, or the mean of `price`."),
        Column("owner_upgrade", "text", "", "The upgrade that the owner picks, or `none`.", optional=True),
        Column(
            "owner_line_mw",
            "number",
            "MW",
            "Its line. A leader also counts its plant; `one_owner`, all.",
            nullable=True,
        ),
        Column("owner_fee", "number", _SHARE, "The fee that it picks."),
        Column("owner_built_mw", "number", "MW", "What the investors then build."),
        Column("owner_profit", "number", _MONEY, "What the owner then makes, with any plant that it has."),
        Column("owner_surplus", "number", _MONEY, "The surplus then."),
        Column("best_upgrade", "text", "", "The upgrade that makes the surplus largest, or `none`.", optional=True),
        Column("best_line_mw", "number", "MW", "The line that does.", nullable=True),
        Column("best_fee", "number", _SHARE, "The fee that does."),
        Column("best_built_mw", "number", "MW", "What the investors then build."),
        Column("best_owner_profit", "number", _MONEY, "What the owner then makes, with any plant that it has."),
        Column("best_surplus", "number", _MONEY, "The surplus then."),
        Column("one_owner_surplus", "number", _MONEY, "The surplus of `one_owner` in its own best case."),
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
    "and the lowest fee. Empty unless there is only a line, and all the investors sell on the same terms.",
    (
        SAMPLER,
        _RULE,
        *_TERMS,
        Column("rivals", "integer", "", "The number of firms. At 1, one firm has every project."),
        _BUILT,
        _SURPLUS,
        Column("surplus_lost", "number", _MONEY, "What `one_owner` makes in the same case, less `surplus`."),
        _SETTLED,
        _SEVERAL,
    ),
)
UPGRADES = Table(
    "entry_upgrades",
    "entry/upgrades.parquet",
    "What each upgrade changes against `none`, once the investors have answered it, on all realisations together.",
    (
        SAMPLER,
        *_CASE,
        Column("worth", "number", _MONEY, "What it adds to the surplus, before its cost."),
        Column("cost", "number", _MONEY, "Its cost, after any tax."),
        Column("gain", "number", _MONEY, "`worth` less `cost`. It pays if this is positive."),
        Column("investors_gain", "number", _MONEY, "What it adds to the profits of all the plant."),
        Column("owner_gain", "number", _MONEY, "What it adds to the fees, less its cost."),
        Column("added_mw", "number", "MW", "How much more is built."),
        Column("added_mwh", "number", _ENERGY, "How much more is delivered."),
        Column("settled", "flag", "", "Both cases are settled."),
    ),
)
ALONE = Table(
    "entry_alone",
    "entry/alone.parquet",
    "What a `leader` would make on all realisations together if it admitted no rival.",
    (
        SAMPLER,
        *_CASE[:-1],
        Column("capacity_mw", "number", "MW", "What it would build."),
        Column("profit", "number", _MONEY, "Of plant and line. Any plant that stands pays the highest fee."),
    ),
)
RISK = Table(
    "entry_risk",
    "entry/risk.parquet",
    "How the report's cases may turn out with the sizes held, for the weather and whatever `risk` states.",
    (
        SAMPLER,
        *_CASE,
        Column("investor", "text", "", "Its name; null for a quantity of the whole case.", nullable=True),
        Column(
            "quantity",
            "text",
            "",
            "An investor's `profit`, `npv`, `delivered_mwh` or `earning_mwh`; or `owner_profit`, `owner_npv`, "
            "`surplus` or an upgrade's `gain`.",
        ),
        Column("years", "number", "years", "What the range is over: the player's life, or one year for energy."),
        Column("mean", "number", "the quantity's", "As on all realisations together."),
        *(
            Column(
                f"p{share}",
                "number",
                "the quantity's",
                f"{share}th percentile, given a whole year.",
                nullable=True,
            )
            for share in (10, 50, 90)
        ),
        Column("chance_of_loss", "number", _SHARE, "The chance that it is below 0.", nullable=True),
    ),
)
CONSTRAINTS = Table(
    "entry_constraints",
    "entry/constraints.parquet",
    "Each constraint that binds when the rivals' plant, in the report's cases, is run through the whole record.",
    (
        SAMPLER,
        *_CASE,
        Column("constraint", "text", "", "Its name."),
        Column("branch", "text", "", "The branch that it limits, if it is the network's.", nullable=True),
        Column("binding_hours", "number", "hours a year", "In which it would be overloaded."),
        Column("curtailed_mwh", "number", _ENERGY, "What is cut for it."),
        Column("unrelieved_hours", "number", "hours a year", "In which it stays overloaded after every cut."),
        Column("worst_overload_mw", "number", "MW", "The largest overload that stays."),
    ),
)
GATHERED = (EQUILIBRIA, LINES, BANDS, PLAN_EQUILIBRIA, PLAN_LINES, PLAN, UPGRADES)
TABLES = (*GATHERED, RIVALS, ALONE, RISK, CONSTRAINTS)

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
