"""The report's chapter on how futures were drawn, and how well they match the record."""

import altair as alt
import polars as pl

from gridstake._core.store.tables import Tables
from gridstake._report.chapter import Chapter
from gridstake._report.style import THIRD, colours, plot, tips
from gridstake._sampling.tables import AUTOCORRELATION, DIAGNOSTICS, DISTRIBUTIONS
from gridstake._study.basis import Basis

VARIABLES = {
    "leader_wind_kn": "Leader's wind (kn)",
    "follower_wind_kn": "Follower's wind (kn)",
    "leader_output": "Leader's output (per MW)",
    "follower_output": "Follower's output (per MW)",
    "demand_mw": "Demand (MW)",
}
BY_VARIABLE = alt.Column("variable:N", sort=list(VARIABLES.values()), title=None)
NAMED = pl.col("variable").replace(VARIABLES)
_METHODS = {
    "gibbs": "Gibbs draws each site's wind given the other's, an hour at a time.",
    "blocks": "Blocks joins runs of real hours, each from the same time of year in a random year.",
    "historic": "Historic is the record itself, in order.",
}


def chapter(tables: Tables, study: Basis) -> Chapter:
    page = Chapter("Sampling")
    page.text(" ".join(_METHODS[sampler] for sampler in study.sampling.samplers))
    series = colours("series", ["record", *study.sampling.samplers])
    dashes = alt.condition(alt.datum.series == "record", alt.value([1, 0]), alt.value([5, 3]))

    bins = tables.read(DISTRIBUTIONS).with_columns(NAMED, value=(pl.col("low") + pl.col("high")) / 2)
    page.chart(
        "distributions",
        "Distributions, against the record's",
        plot(bins, THIRD + 15, 170)
        .mark_line()
        .encode(
            alt.X("value:Q", title=None, scale=alt.Scale(zero=False)),
            alt.Y("share:Q", title="Share of hours", axis=alt.Axis(format="%")),
            series,
            strokeDash=dashes,
            tooltip=tips(series="Series", low="From", high="To", share="Share of hours"),
        )
        .facet(column=BY_VARIABLE)
        .resolve_scale(x="independent"),
        "An unbiased sampler's dashes lie on the record's line.",
    )
    page.chart(
        "autocorrelation",
        "Autocorrelation, against the record's",
        plot(tables.read(AUTOCORRELATION).with_columns(NAMED), THIRD + 15, 170)
        .mark_line()
        .encode(
            alt.X("lag_hours:Q", title="Lag (hours)"),
            alt.Y("autocorrelation:Q", title="Correlation"),
            series,
            strokeDash=dashes,
            tooltip=tips(series="Series", lag_hours="Lag (hours)", autocorrelation="Correlation"),
        )
        .facet(column=BY_VARIABLE),
        "Real wind lasts for days, which matters wherever the order of hours does."
        + (" Gibbs forgets it within hours." if "gibbs" in study.sampling.samplers else ""),
    )
    summary = tables.read(DIAGNOSTICS)
    headings = [
        "Series",
        "Variable",
        "Mean",
        "SD",
        "Distance from the record",
        "Correlation of sites",
        "Split R-hat",
        "Effective hours each",
    ]
    shown = summary.with_columns(NAMED, pl.col("distance").round(5))
    page.table("diagnostics", "Diagnostics", shown.rename(dict(zip(summary.columns, headings, strict=True))))
    return page
