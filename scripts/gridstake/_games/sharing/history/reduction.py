"""Backward reduction of days to a few that stand for the rest."""

import itertools
import math
from typing import Any

import numpy as np
import polars as pl
from scipy.spatial.distance import cdist

from gridstake._core.arrays import Floats, Integers
from gridstake._games.sharing.history.study import Scenarios

_PRICES = ("wholesale_per_kwh", "retail_per_kwh", "export_per_kwh")
_SERIES = {"load": ("load_factor",), "pv": ("pv_factor",), "price": _PRICES}


def backward(profiles: Floats, keep: int, repeats: Integers | None = None) -> tuple[Integers, Integers]:
    """The rows that remain, and how many days each stands for. A row is one day, or its `repeats`.

    Each step deletes the row that adds least to the total distance from every row to its nearest survivor: the
    simultaneous backward reduction of Heitsch and Römisch. That cost needs only each row's two nearest survivors,
    which few deletions change. Of equal costs, the earliest row goes.
    """
    count = len(profiles)
    days = np.ones(count, dtype=int) if repeats is None else repeats
    kept = np.ones(count, dtype=bool)
    nearest, second, detour = np.arange(count), np.zeros(count, dtype=int), np.zeros(count)
    stale = np.arange(count)
    for _ in range(count - keep):
        survivors = np.flatnonzero(kept)
        candidates = profiles[survivors]
        for row in stale:
            distances = cdist(profiles[row, None], candidates)[0]
            # A survivor stands for itself, even beside an identical day.
            one, two = np.argpartition(np.where(survivors == row, -1, distances), 1)[:2]
            nearest[row], second[row], detour[row] = survivors[one], survivors[two], distances[two] - distances[one]
        gone = np.where(kept, np.bincount(nearest, detour * days, count), np.inf).argmin()
        kept[gone] = False
        stale = np.flatnonzero((nearest == gone) | (second == gone))
        nearest = np.where(nearest == gone, second, nearest)
    return np.flatnonzero(kept), np.bincount(nearest, days, count)[kept].astype(int)


def _typical(profiles: Floats, keep: int, *, repetitive: bool) -> tuple[Integers, Integers]:
    """A tariff has only a few kinds of day, so each kind enters the reduction once."""
    if not repetitive:
        return backward(profiles, keep)
    kinds, first, repeats = np.unique(profiles, axis=0, return_index=True, return_counts=True)
    kept, days = backward(kinds, keep, repeats)
    return first[kept], days


def _profiles(days: pl.DataFrame, loads: pl.DataFrame, count: int) -> dict[str, Floats]:
    """For load, PV and price, a row for each of `count` days that holds all that tells it from another."""
    profiles = {
        name: np.hstack([each.to_numpy().reshape(count, -1) for each in days[columns] if not each.has_nulls()])
        for name, columns in _SERIES.items()
    }
    if loads.height:
        profiles["load"] = np.hstack(list(loads["load_kw"].to_numpy().reshape(loads.height // days.height, count, -1)))
    return profiles


def scenarios(days: pl.DataFrame, loads: pl.DataFrame, wanted: Scenarios) -> pl.DataFrame:
    """The rows of `sharing_scenarios`, from those of `sharing_days` and `sharing_loads`."""
    count = days["day"].n_unique()
    profiles, tariffs_only = _profiles(days, loads, count), days["wholesale_per_kwh"].has_nulls()
    apart = [
        zip(*_typical(each, getattr(wanted, name), repetitive=name == "price" and tariffs_only), strict=True)
        for name, each in profiles.items()
    ]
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
        for (name, taken), source in zip(_SERIES.items(), sources.T, strict=True):
            rows = days[(source[:, None] * len(hours) + np.arange(len(hours))).ravel()]
            columns |= {f"{name}_day": rows["day"], **rows[taken].to_dict()}
        parts.append(pl.DataFrame(columns).with_columns(reduction=pl.lit(reduction)))
    return pl.concat(parts)
