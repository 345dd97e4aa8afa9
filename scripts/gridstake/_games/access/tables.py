"""The results of the comparison of access rules."""

from dataclasses import replace

from gridstake._core.table import WORK, Column, Table, spread
from gridstake._games.access.study import Access
from gridstake._sampling.tables import REALISATION
from gridstake._series.tables import QUALITY as SITE_QUALITY
from gridstake._series.tables import TIME

_WEATHER = (
    Column("sampler", "text", "", "`blocks` or `historic` on wind files; `mixture` or `copula` on Weibull wind."),
    Column("correlation", "number", "", "The correlation aimed at; null on wind files.", nullable=True),
)
_CASE = (*_WEATHER, Column("access_rule", "text", "", "`lifo`, `rota`, `pro_rata` or `frr`."))
_PLACE = Column("place", "integer", "", "The generator's place in the order of connection, from 1.")
_NAME = Column("generator", "text", "", "The generator's name.")
_GENERATOR = (_PLACE, _NAME, Column("capacity_mw", "number", "MW", "Its rated capacity."))
_ENERGY = (
    Column("generated_mwh", "number", "MWh a year", "Output before curtailment."),
    Column("curtailed_mwh", "number", "MWh a year", "Output lost."),
)
_EVENTS = Column("events", "number", "hours a year", "Hours in which the generator is curtailed.")
_LOSS = (
    Column("curtailed_share", "number", "fraction", "Output lost over output; 0 where there is none."),
    Column("lost_revenue", "number", "money a year", "Output lost, at the price that its generator is paid."),
    Column("uncurtailed_capacity_factor", "number", "fraction", "Mean output over capacity, before curtailment."),
    Column("capacity_factor", "number", "fraction", "The same after it."),
)
_WIND = (
    Column("mean_wind_ms", "number", "m/s", "Mean wind at the hub."),
    Column("sd_wind_ms", "number", "m/s", "Its standard deviation."),
    Column(
        "correlation_reached",
        "number",
        "",
        "Pearson's correlation with the first generator's wind; null if either never varies.",
        nullable=True,
    ),
)
_PERIOD = (
    Column("period", "text", "", "`month` or `hour`."),
    Column("number", "integer", "", "The month, 1 to 12, or the UTC hour of the day, 0 to 23."),
)
_LIMIT = (TIME, Column("limit_mw", "number", "MW", "The most that the network takes."))

OUTCOMES = Table(
    "access_outcomes",
    "access/outcomes.parquet",
    "What each generator loses under each rule in each realisation.",
    (*_CASE, REALISATION, *_GENERATOR, *_ENERGY, *_LOSS, _EVENTS),
)
BANDS = Table(
    "access_bands",
    "access/bands.parquet",
    "Each number in `access_outcomes`, over the realisations.",
    (*_CASE, *_GENERATOR, Column("quantity", "text", "", "A column of `access_outcomes`."), *spread("the quantity's")),
)
FAIRNESS = Table(
    "access_fairness",
    "access/fairness.parquet",
    "How fair and how disruptive each rule is in each realisation, and what all the generators lose together.",
    (
        *_CASE,
        REALISATION,
        *_ENERGY,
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
    (*_CASE, Column("quantity", "text", "", "A column of `access_fairness`."), *spread("the quantity's")),
)
TIMING = Table(
    "access_timing",
    "access/timing.parquet",
    "Each generator's lost energy in each month and hour of day, scaled to its length in a common year. One with "
    "little or no data has no row. For Weibull wind, at the highest correlation.",
    (*_CASE, *_GENERATOR, *_PERIOD, *spread("MWh a year")),
)
WINDS = Table(
    "access_winds",
    "access/winds.parquet",
    "The wind that each generator met, averaged over the realisations.",
    (*_WEATHER, *_GENERATOR, *_WIND),
)
HOURLY = Table(
    "access_hourly",
    "access/hourly.parquet",
    "Each generator's wind from its files, in the hours that have wind for all and a limit.",
    (
        _NAME,
        replace(TIME, dense=True),
        Column("hub_wind_ms", "number", "m/s", "Wind at the hub."),
        Column("output", "number", "fraction", "Output over rated capacity, before curtailment."),
        Column("filled", "flag", "", "The wind is interpolated."),
    ),
)
LIMITS = Table("access_limits", "access/limits.parquet", "The limit in each hour of `access_hourly`.", _LIMIT)
QUALITY = Table(
    "access_quality",
    "access/quality.parquet",
    "What became of every row and hour of the comparison's files, by source and year.",
    (Column("source", "text", "", "`wind of` and a generator's name, or `demand`."), *SITE_QUALITY.columns[1:]),
)
SUMMARIES = (OUTCOMES, BANDS, FAIRNESS, FAIRNESS_BANDS, TIMING, WINDS)
RECORD = (HOURLY, LIMITS, QUALITY)
TABLES = (*SUMMARIES, *RECORD)

CALENDAR = Table("calendar", f"{WORK}/access/calendar.parquet", "The hours that Weibull wind is drawn for.", _LIMIT)
DRAWN_LOSSES = Table(
    "drawn_losses",
    f"{WORK}/access/drawn_losses/**/*.parquet",
    "Energy and events, with no money, for some realisations.",
    (*_CASE, REALISATION, _PLACE, *_ENERGY, _EVENTS),
)
DRAWN_TIMING = Table(
    "drawn_timing",
    f"{WORK}/access/drawn_timing/**/*.parquet",
    "When the energy is lost, for some realisations.",
    (*_CASE, REALISATION, _PLACE, *_PERIOD, _ENERGY[1]),
)
DRAWN_WINDS = Table(
    "drawn_winds",
    f"{WORK}/access/drawn_winds/**/*.parquet",
    "The wind that each generator met, for some realisations.",
    (*_WEATHER, REALISATION, _PLACE, *_WIND),
)
DRAWN = (DRAWN_LOSSES, DRAWN_TIMING, DRAWN_WINDS)


def targets(access: Access) -> tuple[Table, ...]:
    return TABLES if access.has_files else SUMMARIES
