"""Rows of the outcomes table, a batch at a time, so that a chunk's never sit in memory together."""

from collections.abc import Iterable, Iterator

import numpy as np
import polars as pl

from gridstake._games.storage.model import Model
from gridstake._games.storage.search.cournot import OUTCOMES
from gridstake._games.storage.search.followers import Outcomes
from gridstake._games.storage.search.leader import exhaustive, responses

_ROWS_AT_ONCE = 200_000


def outcomes(game: Model, search: str, rows: range) -> Iterator[pl.DataFrame]:
    """`rows` of the leader's capacities, which for `responses` must be all of them."""
    for batch in _batches(exhaustive(game, rows) if search == "exhaustive" else responses(game)):
        found = Outcomes(*map(np.concatenate, zip(*batch, strict=True)))
        yield game.cases.rows[found.case_id].with_columns(
            *pl.DataFrame(found._asdict()).drop("case_id", "follower_outcome"),
            follower_outcome=pl.Series(OUTCOMES).gather(found.follower_outcome),
        )


def _batches(found: Iterable[Outcomes]) -> Iterator[list[Outcomes]]:
    batch, rows = [], 0
    for each in found:
        batch.append(each)
        rows += len(each.case_id)
        if rows >= _ROWS_AT_ONCE:
            yield batch
            batch, rows = [], 0
    if batch:
        yield batch
