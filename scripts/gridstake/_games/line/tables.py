"""The line game's results."""

from gridstake._core.table import WORK, Column, Table, spread
from gridstake._sampling.tables import REALISATION, SAMPLER

_ROLES = ("leader", "follower")
_MONEY = "money, over the life"
_PER_MWH = "money per MWh a year"
_FRACTION = "fraction of the price"
_REGIME = (SAMPLER, Column("access_rule", "text", "", "How curtailment is shared."))
_SCENARIO = Column("scenario", "text", "", "The scenario's name.")
_COSTS = (
    Column("leader_cost", "number", _FRACTION, "The leader's cost per MWh generated."),
    Column("follower_cost", "number", _FRACTION, "The follower's cost per MWh generated."),
)
_CASE = (_SCENARIO, *_COSTS, Column("fee", "number", _FRACTION, "The fee per MWh carried."))
_CAPACITIES = (
    Column("leader_mw", "number", "MW", "The leader's capacity.", patterned=True),
    Column("follower_mw", "number", "MW", "The follower's capacity.", patterned=True),
)
_PROFITS = (
    Column("leader_profit", "number", _MONEY, "The leader's NPV, after paying for the line and any tax."),
    Column("follower_profit", "number", _MONEY, "The follower's NPV, after any tax."),
)
_ENERGIES = (
    Column("leader_generated_mwh", "number", "MWh a year", "The leader's output before curtailment.", patterned=True),
    Column(
        "follower_generated_mwh", "number", "MWh a year", "The follower's output before curtailment.", patterned=True
    ),
    Column("leader_curtailed_mwh", "number", "MWh a year", "The leader's output lost.", dense=True),
    Column("follower_curtailed_mwh", "number", "MWh a year", "The follower's output lost.", dense=True),
    *(
        Column(
            f"{role}_earning_mwh",
            "number",
            "MWh a year",
            f"Only with a `price`: the {role}'s delivered output, each hour weighted by its price.",
            optional=True,
            dense=True,
        )
        for role in _ROLES
    ),
)
_OUTCOME = (*_CAPACITIES, *_PROFITS, *_ENERGIES)
_FLATNESS = (
    Column("flat_min_mw", "number", "MW", "The smallest leader capacity within `flat_share` of its best."),
    Column("flat_max_mw", "number", "MW", "The largest."),
)
_EDGE = Column("at_grid_edge", "flag", "", "A capacity is the grid's largest, so a larger may be better.")
_ON_GRID = tuple(
    Column(f"grid_{role}_mw", "number", "MW", f"Only with `refine`: the {role}'s capacity on the grid.", optional=True)
    for role in _ROLES
)
_RETURNS = tuple(
    Column(f"{role}_{name}", "number", unit, f"Only with `costs`: the {role}'s {meaning}", nullable=True, optional=True)
    for name, unit, meaning in (
        ("irr", "fraction a year", "nominal IRR after any tax, on its plant and line. Null if there is none."),
        ("lcoe", "money per MWh", "discounted plant costs, without line or fee, over its discounted delivered MWh."),
    )
    for role in _ROLES
)
_PLAYER = Column("player", "text", "", "`leader` or `follower`.")
_NPV = (
    Column("mean", "number", _MONEY, "The player's NPV, averaged over the whole years of the record."),
    Column("p10", "number", _MONEY, "The low end. Null if the record has no whole year.", nullable=True),
    Column("p50", "number", _MONEY, "Median.", nullable=True),
    Column("p90", "number", _MONEY, "The high end.", nullable=True),
    Column("chance_of_loss", "number", "fraction", "The chance of an NPV below 0.", nullable=True),
)

PAYOFFS = Table(
    "line_payoffs",
    "line/payoffs/**/*.parquet",
    "Energy at every pair of capacities in every realisation.",
    (*_REGIME, REALISATION, *_CAPACITIES, *_ENERGIES),
)
FACTORS = Table(
    "line_factors",
    "line/factors.parquet",
    "What one of each thing in `line_payoffs` adds to a player's NPV in each case, after any tax. Costs are negative.",
    (
        *_CASE,
        Column("headline", "flag", "", "It is the case of the report's first screen."),
        _PLAYER,
        Column("per_earning_mwh", "number", _PER_MWH, "Its sales in the market."),
        Column("per_delivered_mwh", "number", _PER_MWH, "Its sales under a contract."),
        Column("per_carried_mwh", "number", _PER_MWH, "The fee on the follower's earning, received or paid."),
        Column("per_generated_mwh", "number", _PER_MWH, "Costs that are stated as a share of the price."),
        Column("per_mw", "number", "money per MW", "Capex and opex."),
        Column("fixed", "number", "money", "The line."),
    ),
)
EQUILIBRIA = Table(
    "line_equilibria",
    "line/equilibria.parquet",
    "The Stackelberg equilibrium of each case in each realisation.",
    (*_REGIME, REALISATION, *_CASE, *_OUTCOME, _EDGE, *_FLATNESS, *_ON_GRID, *_RETURNS),
)
BANDS = Table(
    "line_bands",
    "line/bands.parquet",
    "Each number in `line_equilibria`, over the realisations.",
    (*_REGIME, *_CASE, Column("quantity", "text", "", "A column of `line_equilibria`."), *spread("the quantity's")),
)
FEE_SHARES = Table(
    "line_fee_shares",
    "line/fee_shares.parquet",
    "How often each fee of a fee sweep works.",
    (
        *_REGIME,
        *_CASE,
        Column("leader_breaks_even", "number", "fraction", "Realisations in which the leader makes no loss."),
        Column("follower_builds", "number", "fraction", "Realisations in which the follower builds."),
        Column("works", "number", "fraction", "Realisations in which both hold."),
    ),
)
FEE_RANGE = Table(
    "line_fee_range",
    "line/fee_range.parquet",
    "Each unbroken run of fees that work at the chosen confidence; one row of nulls where none does.",
    (
        *_REGIME,
        _SCENARIO,
        *_COSTS,
        Column("confidence", "number", "fraction", "The share of realisations asked for."),
        Column("status", "text", "", "`single`, `split` (this is one of several runs) or `empty`."),
        Column("min_fee", "number", _FRACTION, "The run's lowest fee.", nullable=True),
        Column("max_fee", "number", _FRACTION, "Its highest.", nullable=True),
        Column("cut_off_below", "flag", "", "It starts where the sweep does, above 0, so may start lower."),
        Column("cut_off_above", "flag", "", "It ends where the sweep does, so may end higher."),
    ),
)
CROSSINGS = Table(
    "line_crossings",
    "line/crossings.parquet",
    "Where along a sweep the players first draw level or the leader breaks even, by linear interpolation.",
    (
        *_REGIME,
        _SCENARIO,
        Column("swept", "text", "", "`leader_cost`, `follower_cost` or `fee`."),
        *(Column(c.name, c.kind, c.unit, "Its held value; null if swept.", nullable=True) for c in _CASE[1:]),
        Column("crossing", "text", "", "`equal_capacity`, `equal_profit` or `leader_breaks_even`."),
        Column("share_crossing", "number", "fraction", "Realisations that cross within the sweep."),
        Column("share_repeated", "number", "fraction", "Realisations that cross more than once."),
        *spread(_FRACTION),
    ),
)
MEAN_PAYOFFS = Table(
    "line_mean_payoffs",
    "line/mean_payoffs.parquet",
    "`line_payoffs` averaged over the realisations: what an investor who cannot foresee the weather expects.",
    (*_REGIME, *_CAPACITIES, *_ENERGIES),
)
RESPONSES = Table(
    "line_responses",
    "line/responses.parquet",
    "The follower's best response on the grid to every leader capacity, on mean payoffs.",
    (*_REGIME, *_CASE, *_OUTCOME),
)
YARDSTICKS = Table(
    "line_yardsticks",
    "line/yardsticks.parquet",
    "The game on mean payoffs, beside three other ways to arrange the investment.",
    (
        *_REGIME,
        *_CASE,
        Column(
            "arrangement",
            "text",
            "",
            "`leader_first` (the game), `single_owner`, `simultaneous`, or `leader_alone` if the grid has 0.",
        ),
        *_OUTCOME,
        Column("joint_profit", "number", _MONEY, "Both profits together."),
        Column("regret", "number", _MONEY, "For `simultaneous`: the most either gains alone.", nullable=True),
    ),
)
PLAN_OUTCOMES = Table(
    "line_plan_outcomes",
    "line/plan_outcomes.parquet",
    "How the one plan, the equilibrium on mean payoffs, fares in each realisation.",
    (*_REGIME, REALISATION, *_CASE, *_OUTCOME),
)
PLAN = Table(
    "line_plan",
    "line/plan.parquet",
    "The one plan of each case, and its outcomes over the realisations.",
    (
        *_REGIME,
        *_CASE,
        *_CAPACITIES,
        *_FLATNESS,
        Column("quantity", "text", "", "A profit or an energy in `line_plan_outcomes`."),
        *spread("the quantity's"),
        Column("chance_of_loss", "number", "fraction", "For a profit: realisations below 0.", nullable=True),
    ),
)
RISK = Table(
    "line_risk",
    "line/risk.parquet",
    "How the NPV of the one plan may turn out over the project's life, allowing for how short the record is.",
    (
        *_REGIME,
        *_CASE,
        *_CAPACITIES,
        _PLAYER,
        Column("source", "text", "", "What varies: `weather`, `all`, and each other key that `risk` states."),
        *_NPV,
    ),
)
TABLES = (
    PAYOFFS,
    FACTORS,
    EQUILIBRIA,
    BANDS,
    FEE_SHARES,
    FEE_RANGE,
    CROSSINGS,
    MEAN_PAYOFFS,
    RESPONSES,
    YARDSTICKS,
    PLAN_OUTCOMES,
    PLAN,
    RISK,
)

PAYOFF_SUMS = Table(
    "payoff_sums",
    f"{WORK}/line/sums/**/*.parquet",
    "Payoffs summed over one batch of realisations, named by its first.",
    PAYOFFS.columns,
)
WHAT_IF = Table(
    "what_if",
    f"{WORK}/line/what_if.parquet",
    "The plan, its mean year of the record and its risk, in the cases around the headline case.",
    (
        Column(
            "arrangement", "text", "", "As in `line_yardsticks`, or `leader_committed` to its plan for stated costs."
        ),
        *_CASE[1:],
        *(Column(f"{role}_scale", "number", "", f"What the {role}'s costs are multiplied by.") for role in _ROLES),
        *_CAPACITIES,
        *_ENERGIES,
        _PLAYER,
        *_NPV,
        Column("poor_year_share", "number", "fraction", "Of the mean year's sales, in a P90 year.", nullable=True),
    ),
)
OF_EQUILIBRIA = (FACTORS, EQUILIBRIA, BANDS, CROSSINGS, FEE_SHARES, FEE_RANGE)
OF_PLANS = (MEAN_PAYOFFS, RESPONSES, PLAN_OUTCOMES, PLAN, YARDSTICKS, RISK, WHAT_IF)

SCALES = (0.8, 0.9, 1.0, 1.1, 1.2)
"""What WHAT_IF multiplies a player's costs by, at each of the `slider_fees`."""


def slider_fees(base_fee: float) -> list[float]:
    return sorted({base_fee, *(percent / 100 for percent in range(0, 81, 5))})
