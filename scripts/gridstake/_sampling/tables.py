"""Realisations, how well they match the record, and the weather risk at each site."""

from gridstake._core.table import WORK, Column, Table
from gridstake._series.tables import WEATHER

SAMPLER = Column("sampler", "text", "", "`gibbs`, `blocks` or `historic`.")
REALISATION = Column("realisation", "integer", "", "The number of the realisation, from 0.", patterned=True)
_SERIES = Column("series", "text", "", "A sampler, or `record` for the hourly record itself.")
_VARIABLE = Column(
    "variable", "text", "", "`leader_wind_kn` or `leader_output`, the same for the follower, or `demand_mw`."
)
_ITS_UNIT = "the variable's"

SAMPLES = Table(
    "samples",
    "samples/**/*.parquet",
    "Every hour of every realisation of two wind sites, after burn-in.",
    (
        SAMPLER,
        REALISATION,
        Column("step", "integer", "h", "The place of the hour in its realisation, from 0.", dense=True),
        *WEATHER,
        Column("time", "time", "UTC", "The real hour taken; null under Gibbs.", nullable=True),
    ),
)
DIAGNOSTICS = Table(
    "diagnostics",
    "sampling/diagnostics.parquet",
    "Whether each sampler ran long enough, and whether it matches the record.",
    (
        _SERIES,
        _VARIABLE,
        Column("mean", "number", _ITS_UNIT, "Mean over all hours."),
        Column("sd", "number", _ITS_UNIT, "Standard deviation over all hours."),
        Column("distance", "number", "fraction", "Largest gap to the record's cumulative distribution."),
        Column("site_correlation", "number", "", "Correlation between the two sites' wind.", nullable=True),
        Column("split_r_hat", "number", "", "Near 1 when half-chains agree.", nullable=True),
        Column("effective_samples", "number", "h", "Independent hours per realisation.", nullable=True),
    ),
)
AUTOCORRELATION = Table(
    "autocorrelation",
    "sampling/autocorrelation.parquet",
    "How much one hour resembles a later one.",
    (
        _SERIES,
        _VARIABLE,
        Column("lag_hours", "integer", "h", "The distance between the two hours."),
        Column("autocorrelation", "number", "", "Null for a constant.", nullable=True),
    ),
)
DISTRIBUTIONS = Table(
    "distributions",
    "sampling/distributions.parquet",
    "Histograms of each sampler and of the record, on the same bins.",
    (
        _SERIES,
        _VARIABLE,
        Column("low", "number", _ITS_UNIT, "The start of the bin."),
        Column("high", "number", _ITS_UNIT, "Its end."),
        Column("share", "number", "fraction", "The share of hours in it."),
    ),
)
CONVERGENCE = Table(
    "convergence",
    "sampling/convergence.parquet",
    "The mean of a Gibbs chain over many chains: Tables I and II of the Gibbs paper.",
    (
        Column("varied", "text", "", "`samples` (Table I) or `realisations` (Table II)."),
        Column("samples", "integer", "h", "The length of each chain, burn-in included."),
        Column("realisations", "integer", "", "The number of chains."),
        _VARIABLE,
        Column("record_mean", "number", _ITS_UNIT, "The mean of the record."),
        Column("mean", "number", _ITS_UNIT, "The mean of the chains' means."),
        Column("sd_of_mean", "number", _ITS_UNIT, "Their standard deviation."),
        Column("confidence_width", "number", _ITS_UNIT, "The width of the 95% interval: 2 t sd / sqrt(N)."),
        Column("largest_error", "number", "fraction", "Of a chain's mean from the record's.", nullable=True),
    ),
)
TABLES = (SAMPLES, DIAGNOSTICS, AUTOCORRELATION, DISTRIBUTIONS, CONVERGENCE)

_SITE = Column("site", "text", "", "The site's name.")
SITE_RISK = Table(
    "risk_sites",
    "risk/sites.parquet",
    "Each site's net capacity factor over the years to come, before curtailment, with weather and `risk.energy`.",
    (
        _SITE,
        Column("years", "number", "years", "The horizon."),
        Column("record_years", "integer", "years", "The whole years in the site's record."),
        Column("mean", "number", "fraction", "The mean of those years."),
        Column("p10", "number", "fraction", "The low end: a one in ten chance of less. Lenders call this P90."),
        Column("p50", "number", "fraction", "The median."),
        Column("p90", "number", "fraction", "The high end: a one in ten chance of more."),
        Column("p01", "number", "fraction", "A one in a hundred chance of less. Lenders call this P99."),
    ),
)
SITE_YEARS = Table(
    "risk_years",
    "risk/years.parquet",
    "Each site's capacity factor in each whole year of its record.",
    (
        _SITE,
        Column("year", "integer", "", "The year in which the twelve months start."),
        Column("hours", "integer", "h", "The hours that have a value."),
        Column("capacity_factor", "number", "fraction", "Mean output per MW."),
    ),
)
BACKTEST = Table(
    "risk_backtest",
    "risk/backtest.parquet",
    "How often a band made from some years of a site's record held the mean of the years that followed.",
    (
        _SITE,
        Column("fit_years", "integer", "years", "The years that each band was made from."),
        Column("test_years", "integer", "years", "The years that followed."),
        Column("cases", "integer", "", "The starting years tried. They overlap, so they are not independent."),
        Column("covered", "number", "fraction", "The share of cases inside P10 to P90. The aim is 0.8."),
        Column("cases_covered", "integer", "", "The number of those cases."),
    ),
)
RISK_TABLES = (SITE_RISK, SITE_YEARS, BACKTEST)

CHAIN_MEANS = Table(
    "chain_means",
    f"{WORK}/chain_means/*.parquet",
    "The mean of each chain that the convergence study draws.",
    (Column("samples", "integer", "h", "The length of the chain."), REALISATION, *WEATHER),
)
