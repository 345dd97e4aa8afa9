"""A synthetic year of feeder load and wholesale prices, which move with each other and with the example's sun."""

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats
from gridstake._series.example.solar import example_pv

_SEED = 33


def example_series(name: str) -> pl.DataFrame:
    """`time` and `value` of load, pv or price. The price is per kWh, and negative on a few bright, quiet days."""
    sun = example_pv()
    time, output = sun["time"].dt, sun["value"].to_numpy()
    hour, day = time.hour().to_numpy().astype(float), time.ordinal_day().to_numpy() - 1
    rng = np.random.default_rng(_SEED)
    heat, fuel = _spells(rng)[day], _spells(rng)[day]

    summer, winter = _bump(day, 200, 45), _bump(day, 15, 40) + _bump(day, 380, 40)
    load = 0.5 + 0.14 * _bump(hour, 9, 2.5) + 0.12 * _bump(hour, 14, 3) + (0.16 + 0.1 * winter) * _bump(hour, 19, 2.2)
    load += 0.08 * winter + 0.3 * summer * np.exp(0.25 * heat) * _bump(hour, 16, 4.5)
    load *= np.where(time.weekday().to_numpy() > 5, 0.9, 1) * (1 + 0.015 * rng.standard_normal(len(hour)))
    price = 42 * (load / load.mean()) ** 1.8 * np.exp(0.15 * fuel) - 38 * output**2 + 3 * rng.standard_normal(len(hour))
    return sun.select("time", value=pl.Series({"load": load, "pv": output, "price": price / 1000}[name]))


def _bump(at: Floats, centre: float, width: float) -> Floats:
    return np.exp(-0.5 * ((at - centre) / width) ** 2)


def _spells(rng: np.random.Generator) -> Floats:
    """Standard normal noise for each day, in spells of about a week."""
    return np.convolve(rng.standard_normal(372), np.full(7, 7**-0.5), mode="valid")
