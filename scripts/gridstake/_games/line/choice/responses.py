"""Backward induction on one payoff table. sql/equilibrium.sql defines the result, and this is the quick way to it."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats, Integers
from gridstake._core.ties import TIE, first_best
from gridstake._games.line.hours import Energies, earning
from gridstake._games.line.valuation import Valuation

_RESPONSES_AT_ONCE = 400_000


def cells(table: Energies, rows: Any, columns: Any) -> Energies:
    """Chosen by row and column. What depends on one capacity alone has only the shape of its own index."""
    places = rows * table["follower_mw"].shape[1] + columns
    return {
        name: values.take(rows if values.shape[1] == 1 else columns if len(values) == 1 else places)
        for name, values in table.items()
    }


def outcomes_of(table: Energies, responses: Integers) -> Energies:
    """By case and leader capacity, as `responses` is."""
    return cells(table, np.arange(responses.shape[1]), responses)


def best_responses(table: Energies, valuation: Valuation) -> Iterator[tuple[Valuation, Integers]]:
    """Some of the cases at a time, and the follower's column by case and leader capacity."""
    size = max(1, _RESPONSES_AT_ONCE // len(table["leader_mw"]))
    parts = (valuation.at(slice(first, first + size)) for first in range(0, len(valuation), size))
    # A contract pays on delivery and the fee on earning. With hourly prices, no one column then ranks the responses.
    if valuation.factors["follower"].per_delivered_mwh and "follower_earning_mwh" in table:
        return ((some, _by_every_cell(table, some)) for some in parts)
    return _by_slopes(table, parts)


def _by_every_cell(table: Energies, valuation: Valuation) -> Integers:
    profits = (valuation.at(case).profit(table, "follower") for case in range(len(valuation)))
    return np.array([first_best(each, valuation.tie(table, "follower")) for each in profits])


def _by_slopes(table: Energies, parts: Iterator[Valuation]) -> Iterator[tuple[Valuation, Integers]]:
    """One more MWh of generation pays if the share of it that earns exceeds the case's hurdle.

    So the follower goes on at least until a step first fails that test, and stops by the last step that passes. Where
    its earning is concave those are one place, and no cell needs pricing. Elsewhere the cells between them are priced.
    """
    earned, follower_mw = earning(table, "follower"), table["follower_mw"][0]
    generated = table["follower_generated_mwh"]
    steps, most_mwh = np.diff(generated), max(generated[-1, -1], 1e-300)
    # Negative, so that they rise along a row.
    shares = earned[:, :-1] - earned[:, 1:]
    with np.errstate(over="ignore"):
        shares /= np.maximum(steps, 1e-300)
    worst_so_far, best_to_come = np.maximum.accumulate(shares, axis=1), np.empty_like(shares)
    np.minimum.accumulate(shares[:, ::-1], axis=1, out=best_to_come[:, ::-1])

    for some in parts:
        its, tie = some.factors["follower"], some.tie(table, "follower")
        kept = its.per_earning_mwh + its.per_delivered_mwh + its.per_carried_mwh
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            cost = -(its.per_generated_mwh + its.per_mw * follower_mw[-1] / most_mwh)
            hurdle = np.where(kept > 0, cost / kept, np.inf)
            # The most that a tie can amount to, as a share of one step, with as much again for rounding.
            slack = np.where(kept > 0, 2 * tie / max(steps.min(initial=np.inf), 1e-300) / kept, 0)
        clear, bare = -(hurdle + slack), -(hurdle + TIE / 1000)
        low, high = _places(clear, worst_so_far), _places(bare, best_to_come)
        if follower_mw[0] > 0:
            high[kept < 0] = len(follower_mw) - 1  # It must build, and loses on all that it delivers.
        case, row = np.nonzero(high > low)
        widths = (high - low)[case, row] + 1
        for width in np.unique(widths):
            alike = np.flatnonzero(widths == width)
            for these in np.array_split(alike, 1 + len(alike) * width // _RESPONSES_AT_ONCE):
                place = case[these], row[these]
                between = cells(table, row[these, None], low[place][:, None] + np.arange(width))
                low[place] += first_best(some.at(case[these, None]).profit(between, "follower"), tie)
        yield some, low


def _places(values: Floats, rising: Floats) -> Integers:
    """Where each value falls in each row, by value and row. Distinct values in order are the quickest to look up."""
    distinct, index = np.unique(values, return_inverse=True)
    return np.array([row.searchsorted(distinct) for row in rising]).T[index]


def all_responses(table: Energies, valuation: Valuation) -> Integers:
    return np.concatenate([responses for _, responses in best_responses(table, valuation)])


def leaders_choice(table: Energies, valuation: Valuation, responses: Integers) -> pl.DataFrame:
    """The equilibrium of each case, with the range of capacities within `flat_share` of the leader's best."""
    profits = valuation.at(np.s_[:, None]).profit(outcomes_of(table, responses), "leader")
    tie, best, leader_mw = valuation.tie(table, "leader"), profits.max(axis=1), table["leader_mw"][:, 0]
    flat = profits >= (best - valuation.money.flat_share * np.abs(best) - tie)[:, None]
    rows = first_best(profits, tie)
    return valuation.priced(cells(table, rows, responses[np.arange(len(rows)), rows])).with_columns(
        flat_min_mw=leader_mw[flat.argmax(axis=1)], flat_max_mw=leader_mw[::-1][flat[:, ::-1].argmax(axis=1)]
    )
