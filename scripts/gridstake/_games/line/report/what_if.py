"""The panel whose sliders move through the cases around the headline case."""

import itertools

from gridstake._games.line.report.view import LineView, Row, curtailed_share
from gridstake._games.line.tables import SCALES, slider_fees
from gridstake._report.chapter import Chapter, Outcome, Slider
from gridstake._report.words import chance, megawatts, percent
from gridstake._sampling.pair import ROLES

_NONE = "\N{EN DASH}"


def add_what_if(page: Chapter, view: LineView) -> None:
    fee = view.case["fee"]
    fees, scales = slider_fees(fee), ["as stated" if scale == 1 else f"{scale - 1:+.0%}" for scale in SCALES]
    sliders = [
        Slider("Fee", [f"{percent(each)} of the price" for each in fees], fees.index(fee)),
        *(Slider(f"{role.capitalize()}'s plant costs", scales, SCALES.index(1)) for role in ROLES),
    ]
    rows = view.nearby.with_columns(curtailed=curtailed_share(*ROLES))
    cases = rows.rows_by_key(["arrangement", "fee", "leader_scale", "follower_scale"], named=True)
    outcomes = []
    for key in itertools.product(fees, SCALES, SCALES):
        would_build = cases["leader_first", *key[:2], 1][0]["mean"] >= 0
        committed = cases["leader_committed", *key][0] if key[-1] != 1 and would_build else None
        leader, follower = cases["leader_first", *key]
        outcomes.append(_outcome(view, leader, follower, committed))
    page.heading("What if the fee or the costs were different?")
    page.panel(
        "what_if",
        sliders,
        ["Builds", "NPV", "P10 to P90", "Chance of a loss"],
        outcomes,
        "In the table, both players know the case before they choose. Bars run from P10 to P90, and the upright line "
        "is an NPV of 0. For any other case, use `gridstake ask`.",
    )


def _outcome(view: LineView, leader: Row, follower: Row, committed: Row | None) -> Outcome:
    if leader["mean"] < 0:
        told = f"The line would not be built: on its best plan the leader would lose {view.money(-leader['mean'])}."
        cells = [(role.capitalize(), [megawatts(0), view.money(0), _NONE, _NONE]) for role in ROLES]
        bands: list[list[float]] = [[], []]
    else:
        told = "The line is built." if leader["follower_mw"] else "The line is built, but the follower stays out."
        if leader["curtailed"] is not None:
            told += f" {leader['curtailed']:.1%} of output is curtailed."
        cells = [(row["player"].capitalize(), _cells(view, row)) for row in (leader, follower)]
        bands = [[round(row[key] or row["mean"]) for key in ("p10", "mean", "p90")] for row in (leader, follower)]
    if committed:
        told += (
            f" If the leader has already built {megawatts(committed['leader_mw'])} for the follower's stated costs, "
            f"the follower builds {megawatts(committed['follower_mw'])} and the leader's NPV is "
            f"{view.money(committed['mean'])}."
        )
    return Outcome(told, cells, bands)


def _cells(view: LineView, row: Row) -> list[str]:
    found = [megawatts(row[f"{row['player']}_mw"]), view.money(row["mean"])]
    if row["p10"] is None or row["p10"] == row["p90"]:
        return [*found, _NONE, _NONE]
    return [*found, f"{view.money(row['p10'])} to {view.money(row['p90'])}", chance(row["chance_of_loss"])]
