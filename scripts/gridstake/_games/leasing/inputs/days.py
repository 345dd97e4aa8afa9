"""Which hours the game is played on, and how many hours of a year each stands for."""

import numpy as np
import polars as pl

from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._core.errors import GridstakeError, warn
from gridstake._games.leasing.inputs.profiles import Profiles
from gridstake._sampling.draw import seeded

SAMPLED_DAYS, EXTREME_DAYS = 52, 6
_DOUBTFUL_ERROR = 0.03
_MEANS = {
    "pv": "PV output",
    "load_kw": "load",
    "wholesale": "mean wholesale price",
    "ancillary_price": "mean ancillary price",
    "storage_fee": "mean storage fee",
}


def whole_period(profiles: Profiles) -> pl.DataFrame:
    """Every hour, with its `weight`. Storage has one `cycle`: it ends the period as it began."""
    return _with_load(profiles).with_columns(weight=HOURS_A_YEAR / pl.len(), cycle=0)


def typical_days(profiles: Profiles, seed: int) -> pl.DataFrame:
    """Every hour, with a `weight` of 0 outside the chosen days. Each day is a `cycle` of the storage.

    The three dullest days and the three of highest peak load stand for themselves. The others are split
    into 52 runs, about a week each, and one day drawn from each run stands for it.
    """
    hours = _with_load(profiles).with_columns(cycle=pl.col("clock").dt.date().rle_id())
    days = hours.group_by("cycle", maintain_order=True).agg(pl.col("pv").sum(), pl.col("load_kw").max(), pl.len())
    days = days.filter(pl.col("len") == 24)
    if days.height < SAMPLED_DAYS + EXTREME_DAYS:
        raise GridstakeError(
            f"leasing.days: the loads cover {days.height} whole days, too few to pick "
            f"{SAMPLED_DAYS + EXTREME_DAYS} from. Set `days: all`."
        )
    extreme: list[int] = []
    for ranking in (pl.col("pv"), -pl.col("load_kw")):
        rest = days.filter(~pl.col("cycle").is_in(extreme))
        extreme += rest.sort(ranking, "cycle")["cycle"].head(EXTREME_DAYS // 2).to_list()
    rng = seeded(seed, "leasing days", 0)
    runs = np.array_split(np.setdiff1d(days["cycle"].to_numpy(), extreme), SAMPLED_DAYS)
    stands_for = dict.fromkeys(extreme, 1) | {int(rng.choice(run)): len(run) for run in runs}
    weight = pl.col("cycle").replace_strict(stands_for, default=0, return_dtype=pl.Float64)
    hours = hours.with_columns(weight=weight * HOURS_A_YEAR / weight.sum())
    for name, error in sampling_errors(hours).items():
        if abs(error) > _DOUBTFUL_ERROR:
            warn(f"leasing.days: the typical days misstate the year's {name} by {error:+.1%}. Prefer `days: all`.")
    return hours


def sampling_errors(hours: pl.DataFrame) -> dict[str, float]:
    """How far each weighted mean is from the mean of all hours, as a fraction of the mean size."""
    errors = {}
    for column, name in _MEANS.items():
        if (values := hours[column].to_numpy()).any():
            missed = np.average(values, weights=hours["weight"].to_numpy()) - values.mean()
            errors[name] = float(missed / np.abs(values).mean())
    return errors


def _with_load(profiles: Profiles) -> pl.DataFrame:
    return profiles.hours.with_columns(load_kw=profiles.loads.sum(axis=0))
