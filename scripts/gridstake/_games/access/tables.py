"""The results of the comparison of access rules."""

from dataclasses import replace

from gridstake._core.table import Column, Table, spread
from gridstake._sampling.tables import REALISATION
from gridstake._series.tables import QUALITY as SITE_QUALITY
from gridstake._series.tables import TIME

OVER_EXPORT = "export_mw"
"""The cause of a cut that is for a generator's own connection."""
WEATHER = (
    Column("sampler", "text", "", "The sampler of the record; or `mixture` or `copula` on Weibull wind."),
    Column("correlation", "number", "", "The correlation aimed at; null on the record.", nullable=True),
)
CASE = (*WEATHER, Column("access_rule", "text", "", "`lifo`, `rota`, `pro_rata` or `frr`."))
PLACE = Column("place", "integer", "", "The generator's place in the order of connection, from 1.")
_NAME = Column("generator", "text", "", "The generator's name.")
_GENERATOR = (PLACE, _NAME, Column("capacity_mw", "number", "MW", "Its rated capacity."))
ENERGY = (
    Column("generated_mwh", "number", "MWh a year", "Output before curtailment."),
    Column(
        "curtailed_mwh", "number", "MWh a year", "Output cut, for the network or for `export_mw`, before any battery."
    ),
)
EVENTS = Column("events", "number", "hours a year", "Hours in which the generator is curtailed.")
RECOVERED = Column("recovered_mwh", "number", "MWh a year", "What its battery gives out, less delivery held back.")
BATTERY_EARNING = Column(
    "battery_earning_mwh", "number", "MWh a year", "What its battery adds, with each hour weighted by its price."
)
LOST_ACCESS = Column(
    "lost_access_hours",
    "number",
    "hours a year",
    "Over the hours in which it is cut, the sum of 1 - delivery / the connection's MW.",
)
BUILT = Column("built", "flag", "", "It is built in this realisation. If not, all its figures are 0.")
CONSTRAINT = Column("constraint", "text", "", "The constraint's name; `limit` or `demand` where there is no list.")
STRESS = (
    Column("binding_hours", "number", "hours a year", "Hours in which it is over its limit when its turn comes."),
    Column("unrelieved_hours", "number", "hours a year", "Hours in which it is still over after every cut."),
    Column("worst_overload_mw", "number", "MW", "The largest overload that is left after every cut."),
)
MONTH_AND_HOUR = (Column("month", "integer", "", "1 to 12."), Column("hour", "integer", "UTC", "0 to 23."))
DESIGN = (
    Column("capacity_mw", "number", "MW", "The candidate's capacity."),
    Column("beside_mw", "number", "MW", "That of the plant beside it."),
    Column("battery_mwh", "number", "MWh", "The size of its battery."),
    Column("battery_mw", "number", "MW", "That battery's power."),
    PLACE,
)
_CYCLES = Column("battery_cycles", "number", "a year", "What its battery gives out, over what it gives from full.")
_LOSS = (
    Column("curtailed_share", "number", "fraction", "Output lost over output; 0 where there is none."),
    Column("lost_revenue", "number", "money a year", "Output cut, at each hour's price, less what a battery earns."),
    Column(
        "uncurtailed_capacity_factor", "number", "fraction", "Mean output over both plants' MW, before curtailment."
    ),
    Column("capacity_factor", "number", "fraction", "The same after it, with what a battery gives out."),
)
WIND = (
    Column("mean_wind_ms", "number", "m/s", "Mean wind at the hub."),
    Column("sd_wind_ms", "number", "m/s", "Its standard deviation."),
    Column(
        "correlation_reached",
        "number",
        "",
        "Pearson's correlation with the first such generator's wind; null if either never varies.",
        nullable=True,
    ),
)
PERIOD = (
    Column("period", "text", "", "`month` or `hour`."),
    Column("number", "integer", "", "The month, 1 to 12, or the UTC hour of the day, 0 to 23."),
)
_LIMIT = (TIME, Column("limit_mw", "number", "MW", "The most that the network takes."))

OUTCOMES = Table(
    "access_outcomes",
    "access/outcomes.parquet",
    "What each generator loses under each rule in each realisation.",
    (
        *CASE,
        REALISATION,
        *_GENERATOR,
        *ENERGY,
        *_LOSS,
        EVENTS,
        RECOVERED,
        Column("recovered_revenue", "number", "money a year", "What that earns."),
        BUILT,
        LOST_ACCESS,
        BATTERY_EARNING,
        _CYCLES,
    ),
)
BANDS = Table(
    "access_bands",
    "access/bands.parquet",
    "Each number in `access_outcomes`, over the realisations in which the generator is built.",
    (*CASE, *_GENERATOR, Column("quantity", "text", "", "A column of `access_outcomes`."), *spread("the quantity's")),
)
FAIRNESS = Table(
    "access_fairness",
    "access/fairness.parquet",
    "How fair and how disruptive each rule is in each realisation, and what all the built generators lose together.",
    (
        *CASE,
        REALISATION,
        *ENERGY,
        *_LOSS,
        Column("mean_capacity_factor", "number", "fraction", "The generators' mean, small and large counting alike."),
        Column(
            "capacity_factor_variance",
            "number",
            "",
            "The paper's measure of unfairness: the population variance of the generators' capacity factors.",
        ),
        Column(
            "curtailed_share_gap",
            "number",
            "fraction",
            "The largest share of output that a generator loses, less the smallest.",
        ),
        Column("events_per_generator", "number", "hours a year", "The mean of the generators' events."),
    ),
)
FAIRNESS_BANDS = Table(
    "access_fairness_bands",
    "access/fairness_bands.parquet",
    "Each number in `access_fairness`, over the realisations.",
    (*CASE, Column("quantity", "text", "", "A column of `access_fairness`."), *spread("the quantity's")),
)
TIMING = Table(
    "access_timing",
    "access/timing.parquet",
    "Each generator's lost energy in each month and hour of day, scaled to its length in a common year. One with "
    "little or no data has no row. For Weibull wind, at the highest correlation.",
    (*CASE, *_GENERATOR, *PERIOD, *spread("MWh a year")),
)
WINDS = Table(
    "access_winds",
    "access/winds.parquet",
    "The wind that each generator at a wind site met, averaged over the realisations.",
    (*WEATHER, *_GENERATOR, *WIND),
)
HOURLY = Table(
    "access_hourly",
    "access/hourly.parquet",
    "Each generator's own `wind`, in the hours that have wind for all and a limit.",
    (
        _NAME,
        replace(TIME, dense=True),
        Column("hub_wind_ms", "number", "m/s", "Wind at the hub."),
        Column("output", "number", "fraction", "Output over rated capacity, before curtailment."),
        Column("filled", "flag", "", "The wind is interpolated."),
    ),
)
LIMITS = Table(
    "access_limits", "access/limits.parquet", "`limit_mw` or `demand` in each hour that the game uses.", _LIMIT
)
QUALITY = Table(
    "access_quality",
    "access/quality.parquet",
    "What became of every row and hour of the comparison's files, by source and year.",
    (Column("source", "text", "", "`wind of` and a generator's name, or `demand`."), *SITE_QUALITY.columns[1:]),
)
CONSTRAINTS = Table(
    "access_constraints",
    "access/constraints.parquet",
    "How often each constraint binds, in either direction. For Weibull wind, at the highest correlation.",
    (*CASE, REALISATION, CONSTRAINT, *STRESS),
)
CAUSES = Table(
    "access_causes",
    "access/causes.parquet",
    "What each generator loses for each constraint: the mean over the realisations in which it is built. A pair with "
    "no loss has no row. Output above the generator's own `export_mw` has that as its constraint.",
    (*CASE, PLACE, _NAME, CONSTRAINT, ENERGY[1]),
)
MONTH_HOUR = Table(
    "access_month_hour",
    "access/month_hour.parquet",
    "What the candidate loses in each hour of the day in each month, or else what all the generators lose: the mean "
    "over the realisations.",
    (*CASE, *MONTH_AND_HOUR, ENERGY[1]),
)
CANDIDATE = Table(
    "access_candidate",
    "access/candidate.parquet",
    "The candidate's outcome in each design, over the realisations; or, if its battery trades, over the first 40 years "
    "of them. The report's figures are those of `access_designs`.",
    (
        *CASE,
        *DESIGN,
        Column(
            "quantity",
            "text",
            "",
            "`curtailed_share`, `curtailed_mwh`, `recovered_mwh`, `lost_revenue` or `lost_access_hours`, as in "
            "`access_outcomes`; `delivered_mwh`, with the battery's; or `net_curtailed_share`, after the battery.",
        ),
        *spread("the quantity's"),
    ),
)
RISK = Table(
    "access_risk",
    "access/risk.parquet",
    "The candidate's yearly mean over the years to come, by the risk method.",
    (
        CASE[2],
        Column("queue", "text", "", "`all_built`; or `as_likely`, where each generator has its chance of being built."),
        Column("years", "integer", "years", "How many years the mean is over."),
        Column(
            "quantity",
            "text",
            "",
            "`curtailed_mwh`, `curtailed_share`, `delivered_mwh`, `lost_revenue` or `lost_access_hours`.",
        ),
        Column("record_years", "integer", "years", "The whole years of record that it rests on."),
        Column("mean", "number", "the quantity's", "The mean of those years; with `costs`, of the whole record."),
        Column("p10", "number", "the quantity's", "There is one chance in ten of less."),
        Column("p50", "number", "the quantity's", "The median."),
        Column("p90", "number", "the quantity's", "There is one chance in ten of more."),
    ),
)
_CONNECTION = Column("connection", "text", "", "`offered`; or `firm`, with nothing cut for the network.")
_DELIVERED = Column("delivered_mwh", "number", "MWh a year", "Output less cuts, with what its battery adds.")
_EARNING = Column("earning_mwh", "number", "MWh a year", "The same, with each hour weighted by its price.")
DESIGN_ENERGY = (
    *ENERGY,
    Column("over_export_mwh", "number", "MWh a year", "The part of that which is above `export_mw`."),
    RECOVERED,
    _DELIVERED,
    _EARNING,
    Column("unpaid_mwh", "number", "MWh a year", "Delivered in hours whose price is 0 or less."),
    Column("curtailed_earning_mwh", "number", "MWh a year", "Output cut, with each hour weighted by its price."),
    BATTERY_EARNING,
    _CYCLES,
    EVENTS,
    LOST_ACCESS,
)
YEARS = Table(
    "access_years",
    "access/years/*.parquet",
    "The candidate's energy in each design, over the whole record and in each whole year of it, for each way in which "
    "the queue may be built. It holds no money, and is all that `gridstake ask` reads.",
    (
        replace(CASE[2], meaning="The rule. Null for a firm connection, where it makes no difference.", nullable=True),
        Column("queue", "integer", "", "Numbers the way of building the queue. In 0, everyone is built."),
        Column("chance", "number", "fraction", "How likely that way is."),
        Column("weather", "text", "", "`record`; `actual`, for one year; or `better`, for it with more wind and sun."),
        Column("year", "integer", "", "The year in which it starts. Null for the whole record.", nullable=True),
        *DESIGN,
        *DESIGN_ENERGY,
    ),
)
DESIGNS = Table(
    "access_designs",
    "access/designs.parquet",
    "What the candidate can expect in each design, as offered: the mean of `access_risk`, with the queue as likely.",
    (CASE[2], *DESIGN, *DESIGN_ENERGY, *_LOSS[:2]),
)
VALUE = Table(
    "access_value",
    "access/value.parquet",
    "What each design is worth, on the record's sums and over the ways in which the queue may be built.",
    (
        CASE[2],
        _CONNECTION,
        *DESIGN,
        _DELIVERED,
        _EARNING,
        Column("outlay", "number", "money", "What is paid at the start."),
        Column("npv", "number", "money", "The project's NPV, after any tax."),
        Column("irr", "number", "fraction a year", "Its nominal IRR. Null if no rate repays it.", nullable=True),
        Column("npv_p10", "number", "money", "One chance in ten of less. Null with no whole year.", nullable=True),
        Column("npv_p90", "number", "money", "One chance in ten of more.", nullable=True),
        Column("chance_of_loss", "number", "fraction", "The chance of an NPV below 0.", nullable=True),
        Column("break_even_price", "number", "money per MWh", "The level real price for an NPV of 0.", nullable=True),
    ),
)
COMPARISON = (OUTCOMES, BANDS, FAIRNESS, FAIRNESS_BANDS, TIMING, WINDS)
CONNECTION = (CONSTRAINTS, CAUSES, MONTH_HOUR)
DECISION = (RISK, DESIGNS, VALUE)
TABLES = (*COMPARISON, HOURLY, LIMITS, QUALITY, *CONNECTION, CANDIDATE, YEARS, *DECISION)
