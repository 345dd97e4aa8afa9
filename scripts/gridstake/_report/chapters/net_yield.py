"""The report's chapter on each site's yield, from gross to net."""

import polars as pl

from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._core.errors import listing
from gridstake._core.store.tables import Tables
from gridstake._report.answers import FRACTION, Answers
from gridstake._report.chapter import Chapter
from gridstake._sampling.tables import SITE_RISK
from gridstake._series.output.caveats import left_out_of_yield
from gridstake._series.study.sections import GROSS, LONG_TERM, METERED, NET
from gridstake._series.tables import CALIBRATION, YIELD
from gridstake._study.basis import Basis

_TITLE = "Net yield"
_SITES_TOLD, _SITES_DRAWN = 3, 6
_NO_PEAK = 0.005
_STEPS = {
    LONG_TERM: "Long term",
    "mean_speed_ms": "Stated mean speed",
    "farm_spread": "Farm's curve",
    METERED: "Matched to the meter",
}
_METHODS = {LONG_TERM: "long-term reference", METERED: "meter"}


def _named(step: str) -> str:
    return _STEPS.get(step, step[0].upper() + step[1:])


def _by_site(tables: Tables) -> dict[str, pl.DataFrame]:
    return {str(site): steps for (site,), steps in tables.read(YIELD).group_by("site", maintain_order=True)}


def _is_stepped(steps: pl.DataFrame) -> bool:
    """Something lies between gross and net."""
    return steps.height > 2


def answers(tables: Tables, study: Basis) -> Answers:
    found = Answers(_TITLE, supporting=True, left_out=list(left_out_of_yield(list(study.shared_feeds()))))
    told = dict(list(_by_site(tables).items())[:_SITES_TOLD])
    energies = (f"{steps['capacity_factor'][-1] * HOURS_A_YEAR:,.0f} MWh at {site}" for site, steps in told.items())
    found.decision = f"In a year, before curtailment, each MW gives {listing(energies)}."
    for site, steps in told.items():
        gross, *_, net = steps["capacity_factor"]
        if _is_stepped(steps):
            factor = f"The capacity factor over the record is {net:.1%} net, against {gross:.1%} gross."
            found.finding(site, " ".join([factor, *_calibrations(tables, site)]))
        if not tables.has(SITE_RISK):  # The chapter on risk gives this figure, with its range.
            found.figure(f"{site}_capacity_factor", f"{site}: capacity factor", net, FRACTION)
    return found


def _calibrations(tables: Tables, site: str) -> list[str]:
    rows = tables.read(CALIBRATION).filter(site=site) if tables.has(CALIBRATION) else None
    return [
        f"On hours that it was not fitted on, the match to the {_METHODS[method]} gave {abs(error):.1%} too "
        f"{'much' if error > 0 else 'little'} energy."
        for method, error in ([] if rows is None else rows["method", "energy_error"].drop_nulls().rows())
    ]


def chapter(tables: Tables, study: Basis) -> Chapter:
    page, sites = Chapter(_TITLE), _by_site(tables)
    stepped = {site: steps for site, steps in sites.items() if _is_stepped(steps)}
    for number, (site, steps) in enumerate(list(stepped.items())[:_SITES_DRAWN], 1):
        _add_waterfall(page, number, site, steps, study)
    if len(stepped) > _SITES_DRAWN:
        page.text(f"The first {_SITES_DRAWN} of {len(stepped):,} such sites are drawn. The table has them all.")
    shown = tables.read(YIELD).filter(pl.col("site").is_in(list(stepped)) | (pl.col("step") == GROSS))
    page.table(
        "steps",
        "Each site's yield after each step, before curtailment",
        shown.select(
            pl.col("site").alias("Site"),
            pl.Series("Step", map(_named, shown["step"])),
            (100 * pl.col("capacity_factor")).round(1).alias("Capacity factor (%)"),
            (HOURS_A_YEAR * pl.col("capacity_factor")).round().alias("MWh a year per MW"),
            (100 * pl.col("peak_share")).round(1).alias("Energy above 70% of rating (%)"),
        ),
    )
    if tables.has(SITE_RISK) and (bands := tables.read(SITE_RISK)).height:
        _add_exceedance(page, bands, study)
    if tables.has(CALIBRATION):
        _add_calibration(page, tables.read(CALIBRATION))
    return page


def _add_waterfall(page: Chapter, number: int, site: str, steps: pl.DataFrame, study: Basis) -> None:
    from gridstake._report.waterfall import waterfall  # The answers need no Altair, which is slow to import.

    totals = [
        (_named(step), 100 * share)
        for step, share in steps.filter(pl.col("step") != NET)["step", "capacity_factor"].rows()
    ]
    keys = study.all_sites.get(site)
    gross = "one turbine in the wind as read"
    if keys and not keys.wind:
        gross = f"after the {keys.solar.losses:.0%} of `solar.losses`" if keys.solar else "the output as read"
    first, *_, last = steps["peak_share"]
    peak = f" Energy above 70% of the rating, the first to be curtailed, is {first:.1%} of gross and {last:.1%} of net."
    page.chart(
        f"waterfall_{number}",
        f"{site}: from gross to net",
        waterfall(totals, "Net", "Capacity factor (%)", lambda share: f"{share:.1f}"),
        f"Gross is {gross}.{peak if first > _NO_PEAK else ''}",
        opens=number == 1,
    )


def _add_exceedance(page: Chapter, bands: pl.DataFrame, study: Basis) -> None:
    page.heading("P50, P90 and P99")
    bias = study.risk and study.risk.energy
    page.text(
        "Here the names are a lender's: the mean yearly energy has a 90% chance of exceeding P90, and a 99% chance of "
        "exceeding P99. They are made from the record's whole years, and allow for the weather"
        + (
            f" and for a lasting bias in energy with a standard deviation of {100 * bias:.3g}%."
            if bias
            else " alone. A lender would add the errors of measurement, shear and wakes: set `risk.energy`."
        )
    )
    columns = {"P50": "p50", "P90": "p10", "P99": "p01"}
    page.table(
        "exceedance",
        "Net energy before curtailment, in MWh a year per MW",
        bands.select(
            pl.col("site").alias("Site"),
            pl.col("years").alias("Over (years)"),
            *((HOURS_A_YEAR * pl.col(column)).round().alias(name) for name, column in columns.items()),
        ),
    )


def _add_calibration(page: Chapter, rows: pl.DataFrame) -> None:
    page.heading("How well each match did")
    without = {
        LONG_TERM: "without a reference, the site's fitted hours stand for the rest",
        METERED: "without a meter, one turbine stands for the farm",
    }
    page.text(
        "Each map was fitted on part of its overlap and judged on the rest: the later "
        "years, or every other month of a short overlap. The study itself uses maps fitted on all of it. An error "
        "above 0 is too much, and the peak is the share of energy above 70% of the rating. For comparison, "
        f"{'; '.join(without[method] for method in rows['method'].unique(maintain_order=True))}."
    )
    errors = {
        "Energy error (%)": "energy_error",
        "Without (%)": "energy_error_before",
        "Peak error (%)": "peak_error",
        "Peak, without (%)": "peak_error_before",
    }
    page.table(
        "calibration",
        "Errors on held-out hours",
        rows.select(
            pl.col("site").alias("Site"),
            pl.col("method").replace(_METHODS).alias("Matched to"),
            pl.col("overlap_hours").alias("Overlap (h)"),
            pl.col("held_out_hours").alias("Held out (h)"),
            pl.col("correlation").round(2).alias("Correlation"),
            *((100 * pl.col(column)).round(1).alias(name) for name, column in errors.items()),
            pl.col("split").alias("Split by"),
        ),
    )
