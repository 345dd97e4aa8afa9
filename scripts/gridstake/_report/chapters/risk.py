"""The report's chapter on how much each site's energy may vary."""

import polars as pl

from gridstake._core.errors import counted, listing
from gridstake._core.store.tables import Tables
from gridstake._report.answers import FRACTION, Answers
from gridstake._report.chapter import Chapter
from gridstake._report.words import the_first
from gridstake._sampling.study import Risk
from gridstake._sampling.tables import BACKTEST, SITE_RISK, SITE_YEARS
from gridstake._study.basis import Basis

_SITES_TOLD, _SITES_DRAWN = 3, 9
_ENDS = {"p10": "Low, 1 in 10 below", "p50": "Median", "p90": "High, 1 in 10 above"}


def _span(years: float) -> str:
    return "one year" if years == 1 else f"{years:.3g} years"


def answers(tables: Tables, _: Basis) -> Answers:
    found, bands = Answers("Weather risk", supporting=True), tables.read(SITE_RISK)
    if bands.is_empty():
        found.finding("Weather risk", "No site has a whole year of record, so no range can be given.")
    for (site,), its in list(bands.group_by("site", maintain_order=True))[:_SITES_TOLD]:
        ranges = listing(
            f"{low:.1%} to {high:.1%} over {_span(years)}" for years, low, high in its["years", "p10", "p90"].rows()
        )
        found.finding(
            str(site),
            f"The capacity factor averaged {its['mean'][0]:.1%} over {counted(its['record_years'][0], 'whole year')} "
            f"of record. There is an 80% chance that it averages {ranges}.",
        )
        years, mean, low, high = its["years", "mean", "p10", "p90"].row(-1)
        found.decision = found.decision or (
            f"Over {_span(years)}, there is an 80% chance that {site} has a capacity factor of {low:.1%} to {high:.1%}."
        )
        found.figure(
            f"{site}_capacity_factor", f"{site}: capacity factor over {_span(years)}", mean, FRACTION, (low, high)
        )
    return found


def chapter(tables: Tables, study: Basis) -> Chapter:
    import altair as alt  # It is slow to import, and `answers` draws nothing.

    from gridstake._report.style import colours, plot, tips

    page, bands = Chapter("Weather risk"), tables.read(SITE_RISK)
    if bands.is_empty():
        return page
    risk = study.risk or Risk()
    bias = (
        f"The ranges allow for a lasting bias in energy, with a standard deviation of {100 * risk.energy:.3g}%."
        if risk.energy
        else "Errors of measurement, shear and wakes are left out: set `risk.energy` for those."
    )
    page.text(
        "The record's mean is itself uncertain, and windy and calm years come in runs. So the range for the years to "
        "come narrows with the horizon, but never to nothing. One year's energy is taken to have a correlation of "
        f"{risk.persistence:g} with the next. {bias} The climate is taken not to change."
    )
    years = tables.read(SITE_YEARS)
    drawn = years["site"].unique(maintain_order=True).head(_SITES_DRAWN).to_list()
    page.chart(
        "years",
        "Capacity factor in each whole year of the record",
        plot(years.filter(pl.col("site").is_in(drawn)))
        .mark_line(point=True)
        .encode(
            alt.X("year:O", title="Year", axis=alt.Axis(labelAngle=0, labelOverlap=True)),
            alt.Y("capacity_factor:Q", title="Capacity factor", axis=alt.Axis(format="%")),
            colours("site", drawn),
            tooltip=tips(site="Site", year="Year", capacity_factor="Capacity factor", hours="Hours"),
        ),
        "Before curtailment. A year that is under 90% complete is left out."
        + the_first(len(drawn), years["site"].n_unique(), "sites"),
    )
    shown = bands.select(
        pl.col("site").alias("Site"),
        pl.col("years").alias("Over (years)"),
        pl.col("record_years").alias("Years of record"),
        *((100 * pl.col(name)).round(1).alias(f"{heading} (%)") for name, heading in _ENDS.items()),
    )
    page.table("sites", "Capacity factor in the years to come", shown)
    _add_backtest(page, tables.read(BACKTEST))
    return page


def _add_backtest(page: Chapter, tests: pl.DataFrame) -> None:
    if tests.is_empty():
        page.text("The record is too short to test these ranges on. That needs two whole years in a row.")
        return
    cases, covered = tests.select(pl.sum("cases", "cases_covered")).row(0)
    page.text(
        "As a test, weather ranges were made from some years of this record and compared with the years that "
        f"followed. They held in {covered:,} of {counted(cases, 'case')} ({covered / cases:.0%}), against an aim of "
        "80%. The cases overlap, so a few unusual years can move that share a long way."
    )
    pooled = tests.group_by("fit_years", "test_years", maintain_order=True).agg(pl.sum("cases", "cases_covered"))
    headings = ("Made from (years)", "Tested on (years)", "Cases", "Inside P10 to P90")
    page.table("backtest", "The backtest", pooled.rename(dict(zip(pooled.columns, headings, strict=True))))
