"""The report's chapter on a connection, or on the comparison of access rules."""

import polars as pl

from gridstake._core.errors import counted
from gridstake._core.store.tables import Tables
from gridstake._games.access.drawn import HOURS
from gridstake._games.access.report.answers import answer
from gridstake._games.access.report.candidate import (
    Assessment,
    answer_designs,
    answer_losses,
    answer_not_varied,
    show_designs,
    show_risk,
)
from gridstake._games.access.report.charts import capacity_factors, correlation, fairness, lost_revenue, timing
from gridstake._games.access.report.constraints import answer_causes, show_causes
from gridstake._games.access.report.view import AccessView, Case
from gridstake._games.access.study import Access
from gridstake._games.access.tables import BANDS, LIMITS, QUALITY, WINDS
from gridstake._report.chapter import Chapter
from gridstake._report.words import figure
from gridstake._series.study import Demand
from gridstake._study.basis import Basis

_IN_CSV = ("capacity_factor", "curtailed_mwh", "lost_revenue", "events")
_RULES = {
    "lifo": "LIFO curtails the last connected first.",
    "rota": "Rota takes turns, each as far as needed.",
    "pro_rata": "Pro Rata curtails all in proportion to output.",
    "frr": "Fractional Round Robin (FRR) goes in order, each up to a quota of its rated capacity.",
}


def chapter(tables: Tables, access: Access, basis: Basis) -> Chapter:
    page = Chapter("Connection assessment" if access.is_connection else "Curtailment rules")
    view = AccessView(tables, access, basis)
    page.text(" ".join([_setting(view), *(_RULES[rule] for rule in access.rules)]))
    if access.candidate:
        assessment = Assessment(view)
        answer_losses(page, assessment)
        answer_causes(page, view)
        answer_designs(page, assessment)
        answer_not_varied(page, assessment)
        show_risk(page, assessment)
        show_causes(page, view)
        show_designs(page, assessment)
    else:
        answer(page, view)
    if access.is_connection and not access.candidate:
        answer_causes(page, view)
        show_causes(page, view)

    _who_loses(page, view)
    if not access.is_connection:
        page.heading("When it falls")
        timing(page, view)
    if view.weibull and view.weibull != view.lead:
        page.heading("The paper's synthetic wind")
        capacity_factors(page, view, view.weibull, "weibull_capacity_factor")
        fairness(page, view, view.weibull, "weibull_fairness")
    correlation(page, view)
    _winds(page, view)
    if view.access.has_files:
        _quality(page, view)
    return page


def _who_loses(page: Chapter, view: AccessView) -> None:
    page.heading("Who loses what")
    if min(view.access.chances()) < 1:
        page.text("Each generator's figures are over the realisations in which it is built.")
    if len(view.shown) < len(view.access.generators):
        page.text(
            f"Charts by generator show {len(view.shown)} of the {len(view.access.generators)}, spread evenly along "
            "the queue. The table access_bands has them all."
        )
    capacity_factors(page, view, view.lead, "capacity_factor")
    if not view.access.is_connection:
        fairness(page, view, view.lead, "fairness")
    lost_revenue(page, view)
    for case in view.cases:
        if case == view.lead or case.correlation is None:
            _losses(page, view, case)


def _setting(view: AccessView) -> str:
    access = view.access
    capacity = sum(generator.capacity_mw for generator in access.generators)
    limit = _demand(access.demand) if access.demand else f"a limit of {access.limit_mw or 0:g} MW"
    if access.constraints:
        limit = counted(len(access.constraints), "constraint")
    told = f"The generators have {capacity:,.6g} MW in all, behind {limit}."
    if access.on_record:
        time = view.tables.read(HOURS)["time"]
        told += f" Their series have {len(time):,} hours in common, from {time[0]:%Y-%m-%d} to {time[-1]:%Y-%m-%d}."
    if access.on_record and access.demand and access.demand.files:
        demand_mw = view.tables.read(LIMITS)["limit_mw"].to_numpy()
        told += f" In those hours demand runs from {demand_mw.min():,.4g} to {demand_mw.max():,.4g} MW."
    return told


def _demand(demand: Demand) -> str:
    if demand.flat_mw is not None:
        return f"a limit of {demand.flat_mw:g} MW"
    shape = "hour by hour" if demand.shape == "hourly" else "averaged by hour of day and season"
    return f"demand, {shape}" + ("" if demand.peak_mw is None else f", scaled to a peak of {demand.peak_mw:g} MW")


def _losses(page: Chapter, view: AccessView, case: Case) -> None:
    bands = view.read(BANDS, case)

    def of(quantity: str, statistic: str = "mean") -> pl.Expr:
        return pl.col(statistic).filter(quantity=quantity).first()

    def band(quantity: str) -> pl.Expr:
        ends = (of(quantity, end).map_elements(figure, pl.String) for end in ("p10", "p90"))
        return pl.concat_str(ends, separator="\N{NO-BREAK SPACE}to\N{NO-BREAK SPACE}")

    columns = {
        "Capacity factor": of("capacity_factor").round(3),
        "Output lost (%)": (100 * of("curtailed_share")).round(1),
        "MWh lost a year": of("curtailed_mwh"),
        "MWh, P10 to P90": band("curtailed_mwh"),
        f"Revenue lost ({view.access.currency} a year)": of("lost_revenue"),
        "Revenue, P10 to P90": band("lost_revenue"),
        "Hours cut a year": of("events").round(),
    }
    if not view.has_bands(case):
        columns = {heading: column for heading, column in columns.items() if not heading.endswith("P90")}
    shown = bands.sort("place", maintain_order=True)
    shown = shown.group_by(Generator="generator", Rule="rule", maintain_order=True).agg(**columns)
    # Few enough rows to be offered as CSV for a long queue too.
    full = bands.filter(pl.col("quantity").is_in(_IN_CSV)).drop("rule")
    page.table(f"losses_{case.sampler}", f"What each generator loses, on {view.describe(case)}", shown, full)


def _winds(page: Chapter, view: AccessView) -> None:
    winds = view.tables.read(WINDS)
    if winds.is_empty() or view.access.is_connection:
        return
    first = pl.col("place") == pl.min("place")
    columns = {
        "Correlation reached with the first": pl.col("correlation_reached").filter(~first).mean().round(3),
        "Mean, first (m/s)": pl.col("mean_wind_ms").filter(first).mean(),
        "Mean, others (m/s)": pl.col("mean_wind_ms").filter(~first).mean(),
        "SD, first (m/s)": pl.col("sd_wind_ms").filter(first).mean(),
        "SD, others (m/s)": pl.col("sd_wind_ms").filter(~first).mean(),
    }
    keys = {"Sampler": "sampler", "Correlation aimed at": "correlation"}
    shown = winds.group_by(**keys, maintain_order=True).agg(**columns)
    page.table("winds", "The wind that the generators met, at the hub", shown, winds)


def _quality(page: Chapter, view: AccessView) -> None:
    quality = view.tables.read(QUALITY)
    counts = ("rows_read", "rows_used", "hours_observed", "hours_filled", "hours_missing")
    shown = quality.group_by(Source="source", maintain_order=True).agg(
        pl.sum(name).alias(name.replace("_", " ").capitalize()) for name in counts
    )
    page.table("quality", "What was read from the files", shown, quality)
