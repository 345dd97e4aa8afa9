"""The report's chapter on a connection, or on the comparison of access rules."""

import polars as pl

from gridstake._core.store.tables import Tables
from gridstake._games.access.drawn import HOURS
from gridstake._games.access.report.candidate import show_designs, show_risk, show_value
from gridstake._games.access.report.charts import capacity_factors, correlation, fairness, lost_revenue, timing
from gridstake._games.access.report.constraints import show_causes
from gridstake._games.access.report.headroom import TITLE as HEADROOM_TITLE
from gridstake._games.access.report.network import show_headroom, show_queue
from gridstake._games.access.report.view import AccessView, Case
from gridstake._games.access.study import Access
from gridstake._games.access.tables import LIMITS, QUALITY, WINDS
from gridstake._report.chapter import Chapter
from gridstake._report.words import figure
from gridstake._study.basis import Basis

_RULES = {
    "lifo": "LIFO curtails the last connected first.",
    "rota": "Rota takes turns, each as far as needed.",
    "pro_rata": "Pro Rata curtails all in proportion to output.",
    "frr": "Fractional Round Robin (FRR) goes in order, each up to a quota of its rated capacity.",
}


def chapter(tables: Tables, access: Access, basis: Basis) -> Chapter:
    if not access.generators:
        return show_headroom(Chapter(HEADROOM_TITLE), tables, access)
    view = AccessView(tables, access, basis)
    page = Chapter(view.title)
    page.text(" ".join([_setting(view), *(_RULES[rule] for rule in access.rules)]))
    if access.costs:
        show_value(page, view)
    if view.risk is not None:
        show_risk(page, view, view.risk)
    if access.headroom:
        show_headroom(page, tables, access)
    if access.on_network:
        show_queue(page, view)
    if access.is_connection:
        show_causes(page, view)
    if access.candidate:
        show_designs(page, view)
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
    if view.queue_in_doubt:
        page.text("Each generator's figures are over the realisations in which it is built.")
    if view.access.candidate and view.access.on_record:
        page.text("The candidate's figures here are the ones given above, which do not rest on realisations.")
    opened = any(block.get("opens") for block in page.blocks)
    capacity_factors(page, view, view.lead, "capacity_factor", opens=not opened)
    if not view.access.is_connection:
        fairness(page, view, view.lead, "fairness")
    lost_revenue(page, view)
    for case in view.cases:
        if case == view.lead or case.correlation is None:
            _losses(page, view, case)


def _setting(view: AccessView) -> str:
    access = view.access
    told = view.setting
    if access.on_record:
        time = view.tables.read(HOURS)["time"]
        told += f" Their series have {len(time):,} hours in common, from {time[0]:%Y-%m-%d} to {time[-1]:%Y-%m-%d}."
    if access.on_record and access.demand and access.demand.files:
        demand_mw = view.tables.read(LIMITS)["limit_mw"].to_numpy()
        told += f" In those hours demand runs from {demand_mw.min():,.4g} to {demand_mw.max():,.4g} MW."
    return told


def _losses(page: Chapter, view: AccessView, case: Case) -> None:
    bands = view.bands(case)

    def of(quantity: str, statistic: str = "mean") -> pl.Expr:
        return pl.col(statistic).filter(quantity=quantity).first()

    def band(quantity: str) -> pl.Expr:
        ends = (of(quantity, end).map_elements(figure, pl.String) for end in ("p10", "p90"))
        return pl.concat_str(ends, separator="\N{NO-BREAK SPACE}to\N{NO-BREAK SPACE}")

    columns = {
        "Capacity factor": of("capacity_factor").round(3),
        "Output cut (%)": (100 * of("curtailed_share")).round(1),
        "MWh cut a year": of("curtailed_mwh"),
        "MWh, P10 to P90": band("curtailed_mwh"),
        f"Revenue lost ({view.access.currency} a year)": of("lost_revenue"),
        "Revenue, P10 to P90": band("lost_revenue"),
        "Hours cut a year": of("events").round(),
    }
    if not view.has_bands(case):
        columns = {heading: column for heading, column in columns.items() if not heading.endswith("P90")}
    shown = bands.sort("place", maintain_order=True)
    shown = shown.group_by(Generator="generator", Rule="rule", maintain_order=True).agg(**columns)
    page.table(f"losses_{case.sampler}", f"What each generator loses, on {view.describe(case)}", shown)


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
    page.table("winds", "The wind that the generators met, at the hub", shown)


def _quality(page: Chapter, view: AccessView) -> None:
    quality = view.tables.read(QUALITY)
    counts = ("rows_read", "rows_used", "hours_observed", "hours_filled", "hours_missing")
    shown = quality.group_by(Source="source", maintain_order=True).agg(
        pl.sum(name).alias(name.replace("_", " ").capitalize()) for name in counts
    )
    page.table("quality", "What was read from the files", shown)
