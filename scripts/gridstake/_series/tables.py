"""The hourly record, and what is known of its quality."""

from dataclasses import replace

from gridstake._core.table import WORK, Column, Table

TIME = Column("time", "time", "UTC", "The start of the hour.")
WEATHER = (
    Column("leader_wind_kn", "number", "kn", "Wind at the leader's anemometer."),
    Column("follower_wind_kn", "number", "kn", "Wind at the follower's anemometer."),
    Column("demand_mw", "number", "MW", "Demand, after shaping and scaling."),
)
CAUSES = {
    "other_station": "of another station. Their year is not read, so they stand in a row with no year",
    "not_data": "that are notes, totals or repeated headers; also in the row with no year",
    "not_hourly": "that cover more than an hour, or fall between the hours of an hourly series",
    "forecast": "that are forecasts",
    "no_value": "with no value",
    "suspect": "that the publisher marks as suspect",
    "impossible": "with an absurd value, such as a negative speed",
    "clock_change": "at a local time that a clock change skips or repeats",
    "superseded": "that a quality-controlled version or a later edition replaces",
    "repeated": "that repeat a time already counted",
}
"""Why a row of an input file is not used."""

_SOURCE = Column("source", "text", "", "A site's name, `demand` or `price`.")
_YEAR = Column("year", "integer", "", "The year of the UTC hour.", nullable=True)
_ROWS = (
    Column("rows_read", "integer", "rows", "Rows in the files: those used and those dropped."),
    Column("rows_used", "integer", "rows", "Rows that went into an hourly value."),
    *(Column(f"dropped_{cause}", "integer", "rows", f"Rows {rows}.") for cause, rows in CAUSES.items()),
)
_SLOT = (
    Column("season", "text", "", "`spring` is March to May, and so on."),
    Column("hour", "integer", "UTC", "The hour of the day, 0 to 23."),
)
_SITE = Column("site", "text", "", "The site's name.")

_SERIES = Column("series", "text", "", "A site's name, `demand`, `price`, or a series that a game's section adds.")
_FACTS = (
    Column("format", "text", "", "The format that the files were recognised as."),
    Column("column", "text", "", "The column that was read.", nullable=True),
    Column("unit", "text", "", "Its unit in the files.", nullable=True),
    Column("height_m", "number", "m", "For wind, the height that it was taken to be measured at.", nullable=True),
    Column("height_from", "text", "", "`the file`, `the study`, `the format's standard` or `assumed`.", nullable=True),
    Column("timezone", "text", "", "The clock of the files' stamps.", nullable=True),
    Column(
        "stamps", "text", "", "Whether a stamp is the `start` or `end` of its interval, or an `instant`.", nullable=True
    ),
    Column("typical_year", "flag", "", "It is one typical year, not a real one."),
    Column("modelled", "flag", "", "It comes from a model, not a measurement."),
    Column("credit", "text", "", "The publisher's credit and terms.", nullable=True),
)

RECORD = Table(
    "record",
    "inputs/record.parquet",
    "Every series that the study reads, hour by hour. A missing hour has no row.",
    (
        replace(TIME, dense=True),
        _SERIES,
        Column(
            "quantity",
            "text",
            "",
            "`output` (per MW, for every site), `wind_kn`, `demand_mw` (shaped and scaled), `price_per_mwh`, "
            "`flow_mw`, the `weight` of a price profile, or `as_read` for a `local` series, in its file's unit. Output "
            "is net, and wind is after `long_term` and `mean_speed_ms`.",
        ),
        Column("value", "number", "the quantity's", "Its mean over the hour."),
        Column("filled", "flag", "", "The value is interpolated."),
    ),
)
SERIES = Table(
    "series",
    "inputs/series.parquet",
    "How each series of the record was read.",
    (
        _SERIES,
        Column(
            "kind",
            "text",
            "",
            "`wind`, `solar`, `output`, `demand`, `price`, `flow`, a site's `long_term` or `metered`, or `local` for "
            "a series of `sharing` or `leasing`.",
        ),
        *_FACTS,
        Column("first", "time", "UTC", "The first hour in the files."),
        Column("last", "time", "UTC", "The last."),
        Column("hours", "integer", "h", "Hours with a measured value."),
    ),
)
HOURLY = Table(
    "hourly",
    "inputs/hourly.parquet",
    "The hours of `record` that have wind at both sites of a two-site game, and a demand.",
    (
        TIME,
        *WEATHER,
        Column("leader_filled", "flag", "", "The leader's wind is interpolated."),
        Column("follower_filled", "flag", "", "The follower's wind is interpolated."),
    ),
)
QUALITY = Table(
    "quality",
    "inputs/quality.parquet",
    "What became of every row and hour, by source and year.",
    (
        _SOURCE,
        _YEAR,
        *_ROWS,
        Column("hours_observed", "integer", "h", "Hours with a measured value."),
        Column("hours_filled", "integer", "h", "Hours interpolated."),
        Column("hours_missing", "integer", "h", "Hours still missing, between the source's first and last."),
    ),
)
FITS = Table(
    "fits",
    "inputs/fits.parquet",
    "Distributions fitted to each site, season and hour. They describe the record; no game uses them.",
    (
        _SITE,
        *_SLOT,
        Column("hours", "integer", "h", "Hours of record."),
        Column("calm_share", "number", "fraction", "Hours of 0 kn, which the Weibull fit leaves out."),
        Column("mean_wind_kn", "number", "kn", "Mean wind at the anemometer."),
        Column("weibull_shape", "number", "", "By maximum likelihood; null with too few hours.", nullable=True),
        Column("weibull_scale_kn", "number", "kn", "Its scale.", nullable=True),
        Column("mean_output", "number", "fraction", "Mean output over rated power."),
        Column("beta_a", "number", "", "The first shape of output's beta, by moments.", nullable=True),
        Column("beta_b", "number", "", "The second.", nullable=True),
    ),
)
POWER_CURVES = Table(
    "power_curves",
    "inputs/power_curves.parquet",
    "Each site's net output at every speed that its record can have, up to its highest.",
    (
        _SITE,
        Column("wind_kn", "number", "kn", "Wind at the anemometer."),
        Column("hub_wind_ms", "number", "m/s", "Wind at the hub."),
        Column("output", "number", "fraction", "Over rated power; the mean of a meter's maps, if it has several."),
    ),
)
YIELD = Table(
    "yield",
    "inputs/yield.parquet",
    "Each site's capacity factor after each step from gross to net, in order.",
    (
        _SITE,
        Column("step", "text", "", "`gross`; each key or loss that the site uses, by its name; and `net`."),
        Column(
            "capacity_factor", "number", "fraction", "Mean output per MW over the site's record, before curtailment."
        ),
        Column("peak_share", "number", "fraction", "The share of energy above 70% of the rating."),
    ),
)
CALIBRATION = Table(
    "calibration",
    "inputs/calibration.parquet",
    "How each `long_term` and `metered` match did when fitted on part of its overlap and judged on the rest.",
    (
        _SITE,
        Column("method", "text", "", "`long_term` or `metered`."),
        Column("overlap_hours", "integer", "h", "Hours in which both series were observed."),
        Column("correlation", "number", "", "Between the two, over those hours."),
        Column("energy_error", "number", "fraction", "In the held-out hours; above 0 is too much.", nullable=True),
        Column("peak_error", "number", "fraction", "The same for the share above 70% of the rating.", nullable=True),
        Column(
            "energy_error_before",
            "number",
            "fraction",
            "Without the match: from the site's own fitted hours for `long_term`, or one turbine for `metered`.",
            nullable=True,
        ),
        Column("peak_error_before", "number", "fraction", "Likewise.", nullable=True),
        Column("held_out_hours", "integer", "h", "The hours that it was judged on."),
        Column("split", "text", "", "`none`, or what has maps of its own: `time of day`, `season` or both."),
    ),
)
TABLES = (RECORD, SERIES, HOURLY, QUALITY, FITS, POWER_CURVES, YIELD, CALIBRATION)

ALL_CURVES = Table(
    "all_curves",
    f"{WORK}/inputs/curves.parquet",
    "As `power_curves`, over each site's own hours.",
    POWER_CURVES.columns,
)
ALL_QUALITY = Table(
    "all_quality", f"{WORK}/inputs/quality.parquet", "As `quality`, with the series that games add.", QUALITY.columns
)
READ_HOURS = Table(
    "read_hours",
    f"{WORK}/inputs/*.hours.parquet",
    "The observed hours of some series.",
    (
        _SERIES,
        replace(TIME, dense=True),
        Column("value", "number", "", "Knots, output per MW, MW, or money per MWh.", dense=True),
    ),
)
READ_ROWS = Table("read_rows", f"{WORK}/inputs/*.rows.parquet", "Their rows, by year.", (_SERIES, _YEAR, *_ROWS))
READ_FACTS = Table("read_facts", f"{WORK}/inputs/*.facts.parquet", "How they were read.", (_SERIES, *_FACTS))
ROSTER = Table(
    "roster",
    f"{WORK}/inputs/*.roster.parquet",
    "The series that a game wants from a table of many, where its other files say which.",
    (
        Column("feed", "text", "", "The key that names the table."),
        Column("member", "text", "", "The user or the bus."),
        Column("heading", "text", "", "Its column or station."),
        Column("wanted_for", "text", "", "How a message names it."),
    ),
)
