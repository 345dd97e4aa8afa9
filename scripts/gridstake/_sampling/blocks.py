"""The block sampler: runs of real hours, each from the same time of year in a random year."""

import calendar
import math
from collections.abc import Callable, Iterable
from datetime import date, timedelta
from functools import cache

import numpy as np
import polars as pl

from gridstake._core.errors import GridstakeError, listing, warn
from gridstake._sampling.study import Sampling

_COMPLETE = 0.9
_FEWEST_CHOICES = 5
_STRAY_HOURS = 14
"""A time zone, or stamps that end their hour, can push this many of a record's hours into the year before or after."""


class Blocks:
    def __init__(self, record: pl.DataFrame, sampling: Sampling) -> None:
        self._record = record
        self._years = sampling.whole_years()
        days = min(sampling.block_days, 365)
        starts = list(range(0, 365, days))
        time = pl.col("time").dt
        # The last block of a year takes what is left of it, and with it a leap year's extra day.
        place = ((time.ordinal_day().cast(pl.Int32) - 1) // days).clip(upper_bound=len(starts) - 1)
        found = record.with_row_index().group_by(year=time.year(), place=place, maintain_order=True)

        self._choices: list[list[range]] = [[] for _ in starts]
        patchy = []
        for year, index, first, hours in found.agg(pl.first("index"), pl.len()).rows():
            end = starts[index + 1] if index + 1 < len(starts) else 365 + calendar.isleap(year)
            share = hours / (24 * (end - starts[index]))
            if share >= _COMPLETE:
                self._choices[index].append(range(first, first + hours))
            elif hours > _STRAY_HOURS or first not in (0, record.height - hours):
                patchy.append(f"{date(year, 1, 1) + timedelta(starts[index])} ({math.floor(100 * share)}%)")
        self._check(starts, patchy)

    def _check(self, starts: list[int], patchy: list[str]) -> None:
        fewest, start = min(zip(map(len, self._choices), starts, strict=True))
        if fewest == 0:
            raise GridstakeError(
                f"sampling.block_days: in no year is the block from {date(2001, 1, 1) + timedelta(start):%d %B} at "
                f"least {_COMPLETE:.0%} complete. Give a record of whole years, try shorter blocks, or use gibbs."
            )
        if patchy:
            warn(f"blocks: not drawn, being under {_COMPLETE:.0%} complete: the blocks from {listing(patchy)}.")
        if fewest < _FEWEST_CHOICES:
            warn(
                f"blocks: the record is too short to vary, with only {fewest} to choose from for some part of the "
                "year. Its bands understate how much years differ; give more years."
            )

    def draw(self, rng: np.random.Generator) -> pl.DataFrame:
        picks = rng.integers([len(blocks) for blocks in self._choices], size=(self._years, len(self._choices)))
        return self._joined(picks)

    def deal(self, number: int, shuffler: Callable[[int], np.random.Generator]) -> pl.DataFrame:
        """As `draw`, but dealt from one shuffled deck of the record's years after another, each with its `shuffler`."""

        @cache
        def shuffled(deck: int, place: int) -> list[int]:
            return shuffler(deck * len(self._choices) + place).permutation(len(self._choices[place])).tolist()

        def dealt(turn: int, place: int) -> int:
            deck, card = divmod(turn, len(self._choices[place]))
            return shuffled(deck, place)[card]

        turns = range(number * self._years, (number + 1) * self._years)
        return self._joined([dealt(turn, place) for place in range(len(self._choices))] for turn in turns)

    def _joined(self, picks: Iterable[Iterable[int]]) -> pl.DataFrame:
        blocks = [self._choices[index][pick] for year in picks for index, pick in enumerate(year)]
        return self._record[np.concatenate([np.arange(block.start, block.stop) for block in blocks])]
