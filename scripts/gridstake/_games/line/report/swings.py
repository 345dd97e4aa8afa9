"""What moves each player's NPV most, with the headline case's capacities held."""

from dataclasses import replace

import polars as pl

from gridstake._games.line.report.view import LineView
from gridstake._games.line.tables import RISK
from gridstake._report.words import percent

_TRIAL_SHARE, _TRIAL_POINTS = 0.1, 0.01
_TRIAL = f"\N{PLUS-MINUS SIGN}{_TRIAL_SHARE:.0%}"
_SOURCES = {"weather": "Weather", "energy": "Energy yield", "price": "Price", "capex": "Capex"}


def swings(view: LineView, role: str) -> pl.DataFrame:
    """The NPV with each input `low` and `high`, the widest first. A risk that the study states spans its own band."""
    valuation, base, found = view.valuation, view.plan[role]["mean"], {}
    exposed = {name: value.item() for name, value in valuation.exposures(view.energies, role).items()}
    exposed["fee"] = base - valuation.without_fee().profit(view.energies, role).item()
    for name, label in {"price": "Price", "capex": "Capex", "running": "Running costs", "fee": "Fee"}.items():
        found[label] = _TRIAL, base - _TRIAL_SHARE * exposed[name], base + _TRIAL_SHARE * exposed[name]
    stated = view.read(RISK).filter(pl.col("source") != "all", pl.col("p10") < pl.col("p90"), player=role)
    for source, low, high in stated.filter(**view.case, **view.lead)["source", "p10", "p90"].rows():
        found[_SOURCES[source]] = "P10 to P90", *((high, low) if source == "capex" else (low, high))

    terms = valuation.terms[role]
    rates = max(0, terms.discount_rate - _TRIAL_POINTS), terms.discount_rate + _TRIAL_POINTS
    low, high = (
        replace(terms, discount_rate=rate).npv(valuation.project(view.energies, role)).item() for rate in rates
    )
    found["Discount rate"] = " to ".join(map(percent, rates)), low, high
    if role == "leader":
        low, high = (view.arranged("leader_committed", 1 + sign * _TRIAL_SHARE)["mean"][0] for sign in (-1, 1))
        found["Follower's costs"] = _TRIAL, low, high
    rows = pl.DataFrame([(name, *its) for name, its in found.items()], ["input", "change", "low", "high"], orient="row")
    rows = rows.with_columns(base=base, width=(pl.col("high") - pl.col("low")).abs())
    return rows.filter(pl.col("width") > 1e-9 * abs(base)).sort("width", descending=True, maintain_order=True)
