"""The results of the comparison of access rules."""

from dataclasses import replace

from gridstake._core.table import Column, Table, spread
from gridstake._sampling.tables import REALISATION
from gridstake._series.tables import QUALITY as SITE_QUALITY
from gridstake._series.tables import TIME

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
    Column("curtailed_mwh", "number", "MWh a year", "Output cut, before any battery."),
)
EVENTS = Column("events", "number", "hours a year", "Hours in which the generator is curtailed.")
RECOVERED = Column("recovered_mwh", "number", "MWh a year", "What its battery gives out.")
LOST_ACCESS = Column(
    "lost_access_hours",
    "number",
    "hours a year",
    "Over the hours in which it is cut, the sum of (capacity - delivery) / capacity.",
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
    Column("battery_mwh", "number", "MWh", "The size of its battery."),
    Column("battery_mw", "number", "MW", "That battery's power."),
    PLACE,
)
_LOSS = (
    Column("curtailed_share", "number", "fraction", "Output lost over output; 0 where there is none."),
    Column("lost_revenue", "number", "money a year", "Output cut, at each hour's price, less what a battery earns."),
    Column("uncurtailed_capacity_factor", "number", "fraction", "Mean output over capacity, before curtailment."),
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
    "no loss has no row.",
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
    "The candidate's outcome in each design, over the realisations.",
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
        Column("mean", "number", "the quantity's", "The mean of those years."),
        Column("p10", "number", "the quantity's", "There is one chance in ten of less."),
        Column("p50", "number", "the quantity's", "The median."),
        Column("p90", "number", "the quantity's", "There is one chance in ten of more."),
    ),
)
COMPARISON = (OUTCOMES, BANDS, FAIRNESS, FAIRNESS_BANDS, TIMING, WINDS)
CONNECTION = (CONSTRAINTS, CAUSES, MONTH_HOUR)
TABLES = (*COMPARISON, HOURLY, LIMITS, QUALITY, *CONNECTION, CANDIDATE, RISK)
