"""The paper's six sites, with synthetic loads and prices in place of its unpublished ones.

Each yearly load is about what the user's published bill buys at 0.8 a kWh, and each daily shape follows
the paper's description of that user. Neither aims at any result of the game.
"""

from functools import cache

import numpy as np
import polars as pl
from scipy import signal, special

from gridstake._core.arrays import Floats
from gridstake._series.example.solar import example_pv

_SEED = 2024
_USERS = (
    # The paper's table gives only the product of site factor and area, so every site factor is 1.
    ("1", 2187, 290.4, "night_shift", 236_000),
    ("2", 4176, 526.2, "factory", 553_000),
    ("3", 3841, 391.1, "homes", 266_000),
    ("4", 503, 63.7, "office", 38_000),
    ("5", 3422, 432.0, "store", 29_000),
    ("6", 1971, 256.6, "shop", 241_000),
)


def example_users() -> pl.DataFrame:
    return pl.DataFrame(
        {
            "user": user,
            "area_m2": float(area),
            "utilisation": capacity / area,
            "site_factor": 1.0,
            "load": load,
            "annual_kwh": float(energy),
            "place": f"example user {user}",
        }
        for user, area, capacity, load, energy in _USERS
    )


def _between(hour: Floats, opens: float, closes: float) -> Floats:
    return special.expit(2 * (hour - opens)) * special.expit(2 * (closes - hour))


def _wander(rng: np.random.Generator, spread: float, length: int) -> Floats:
    return np.exp(spread * signal.lfilter([np.sqrt(1 - 0.9**2)], [1, -0.9], rng.normal(size=length)))


@cache
def example_loads() -> pl.DataFrame:
    """Six shapes of load, each with a mean of 1 kW."""
    rng, time = np.random.default_rng([_SEED, 0]), example_pv()["time"]
    hour, weekday = time.dt.hour().to_numpy() + 0.5, time.dt.weekday().to_numpy()
    heating_and_cooling = 1 + 0.12 * np.cos(4 * np.pi * (time.dt.ordinal_day().to_numpy() - 20) / 365)
    shapes = {
        "night_shift": 1.1 - _between(hour, 6, 19),
        "factory": 0.1 + _between(hour, 7, 17) * np.where(weekday < 7, 1, 0.6),
        "homes": 0.5 - 0.35 * _between(hour, 8, 17) + _between(hour, 18, 23),
        "office": 0.06 + _between(hour, 8, 17) * np.where(weekday < 6, 1, 0.5),
        "store": 1 + 0.3 * _between(hour, 8, 18),
        "shop": 0.1 + _between(hour, 8, 18),
    }
    loads = {name: shape * heating_and_cooling * _wander(rng, 0.1, len(time)) for name, shape in shapes.items()}
    return pl.DataFrame({"time": time, **{name: load / load.mean() for name, load in loads.items()}})


def example_residents() -> pl.DataFrame:
    return example_loads().select("time", value="homes")


def example_wholesale() -> pl.DataFrame:
    """A price per kWh that is low at night, peaks in the evening and sags when the sun is out."""
    pv = example_pv()
    hour = pv["time"].dt.hour().to_numpy() + 0.5
    shape = 0.27 + 0.15 * _between(hour, 6, 22) + 0.2 * _between(hour, 17, 21) - 0.1 * pv["value"].to_numpy()
    return pv.with_columns(value=shape * _wander(np.random.default_rng([_SEED, 1]), 0.15, pv.height))


def example_price(mean: float) -> pl.DataFrame:
    """A price that rises and falls with the wholesale one."""
    return example_wholesale().with_columns(value=mean * pl.col("value") / pl.col("value").mean())
