"""What moves each player's NPV most, with the base case's capacities held."""

import altair as alt
import polars as pl

from gridstake._games.line.report.view import LineView
from gridstake._games.line.tables import RISK
from gridstake._games.line.terms import Terms, energies_of
from gridstake._report.chapter import Chapter
from gridstake._report.style import INK, colours, plot, tips
from gridstake._report.words import percent
from gridstake._sampling.pair import ROLES

_TRIAL_SHARE, _TRIAL_POINTS = 0.1, 0.01
_P90_SCORE = 1.2815515655446004
_SIDES = ["Input lower", "Input higher"]


def swings(view: LineView, role: str) -> pl.DataFrame:
    """Each input's `low` and `high` NPV, the widest first."""
    line, terms, energies = view.line, view.terms, energies_of(view.base.head(1))
    base = terms.profit(energies, role).item()
    found = []

    def around(name: str, share: float, exposed: float) -> None:
        found.append((name, f"\N{PLUS-MINUS SIGN}{share:.0%}", base - share * exposed, base + share * exposed))

    def profit(changed: Terms) -> float:
        return changed.profit(energies, role).item()

    weather = view.read(RISK).filter(**view.case, **view.variant, player=role, source="weather").row(0, named=True)
    if weather["p10"] is not None:
        found.append(("Weather", "P10 to P90", weather["p10"], weather["p90"]))
    price, cost = (_P90_SCORE * share if share else _TRIAL_SHARE for share in (view.risk.price, view.risk.capex))
    around("Price", price, terms.revenue(energies, role).item())
    around("Plant cost", cost, -terms.plant_cost(energies, role).item())
    around("Line cost", cost, -line.line_cost * (role == "leader"))
    around("Fee", _TRIAL_SHARE, base - profit(terms._replace(fee=0 * terms.fee)))
    rates = max(0, line.discount_rate - _TRIAL_POINTS), line.discount_rate + _TRIAL_POINTS
    low, high = (profit(Terms.of(line.model_copy(update={"discount_rate": rate}), view.base.head(1))) for rate in rates)
    found.append(("Discount rate", " to ".join(map(percent, rates)), low, high))
    rows = pl.DataFrame(found, ["input", "change", "low", "high"], orient="row")
    rows = rows.with_columns(base=base, width=(pl.col("high") - pl.col("low")).abs())
    return rows.filter(pl.col("width") > 0).sort("width", descending=True, maintain_order=True)


def add_tornado(page: Chapter, view: LineView) -> None:
    question, moved = "What moves the answer", {role: swings(view, role) for role in ROLES}
    moved = {role: rows for role, rows in moved.items() if rows.height}
    told = [
        f"For the {role} it is the {top['input'].lower()} ({top['change']}): its NPV runs from "
        f"{view.money(min(top['low'], top['high']))} to {view.money(max(top['low'], top['high']))}."
        for role, rows in moved.items()
        for top in rows.head(1).iter_rows(named=True)
    ]
    trial = (
        "Price and costs run from P10 to P90."
        if view.risk.price and view.risk.capex
        else "A change of 10% is a trial, not a forecast."
    )
    held = f"Each input is changed alone, with the capacities held. {trial}"
    page.answer(question, " ".join([*told, held]) if told else "Nothing, as nothing is built or spent.")
    for role, rows in moved.items():
        page.chart(f"tornado_{role}", f"The {role}'s NPV", _tornado(rows, view.millions), "", under=question)


def _tornado(rows: pl.DataFrame, unit: str) -> alt.LayerChart | alt.FacetChart:
    rows = rows.with_columns(input=pl.concat_str("input", "change", separator=" "))
    bars = rows.rename(dict(zip(("low", "high"), _SIDES, strict=True)))
    bars = bars.unpivot(_SIDES, index=["input", "base"], variable_name="side", value_name="npv")
    base = plot(bars.with_columns(pl.col("npv", "base") / 1e6), 190, 19 * rows.height)
    return base.mark_bar().encode(
        alt.X("npv:Q", title=f"NPV ({unit})", scale=alt.Scale(zero=False), axis=alt.Axis(tickCount=4)),
        alt.Y("input:N", title=None, sort=rows["input"].to_list()),
        colours("side", _SIDES),
        x2="base:Q",
        tooltip=tips(input="Input", side="Change", npv=f"NPV ({unit})"),
    ) + base.mark_rule(color=INK).encode(x="base:Q")
