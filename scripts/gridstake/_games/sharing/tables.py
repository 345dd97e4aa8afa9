"""The results of rooftop PV with energy sharing."""

from gridstake._core.table import Column, Table

_DAILY = "money a day"
_PRICE = "money per kWh"
_YEARLY = "money a year"
_ENERGY = "kWh a day"
_BUS = Column("bus", "text", "", "The bus's name.")
_HOUR = Column("hour", "integer", "", "The start of the hour, on the feeder's clock.")
_REDUCTION = Column("reduction", "text", "", "How days became scenarios: separate, joint or none.")
_SHARING = Column("sharing", "flag", "", "The coalition may sell to consumers, and not only to the grid.")
_SCENARIO = (
    Column("scenario", "integer", "", "Counts from 0, the likeliest first."),
    Column("probability", "number", "fraction", "The share of days that the scenario stands for."),
    _HOUR,
)
_DAY = Column("day", "text", "", "The date on the feeder's clock, as 2016-07-31.")
_WHOLESALE = Column("wholesale_per_kwh", "number", _PRICE, "The wholesale price, if one is given.", nullable=True)
_CONDITIONS = (
    Column("load_factor", "number", "fraction", "The feeder's load over the sum of its buses' `p_kw`."),
    Column("pv_factor", "number", "fraction", "PV output over its rating; or over its peak, if it has no rating."),
    _WHOLESALE,
    Column("retail_per_kwh", "number", _PRICE, "The retail tariff, if one is stated.", nullable=True),
    Column("export_per_kwh", "number", _PRICE, "The export rate, if one is stated.", nullable=True),
)
_SIZE = (
    Column("panels", "integer", "", "The number of panels."),
    Column("size_kw", "number", "kW", "Their rating."),
)
_REVENUE = Column("revenue", "number", _DAILY, "Expected sales less purchases, before capital and O&M.", dense=True)
_GAIN = Column("gain", "number", _DAILY, "Revenue less capital and O&M, over the revenue with no PV.", dense=True)
_INVESTMENT = Column("investment", "number", "money", "The installed cost.")

FEEDER = Table(
    "sharing_feeder",
    "sharing/feeder.parquet",
    "Each bus and the line that feeds it. The slack is first, and a bus follows its parent.",
    (
        _BUS,
        Column("parent", "text", "", "The next bus towards the substation; null for the slack.", nullable=True),
        Column("role", "text", "", "prosumer, consumer, or junction for any other bus without demand."),
        Column("p_kw", "number", "kW", "Active load at the peak."),
        Column("q_kvar", "number", "kvar", "Reactive load at the peak."),
        Column("cap_kvar", "number", "kvar", "Reactive power that capacitors give in every hour."),
        Column("base_kv", "number", "kV", "The nominal voltage, line to line."),
        Column("set_pu", "number", "per unit", "The voltage that the slack holds.", nullable=True),
        Column("r_ohm", "number", "ohm", "The line's resistance, referred to this bus's voltage."),
        Column("x_ohm", "number", "ohm", "The line's reactance, likewise."),
        Column("max_a", "number", "A", "The line's own current limit.", nullable=True),
        Column("max_kw", "number", "kW", "The most PV that a prosumer's roofs hold.", nullable=True),
        Column("weight", "number", "", "How much a consumer cares about emissions.", nullable=True),
    ),
)
DAYS = Table(
    "sharing_days",
    "sharing/days.parquet",
    "The hours of trade of every day that has them all.",
    (_DAY, _HOUR, *_CONDITIONS),
)
LOADS = Table(
    "sharing_loads",
    "sharing/loads.parquet",
    "The load of each bus in the hours of `sharing_days`. Empty unless the study has `series.bus_loads`.",
    (_BUS, _DAY, _HOUR, Column("load_kw", "number", "kW", "Active load.", dense=True)),
)
SCENARIOS = Table(
    "sharing_scenarios",
    "sharing/scenarios.parquet",
    "The scenarios of each reduction, hour by hour.",
    (
        _REDUCTION,
        *_SCENARIO,
        Column("load_day", "text", "", "The day that its load is from."),
        Column("pv_day", "text", "", "The day that its PV is from."),
        Column("price_day", "text", "", "The day that its price is from."),
        *_CONDITIONS,
    ),
)
CURVE = Table(
    "sharing_curve",
    "sharing/curve.parquet",
    "The coalition's revenue at every number of panels, and its gain at the plan's cost.",
    (_REDUCTION, _SHARING, *_SIZE, _REVENUE, _GAIN),
)
SIZES = Table(
    "sharing_sizes",
    "sharing/sizes.parquet",
    "The best size at each panel cost, before the limits of roofs and feeder.",
    (
        _REDUCTION,
        _SHARING,
        Column("cost_per_w", "number", "money per W", "The installed cost."),
        *_SIZE,
        _INVESTMENT,
        _REVENUE,
        _GAIN,
        Column("gain_on_all_days", "number", _DAILY, "The gain of this size on every day, unreduced."),
        Column("regret", "number", _DAILY, "How much more the best size for all days gains on them."),
        Column("at_hosting_cap", "flag", "", "The size is the largest allowed, so a larger may be better."),
    ),
)
BREAK_EVEN = Table(
    "sharing_break_even",
    "sharing/break_even.parquet",
    "The panel cost above which no size pays.",
    (
        _REDUCTION,
        _SHARING,
        Column("cost_per_w", "number", "money per W", "Negative where even free panels do not pay their O&M."),
    ),
)
MPEC = Table(
    "sharing_mpec",
    "sharing/mpec.parquet",
    "The MPEC beside the scan, with sharing, on the same scenarios. Empty if it was not solved.",
    (
        Column("scenarios", "integer", "", "How many scenarios were used: all, or the sunniest."),
        Column("binaries", "integer", "", "The programme's binary variables."),
        Column("mpec_panels", "integer", "", "The MPEC's best number of panels."),
        Column("scan_panels", "integer", "", "The scan's."),
        Column("mpec_profit", "number", _DAILY, "The MPEC's revenue less capital and O&M."),
        Column("scan_profit", "number", _DAILY, "The scan's."),
    ),
)
PLAN = Table(
    "sharing_plan",
    "sharing/plan.parquet",
    "One row: the best size that can be placed, with sharing; what it earns on all days; and how good its placement "
    "is.",
    (
        Column("wanted_kw", "number", "kW", "The best size before the limits of roofs and feeder."),
        *_SIZE,
        Column("held_back_by", "text", "", "Why the wanted size was not placed.", nullable=True),
        _INVESTMENT,
        Column("revenue", "number", _DAILY, "Sales less purchases on all days, before capital and O&M."),
        Column("gain", "number", _DAILY, "Revenue less capital and O&M, over the revenue with no PV, on all days."),
        Column("gain_without_premium", "number", _DAILY, "The same panels' gain if no consumer pays above retail."),
        Column("shared_kwh", "number", _ENERGY, "What consumers buy from the coalition, on all days."),
        Column("price_per_kwh", "number", _PRICE, "The mean price that they pay for it.", nullable=True),
        Column("retail_per_kwh", "number", _PRICE, "What the grid would charge for the same kWh.", nullable=True),
        Column("consumers_bill_saving", "number", _DAILY, "The fall in all their bills; negative if they rise."),
        Column("revenue_on_scenarios", "number", _DAILY, "The revenue on the scenarios that the plan was made on."),
        Column("gain_on_scenarios", "number", _DAILY, "The gain on those scenarios."),
        Column(
            "loss_before_on_all_days_kwh",
            "number",
            _ENERGY,
            "Line losses on all days, with no PV; null if the voltage collapses.",
            nullable=True,
        ),
        Column("loss_on_all_days_kwh", "number", _ENERGY, "The same with the panels placed.", nullable=True),
        Column("loss_before_kwh", "number", _ENERGY, "Line losses in the scenarios' hours of trade, with no PV."),
        Column("loss_kwh", "number", _ENERGY, "The same with the panels placed, by exact power flow."),
        Column("loss_bound_kwh", "number", _ENERGY, "No placement of this size loses less: the relaxation's value."),
        Column("gap", "number", "fraction", "The loss less its bound, over the loss."),
        Column("cone_slack", "number", "per unit of feeder load, squared", "The largest slack in a relaxed cone."),
        Column(
            "status",
            "text",
            "",
            "optimal: the gap is at most 1e-4. within_gap: it is larger. inexact: the relaxation's answer is no real "
            "power flow, so the placement came from a local search.",
        ),
        Column("snapshots", "integer", "", "Distinct pairs of load and output, each checked by exact power flow."),
        Column("pooled", "flag", "", "The relaxation pooled alike snapshots, which widens the gap."),
        Column("hours_beyond_limits", "integer", "h", "Hours of the unreduced days in which a limit is broken."),
    ),
)
PLACEMENT = Table(
    "sharing_placement",
    "sharing/placement.parquet",
    "Each bus's panels, and its extremes over the plan's scenarios before and after them.",
    (
        _BUS,
        *_SIZE,
        *(
            column
            for suffix, when in (("_before", "with no PV"), ("", "with the panels"))
            for column in (
                Column(f"min{suffix}_pu", "number", "per unit", f"The lowest voltage {when}."),
                Column(f"max{suffix}_pu", "number", "per unit", f"The highest voltage {when}."),
                Column(f"current{suffix}_a", "number", "A", f"The most current on the line that feeds it, {when}."),
            )
        ),
    ),
)
DISPATCH = Table(
    "sharing_dispatch",
    "sharing/dispatch.parquet",
    "The plan's price and the use of its output, in each hour of each scenario.",
    (
        *_SCENARIO,
        _WHOLESALE,
        Column("retail_per_kwh", "number", _PRICE, "What the grid charges."),
        Column("export_per_kwh", "number", _PRICE, "What the grid pays."),
        Column("price_per_kwh", "number", _PRICE, "What the coalition charges; null if it sells none.", nullable=True),
        Column("lowest_weight", "number", "", "Consumers of this weight or more buy.", nullable=True),
        Column("buyers", "integer", "", "How many consumers buy."),
        Column("own_use_kw", "number", "kW", "Output that the prosumers use."),
        Column("shared_kw", "number", "kW", "Output sold to consumers."),
        Column("exported_kw", "number", "kW", "Output sold to the grid."),
        Column("curtailed_kw", "number", "kW", "Output given up because the grid's price for it is negative."),
        Column("imported_kw", "number", "kW", "What the prosumers buy from the grid."),
        Column("revenue", "number", "money", "The coalition's sales less its purchases, fee and network charges."),
    ),
)
HOURS = Table(
    "sharing_hours",
    "sharing/hours.parquet",
    "The plan's price and the use of its output, in each hour of all days.",
    (_DAY, *DISPATCH.columns[2:]),
)
PURCHASES = Table(
    "sharing_purchases",
    "sharing/purchases.parquet",
    "What each consumer buys from the coalition in each hour of the day, as a mean over all days.",
    (
        _BUS,
        _HOUR,
        Column("demand_kw", "number", "kW", "Its mean demand."),
        Column("bought_kw", "number", "kW", "The part bought from the coalition."),
    ),
)
CONSUMERS = Table(
    "sharing_consumers",
    "sharing/consumers.parquet",
    "What the plan is worth to each consumer, in the hours of trade of all days.",
    (
        _BUS,
        Column("weight", "number", "", "How much it cares about emissions."),
        Column("demand_kwh", "number", _ENERGY, "Its mean demand."),
        Column("bought_kwh", "number", _ENERGY, "The part bought from the coalition."),
        Column("paid", "number", _DAILY, "What it pays the coalition for that."),
        Column("bill_saving", "number", _DAILY, "The fall in its bill; negative where it pays more than retail."),
        Column("benefit", "number", _DAILY, "What it was willing to pay, less what it paid. Never negative."),
    ),
)
PROSUMERS = Table(
    "sharing_prosumers",
    "sharing/prosumers.parquet",
    "What the plan is worth to each prosumer on all days, if it pays for the panels on its own roofs.",
    (
        _BUS,
        *_SIZE,
        Column("outlay", "number", "money", "Their installed cost."),
        Column("output_kwh", "number", "kWh a year", "Their output in the hours of trade, before any curtailment."),
        Column("own_use_kwh", "number", "kWh a year", "The part that it uses itself."),
        Column("bill_saving", "number", _YEARLY, "What that part would cost from the grid."),
        Column("sales", "number", _YEARLY, "What the rest earns from other prosumers, consumers and the grid."),
        Column("saving", "number", _YEARLY, "Both together, less O&M."),
        Column(
            "payback_years",
            "number",
            "years",
            "Outlay over saving, undiscounted; null if it saves nothing.",
            nullable=True,
        ),
        Column("npv", "number", "money", "The present value of the saving over the panels' life, less the outlay."),
    ),
)

SIZING = (CURVE, SIZES, BREAK_EVEN)
TRADE = (DISPATCH, HOURS, PURCHASES, CONSUMERS, PROSUMERS)
TABLES = (FEEDER, DAYS, LOADS, SCENARIOS, *SIZING, MPEC, PLAN, PLACEMENT, *TRADE)
