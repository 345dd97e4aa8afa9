"""Draws realisations. Each depends on the seed, the sampler and its own number, and on nothing else."""

import zlib
from collections.abc import Callable, Iterable, Iterator

import numpy as np
import polars as pl

from gridstake._core.sections import Section
from gridstake._sampling.study import Sampling


def seeded(seed: int, stream: str, realisation: int) -> np.random.Generator:
    return np.random.default_rng([seed, zlib.crc32(stream.encode()), realisation])


def _drawer(record: pl.DataFrame, sampling: Sampling, sampler: str) -> Callable[[np.random.Generator], pl.DataFrame]:
    # Imported here so that only Gibbs jobs pay for numba.
    if sampler == "gibbs":
        from gridstake._sampling.gibbs import Gibbs

        return Gibbs(record, sampling).draw
    if sampler == "blocks":
        from gridstake._sampling.blocks import Blocks

        return Blocks(record, sampling).draw
    return lambda _: record


def realisations(
    record: pl.DataFrame, sampling: Sampling, sampler: str, seed: int, numbers: Iterable[int]
) -> Iterator[pl.DataFrame]:
    """Rows of `record`, which needs only a `time` unless Gibbs draws, numbered as in the `samples` table."""
    draw = _drawer(record, sampling, sampler)
    for number in numbers:
        hours = draw(seeded(seed, sampler, number))
        yield hours.with_columns(sampler=pl.lit(sampler), realisation=number, step=pl.int_range(pl.len()))


class Draw(Section):
    """What decides a sampler's realisations, apart from the record. A rule passes it as a param."""

    sampling: Sampling
    sampler: str
    seed: int

    def realisations(self, record: pl.DataFrame, numbers: Iterable[int]) -> Iterator[pl.DataFrame]:
        return realisations(record, self.sampling, self.sampler, self.seed, numbers)
