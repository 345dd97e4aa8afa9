"""The report's chapter on the cash flows, returns and debt of what the players build."""

from typing import Any

import altair as alt
import polars as pl

from gridstake._core.store.tables import Tables
from gridstake._finance.tables import BRIDGE, CASH_FLOWS, RETURNS
from gridstake._report.chapter import Chapter
from gridstake._report.style import HALF, INK, colours, plot, tips
from gridstake._report.waterfall import waterfall
from gridstake._report.words import amount, percent
from gridstake._study.basis import Basis

_MOST_DRAWN = 6
_PARTS = {"revenue": "Revenue", "opex": "Running costs", "tax": "Tax"}


def chapter(tables: Tables, _: Basis) -> Chapter:
    page = Chapter("Finance")
    if not tables.has(RETURNS):
        page.text("Nothing is built, so there are no cash flows.")
        return page
    returns = tables.read(RETURNS)
    name = pl.format("{}: {}", "game", "player") if returns["game"].n_unique() > 1 else pl.col("player")
    returns, flows, bridge = (tables.read(table).with_columns(name=name) for table in (RETURNS, CASH_FLOWS, BRIDGE))
    projects = returns.head(_MOST_DRAWN).to_dicts()
    for project in projects:
        page.text(_told(project))
    if returns.height > _MOST_DRAWN:
        page.text(f"The first {_MOST_DRAWN} of {returns.height} projects are described and drawn. The tables have all.")
    page.chart(
        "bridge",
        "From the NPV before tax to the NPV after",
        alt.concat(*(_bridge(bridge.filter(name=each["name"]), each) for each in projects), columns=2),
        "Each project keeps the size that was chosen after tax. The first bar has level money, at the first year's "
        "price. Any inflation takes a little away, as prices rise from the second year and discounting from the first.",
    )
    page.chart(
        "cash_flows",
        "Cash flows",
        alt.concat(*(_cash(flows.filter(name=each["name"]), each) for each in projects), columns=2),
        "In the money of each year. The line is the project's cash after tax, and any dashes are the debt's payments.",
    )
    _add_tables(page, returns, flows)
    return page


def _told(project: dict[str, Any]) -> str:
    def money(key: str) -> str:
        return amount(project[key], project["currency"])

    rate = f"an IRR of {project['irr']:.1%}" if project["irr"] is not None else f"no IRR, as {project['no_irr']}"
    told = [
        f"For '{project['name']}', an outlay of {money('outlay')} has an NPV of {money('npv')} at "
        f"{percent(project['nominal_rate'])} nominal, and {rate}."
    ]
    if not project["built"]:
        told.append("It would not be built: these accounts are for the best plan that it has.")
    if project["break_even_price"] is not None:
        told.append(
            f"With no contract, it would break even at a level market price of {money('break_even_price')} per MWh, in "
            "today's money."
        )
    if project["debt"]:
        share = project["debt"] / project["outlay"]
        why = "as it pays nothing at the start" if share > 1 - 1e-9 else "as no rate makes its cash repay it"
        rate = f"no IRR, {why}" if project["equity_irr"] is None else f"an IRR of {project['equity_irr']:.1%}"
        told.append(f"It can borrow {money('debt')}, or {share:.0%} of the outlay, which gives the equity {rate}.")
    if project["p90_cover"] is not None:
        told.append(f"In a P90 year its cash is at least {project['p90_cover']:.2f} times the debt's payment.")
    return " ".join(told)


def _bridge(rows: pl.DataFrame, project: dict[str, Any]) -> alt.LayerChart | alt.FacetChart:
    steps, currency = [(step.capitalize(), npv / 1e6) for step, npv in rows["step", "npv"].rows()], project["currency"]
    last = "After tax" if "tax" in rows["step"] else "With these terms"
    chart = waterfall(steps, last, f"NPV ({currency}m)", lambda millions: amount(1e6 * millions, currency))
    return chart.properties(title=project["name"])


def _cash(rows: pl.DataFrame, project: dict[str, Any]) -> alt.LayerChart | alt.FacetChart:
    title = f"Cash ({project['currency']}m)"
    signed = rows.select("year", pl.col("revenue", "project") / 1e6, -pl.col("opex", "tax") / 1e6)[1:]
    parts = signed.rename(_PARTS).unpivot(list(_PARTS.values()), index="year", variable_name="part", value_name="cash")
    year = alt.X("year:O", title="Year", axis=alt.Axis(labelAngle=0, values=[1, *range(5, rows.height, 5)]))
    bars = (
        plot(parts.filter(pl.col("cash") != 0), HALF)
        .mark_bar()
        .encode(
            year,
            alt.Y("cash:Q", title=title),
            colours("part", list(_PARTS.values())),
            tooltip=tips(year="Year", part="Of", cash=title),
        )
    )
    line = (
        plot(signed.select("year", cash="project"), HALF)
        .mark_line(color=INK)
        .encode(year, alt.Y("cash:Q", title=title))
    )
    layers = [bars, line]
    if project["debt"]:
        service = rows.filter(pl.col("debt_service") > 0).select("year", cash=pl.col("debt_service") / 1e6)
        dashes = plot(service, HALF).mark_line(color=INK, strokeDash=[4, 3])
        layers.append(dashes.encode(year, alt.Y("cash:Q", title=title)))
    outlay = amount(project["outlay"], project["currency"])
    return alt.layer(*layers).properties(title=f"{project['name']}, after an outlay of {outlay}")


def _add_tables(page: Chapter, returns: pl.DataFrame, flows: pl.DataFrame) -> None:
    symbol = returns["currency"][0] if returns["currency"].n_unique() == 1 else ""
    columns = {
        "Project": pl.col("name"),
        f"NPV ({symbol}m)": (pl.col("npv") / 1e6).round(2),
        "IRR (%)": (100 * pl.col("irr")).round(1),
        f"LCOE ({symbol}/MWh)": pl.col("lcoe").round(2),
        f"Break-even price ({symbol}/MWh)": pl.col("break_even_price").round(2),
        "Payback (years)": pl.col("payback_years").round(1),
    }
    names = {"revenue": "Revenue", "opex": "Running costs", "tax": "Tax", "project": "Project's cash"}
    if returns["debt"].sum():
        columns |= {
            f"Debt ({symbol}m)": (pl.col("debt") / 1e6).round(2),
            f"Equity's NPV ({symbol}m)": (pl.col("equity_npv") / 1e6).round(2),
            "Equity's IRR (%)": (100 * pl.col("equity_irr")).round(1),
            "Cover in a P90 year": pl.col("p90_cover").round(2),
        }
        names |= {"debt_service": "Debt service", "equity": "Equity's cash"}
    page.table("returns", "Returns", returns.select(**columns))
    yearly = {f"{title} ({symbol})" if symbol else title: pl.col(key).round() for key, title in names.items()}
    page.table("cash_flows", "Cash flows, year by year", flows.select(Project="name", Year="year", **yearly))
