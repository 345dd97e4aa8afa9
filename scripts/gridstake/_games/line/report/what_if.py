"""The panel whose sliders move through the cases around the base case."""

import itertools
from typing import Any

import polars as pl

from gridstake._games.line.report.view import LineView, curtailed_share
from gridstake._games.line.tables import SCALES, slider_fees
from gridstake._report.chapter import Chapter, Outcome, Slider
from gridstake._report.words import chance, megawatts, percent
from gridstake._sampling.pair import ROLES


def add_what_if(page: Chapter, view: LineView) -> None:
    fee = view.case["fee"]
    fees, scales = slider_fees(fee), ["as stated" if scale == 1 else f"{scale - 1:+.0%}" for scale in SCALES]
    sliders = [
        Slider("Fee", [f"{percent(each)} of the price" for each in fees], fees.index(fee)),
        *(Slider(f"{role.capitalize()}'s plant costs", scales, SCALES.index(1)) for role in ROLES),
    ]
    rows = view.nearby.with_columns(curtailed=curtailed_share(*ROLES), builds=pl.col("follower_mw") > 0)
    cases = rows.rows_by_key(["fee", "leader_scale", "follower_scale"], named=True)
    page.heading("What if the fee or the costs were different?")
    page.panel(
        "what_if",
        sliders,
        ["Builds", "NPV", "P10 to P90", "Chance of a loss"],
        [_outcome(view, *cases[key]) for key in itertools.product(fees, SCALES, SCALES)],
        "Both players choose their capacities again in each case. Bars run from P10 to P90, and the upright line is an "
        "NPV of 0. For any other case, use `gridstake ask`.",
    )


def _outcome(view: LineView, leader: dict[str, Any], follower: dict[str, Any]) -> Outcome:
    if leader["mean"] < 0:
        told = "The line would not be built: the leader's best NPV is negative."
    else:
        told = f"The line is built{'' if leader['builds'] else ', but the follower stays out'}."
        told += f" {leader['curtailed']:.0%} of output is curtailed." if leader["curtailed"] is not None else ""
    cells, bands = {}, []
    for role, row in zip(ROLES, (leader, follower), strict=True):
        ranged = row["p10"] is not None and row["p10"] < row["p90"]
        spread = (
            [f"{view.money(row['p10'])} to {view.money(row['p90'])}", chance(row["chance_of_loss"])]
            if ranged
            else ["\N{EN DASH}"] * 2
        )
        cells[role.capitalize()] = [megawatts(row[f"{role}_mw"]), view.money(row["mean"]), *spread]
        bands.append([round(row[key if ranged else "mean"]) for key in ("p10", "mean", "p90")])
    return Outcome(told, list(cells.items()), bands)
