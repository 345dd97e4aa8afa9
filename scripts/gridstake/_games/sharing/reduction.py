"""Backward reduction of days to a few that stand for the rest."""

import itertools
import math
from typing import Any

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats, Integers
from gridstake._games.sharing.study import Scenarios

_SERIES = {"load": "load_factor", "pv": "pv_factor", "price": "wholesale_per_kwh"}


def backward(profiles: Floats, keep: int) -> tuple[Integers, Integers]:
    """The rows that remain, and how many rows each stands for.

    Each step deletes the row that adds least to the total distance from every row to its nearest survivor: the
    simultaneous backward reduction of Heitsch and Römisch. That cost needs only each row's two nearest survivors,
    which few deletions change. Of equal costs, the earliest row goes.
    """
    count = len(profiles)
    kept = np.ones(count, dtype=bool)
    nearest, second, detour = np.arange(count), np.zeros(count, dtype=int), np.zeros(count)
    stale = np.arange(count)
    for _ in range(count - keep):
        survivors = np.flatnonzero(kept)
        candidates = profiles[survivors]
        for row in stale:
            distances = np.linalg.norm(candidates - profiles[row], axis=1)
            # A survivor stands for itself, even beside an identical day.
            one, two = np.argpartition(np.where(survivors == row, -1, distances), 1)[:2]
            nearest[row], second[row], detour[row] = survivors[one], survivors[two], distances[two] - distances[one]
        gone = np.where(kept, np.bincount(nearest, detour, count), np.inf).argmin()
        kept[gone] = False
        stale = np.flatnonzero((nearest == gone) | (second == gone))
        nearest = np.where(nearest == gone, second, nearest)
    return np.flatnonzero(kept), np.bincount(nearest, minlength=count)[kept]


def scenarios(days: pl.DataFrame, wanted: Scenarios) -> pl.DataFrame:
    """The rows of `sharing_scenarios`, from those of `sharing_days`."""
    dates = days["day"].unique(maintain_order=True)
    count = dates.len()
    profiles = {name: days[column].to_numpy().reshape(count, -1) for name, column in _SERIES.items()}
    apart = [zip(*backward(profiles[name], getattr(wanted, name)), strict=True) for name in _SERIES]
    # Each series counts alike in the distance between two days, whatever its unit.
    together = np.hstack([each / (math.sqrt(each.var(axis=0).sum()) or 1) for each in profiles.values()])
    chosen = {
        "separate": [
            ([day for day, _ in picks], math.prod(int(stands_for) for _, stands_for in picks) / count**3)
            for picks in itertools.product(*apart)
        ],
        "joint": [([day] * 3, n / count) for day, n in zip(*backward(together, wanted.days), strict=True)],
        "none": [([day] * 3, 1 / count) for day in range(count)],
    }
    hours = days["hour"].unique(maintain_order=True).to_numpy()
    parts = []
    for reduction, picks in chosen.items():
        sources, probability = map(np.array, zip(*sorted(picks, key=lambda pick: -pick[1]), strict=True))
        columns: dict[str, Any] = {
            "scenario": np.arange(len(picks)).repeat(len(hours)),
            "probability": probability.repeat(len(hours)),
            "hour": np.tile(hours, len(picks)),
        }
        for (name, column), rows in zip(_SERIES.items(), sources.T, strict=True):
            columns |= {f"{name}_day": dates.gather(rows.repeat(len(hours))), column: profiles[name][rows].ravel()}
        parts.append(pl.DataFrame(columns).with_columns(reduction=pl.lit(reduction)))
    return pl.concat(parts)
