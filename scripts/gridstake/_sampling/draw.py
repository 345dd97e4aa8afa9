"""Draws realisations. Each depends on the seed, the sampler and its own number, and on nothing else."""

import zlib
from collections.abc import Callable, Iterable, Iterator

import numpy as np
import polars as pl

from gridstake._sampling.blocks import Blocks
from gridstake._sampling.study import Sampling


def seeded(seed: int, stream: str, realisation: int) -> np.random.Generator:
    return np.random.default_rng([seed, zlib.crc32(stream.encode()), realisation])


def _drawer(record: pl.DataFrame, sampling: Sampling, sampler: str, seed: int) -> Callable[[int], pl.DataFrame]:
    if sampler == "gibbs":
        from gridstake._sampling.gibbs import Gibbs  # Only Gibbs pays for numba.

        gibbs = Gibbs(record, sampling)
        return lambda number: gibbs.draw(seeded(seed, sampler, number))
    if sampler == "historic":
        return lambda _: record
    blocks = Blocks(record, sampling)
    if sampling.evenly:
        return lambda number: blocks.deal(number, lambda deck: seeded(seed, "deck", deck))
    return lambda number: blocks.draw(seeded(seed, sampler, number))


def realisations(
    record: pl.DataFrame, sampling: Sampling, sampler: str, seed: int, numbers: Iterable[int]
) -> Iterator[pl.DataFrame]:
    """Rows of `record`, which needs only a `time` unless Gibbs draws, numbered as in the `samples` table."""
    draw = _drawer(record, sampling, sampler, seed)
    for number in numbers:
        hours = draw(number)
        yield hours.with_columns(sampler=pl.lit(sampler), realisation=number, step=pl.int_range(pl.len()))
