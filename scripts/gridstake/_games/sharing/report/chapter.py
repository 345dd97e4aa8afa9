"""The report's chapter on rooftop PV with energy sharing."""

import altair as alt
import polars as pl

from gridstake._core.errors import counted
from gridstake._core.store.tables import Tables
from gridstake._games.sharing.feeder.study import BUILT_IN
from gridstake._games.sharing.report.answers import TITLE, rounded
from gridstake._games.sharing.report.days import MODE, MODES, add_days
from gridstake._games.sharing.report.feeder import add_feeder
from gridstake._games.sharing.report.trade import add_trade
from gridstake._games.sharing.study import Sharing
from gridstake._games.sharing.tables import CURVE, DAYS, FEEDER, MPEC, PLAN, SIZES
from gridstake._report.chapter import Chapter
from gridstake._report.style import HALF, INK, colours, plot, tips
from gridstake._report.words import amount
from gridstake._study.basis import Basis

_POINTS_DRAWN = 300


def chapter(tables: Tables, sharing: Sharing, basis: Basis) -> Chapter:
    page = Chapter(TITLE)
    plan = tables.read(PLAN).row(0, named=True)
    _add_setting(page, tables, sharing)
    _add_sizing(page, tables, sharing)
    add_days(page, tables, sharing)
    if plan["panels"]:
        add_trade(page, tables, sharing)
    add_feeder(page, tables, sharing, plan)
    _add_method(page, tables, sharing)
    return page


def _add_setting(page: Chapter, tables: Tables, sharing: Sharing) -> None:
    feeder, hours, series = tables.read(FEEDER), tables.read(DAYS), sharing.series
    prosumers, consumers = (feeder.filter(role=role) for role in ("prosumer", "consumer"))
    name, days = "The built-in feeder" if sharing.feeder == BUILT_IN else "The feeder", hours["day"]
    loads = "All loads follow one series."
    if series.bus_loads:
        scaled = "as metered" if series.bus_loads.unit else "scaled to its peak in the feeder"
        loads = f"A bus with a load series of its own follows that, {scaled}."
    yearly_kwh = 365 * sharing.panels.efficiency * float(hours["pv_factor"].sum()) / days.n_unique()
    page.text(
        f"{name} has {feeder.height:,} buses. The prosumers are {prosumers.height:,} of them, with "
        f"{rounded(prosumers['p_kw'].sum())} kW of peak load, and the consumers {consumers.height:,}, with "
        f"{rounded(consumers['p_kw'].sum())} kW. {loads} The series give {days.n_unique():,} days from {days[0]} to "
        f"{days[-1]}. Every figure covers {series.first_hour}:00 to {series.last_hour + 1}:00, when a kW of PV gives "
        f"{yearly_kwh:,.0f} kWh a year. Prices, loads and output stay as they are on those days for the panels' "
        f"{sharing.panels.life_years:g} years; only the cost of panels is varied."
    )


def _add_sizing(page: Chapter, tables: Tables, sharing: Sharing) -> None:
    page.heading("How much to build")
    reduction, cost, currency = sharing.scenarios.reduction, sharing.panels.cost_per_w, sharing.currency
    sizes = tables.read(SIZES).filter(reduction=reduction).with_columns(MODE, gain="gain_on_all_days")
    curve = tables.read(CURVE).filter(reduction="none").with_columns(MODE)
    chosen = curve.join(sizes.filter(cost_per_w=cost), on=["sharing", "panels"], how="semi", maintain_order="left")
    panels = pl.col("panels")
    drawn = (panels % (1 + panels.max() // _POINTS_DRAWN) == 0) | (panels == panels.max())
    curve = curve.filter(drawn | panels.is_in(chosen["panels"].implode()))
    hints = tips(mode="Case", size_kw="Size (kW)", revenue=f"Revenue ({currency})", gain=f"Gain ({currency})")

    def against_size(column: str, title: str) -> alt.LayerChart:
        channels = (
            alt.X("size_kw:Q", title="Size (kW)", axis=alt.Axis(tickCount=5)),
            alt.Y(f"{column}:Q", title=title),
            colours("mode", MODES),
        )
        line, dot = (plot(rows.select("mode", "size_kw", "revenue", "gain"), HALF) for rows in (curve, chosen))
        line, dot = (each.encode(*channels, tooltip=hints) for each in (line, dot))
        placed = plot(tables.read(PLAN).select("size_kw"), HALF).mark_rule(color=INK, strokeDash=[4, 4])
        return line.mark_line() + dot.mark_circle(size=70, opacity=1) + placed.encode(channels[0])

    page.chart(
        "revenue",
        "Revenue against size",
        against_size("revenue", f"Revenue before capital ({currency} a day)")
        | against_size("gain", f"Gain over no PV ({currency} a day)"),
        "Means over all days. Revenue is sales less purchases. Gain is the change from having no PV, after "
        f"capital at {amount(cost, currency)} per W and O&M. Dots mark the sizes chosen; the dashes, what roofs and "
        "feeder then allow.",
        opens=True,
    )
    if sizes.height == chosen.height:
        return
    sweep = plot(
        sizes.select("mode", "cost_per_w", "size_kw", "gain").gather_every(1 + 2 * (sizes.height // 2000)), HALF
    )
    across = alt.X("cost_per_w:Q", title=f"Panel cost ({currency} per W)", scale=alt.Scale(zero=False, nice=False))
    planned = plot(pl.DataFrame({"cost_per_w": [cost]}), HALF).mark_rule(color=INK, strokeDash=[4, 4]).encode(across)
    hints = tips(mode="Case", cost_per_w="Cost per W", size_kw="Size (kW)", gain=f"Gain ({currency})")
    size, gain = (
        sweep.mark_line(point={"size": 12}).encode(
            across, alt.Y(f"{column}:Q", title=title), colours("mode", MODES), tooltip=hints
        )
        + planned
        for column, title in (("size_kw", "Size chosen (kW)"), ("gain", f"Its gain on all days ({currency} a day)"))
    )
    page.chart(
        "costs",
        "The best size at each panel cost",
        size | gain,
        "The dashes mark the plan's cost. A size that stays level as panels get cheaper is at the hosting cap."
        + (
            "" if reduction == "none" else " Sizes are chosen on typical days, so they may end off the break-even cost."
        ),
    )


def _add_method(page: Chapter, tables: Tables, sharing: Sharing) -> None:
    page.heading("Method")
    page.text(
        "The prosumers act as one coalition, which sets its output against its total load at no charge, with or "
        "without sharing. Each hour it names one price for its surplus. A consumer buys if that is no more than the "
        "retail price plus what it will pay to avoid emissions, within any cap on that premium. What remains goes to "
        "the grid, or is curtailed at a negative price. Every number of panels is tried. They are then placed for "
        "least line loss by a cone relaxation, rounded, and checked by exact power flow. The model is that of Xu, Li, "
        "Xu, Xu and Lai, with its equations corrected."
    )
    for row in tables.read(MPEC).to_dicts():
        role = f"chose the size on {counted(row['scenarios'], 'scenario')}"
        if sharing.method == "scan":
            sunniest = "scenario" if row["scenarios"] == 1 else f"{row['scenarios']:,} scenarios"
            role = f"checked the scan on the sunniest {sunniest} alone, so its size need not be the plan's"
        page.text(
            f"A mixed-integer programme of {row['binaries']:,} binaries {role}. It finds "
            f"{row['mpec_panels']:,} panels and a profit of {amount(row['mpec_profit'], sharing.currency)} a day; the "
            f"scan finds {row['scan_panels']:,} and {amount(row['scan_profit'], sharing.currency)}."
        )
