"""The follower's best response to every leader capacity of one payoff table. Ties go to the smaller capacity."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from gridstake._core.arrays import Floats, Integers
from gridstake._games.line.hours import Energies
from gridstake._games.line.terms import TIE, Terms, earning

_RESPONSES_AT_ONCE = 400_000


def cells(table: Energies, rows: Any, columns: Any) -> Energies:
    """Chosen by row and column, which broadcast. Those that depend on one capacity alone are looked up by it alone."""
    shape = np.broadcast_shapes(np.shape(rows), np.shape(columns))
    return {
        name: np.broadcast_to(values[rows if len(values) > 1 else 0, columns if values.shape[1] > 1 else 0], shape)
        for name, values in table.items()
    }


def first_best(profits: Floats, tie: Floats | float) -> Integers:
    """Along the last axis."""
    return np.argmax(profits >= profits.max(axis=-1, keepdims=True) - tie, axis=-1)


def best_responses(table: Energies, terms: Terms) -> Iterator[tuple[slice, Integers]]:
    """Some of the cases at a time, and the follower's column by case and leader capacity.

    One more MWh of generation pays if the share of it that earns exceeds the case's hurdle. So the follower goes on
    at least until a step first fails that test, and stops by the last step that passes. Where its earning is concave
    those are one place, and no cell needs pricing. Elsewhere the cells between them are priced.
    """
    earned, follower_mw = earning(table, "follower"), table["follower_mw"][0]
    generated = table["follower_generated_mwh"]
    steps, most = np.diff(generated), generated[-1, -1]
    with np.errstate(divide="ignore", invalid="ignore"):
        # Negative, so that they rise along a row.
        shares = earned[:, :-1] - earned[:, 1:]
        shares /= np.maximum(steps, 1e-300)
        per_mwh = terms.follower_per_mw * follower_mw[-1] / (terms.worth * max(most, 1e-300))
        hurdle = np.where(terms.fee < 1, (terms.follower_cost + per_mwh) / (1 - terms.fee), np.inf)
        # The most that a tie can amount to, as a share of one step, with as much again for rounding.
        slack = 2 * TIE * most / max(steps.min(initial=np.inf), 1e-300) / np.where(terms.fee < 1, 1 - terms.fee, 1)
    worst_so_far, best_to_come = np.maximum.accumulate(shares, axis=1), np.empty_like(shares)
    np.minimum.accumulate(shares[:, ::-1], axis=1, out=best_to_come[:, ::-1])

    size = max(1, _RESPONSES_AT_ONCE // len(earned))
    for some in (slice(first, first + size) for first in range(0, len(hurdle), size)):
        clear, bare = -(hurdle + slack)[some], -(hurdle + TIE / 1000)[some]
        low = np.array([row.searchsorted(clear) for row in worst_so_far]).T
        high = np.array([row.searchsorted(bare) for row in best_to_come]).T
        if follower_mw[0] > 0:
            high[terms.fee[some] > 1] = len(follower_mw) - 1  # It must build, and loses on all that it delivers.
        case, row = np.nonzero(high > low)
        widths = (high - low)[case, row] + 1
        for width in np.unique(widths):
            alike = np.flatnonzero(widths == width)
            for these in np.array_split(alike, 1 + len(alike) * width // _RESPONSES_AT_ONCE):
                place, its = (case[these], row[these]), terms.at(some.start + case[these, None])
                profits = its.profit(cells(table, row[these, None], low[place][:, None] + np.arange(width)), "follower")
                low[place] += first_best(profits, its.tie(table, "follower"))
        yield some, low


def all_responses(table: Energies, terms: Terms) -> Integers:
    return np.concatenate([columns for _, columns in best_responses(table, terms)])


def along(table: Energies, columns: Integers) -> Energies:
    """The outcomes of responses, by case and leader capacity."""
    return cells(table, np.arange(columns.shape[1]), columns)
