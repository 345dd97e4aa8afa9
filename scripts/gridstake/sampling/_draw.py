"""Draws realisations. Each depends on the seed, the sampler and its own number, and on nothing else."""

import zlib
from collections.abc import Callable, Iterable, Iterator

import numpy as np
import polars as pl

from gridstake.study._sampling import Sampling


def generator(seed: int, stream: str, realisation: int) -> np.random.Generator:
    return np.random.default_rng([seed, zlib.crc32(stream.encode()), realisation])


def _drawer(record: pl.DataFrame, sampling: Sampling, sampler: str) -> Callable[[np.random.Generator], pl.DataFrame]:
    # Imported here so that only Gibbs jobs pay for numba.
    if sampler == "gibbs":
        from gridstake.sampling._gibbs import Gibbs

        return Gibbs(record, sampling).draw
    if sampler == "blocks":
        from gridstake.sampling._blocks import Blocks

        return Blocks(record, sampling).draw
    return lambda _: record


def realisations(
    record: pl.DataFrame, sampling: Sampling, sampler: str, seed: int, numbers: Iterable[int]
) -> Iterator[pl.DataFrame]:
    """Hours of `record`, numbered as in the `samples` table, a realisation at a time."""
    draw = _drawer(record, sampling, sampler)
    for number in numbers:
        hours = draw(generator(seed, sampler, number))
        yield hours.with_columns(sampler=pl.lit(sampler), realisation=number, step=pl.int_range(pl.len()))
