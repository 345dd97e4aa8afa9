"""A synthetic year of rooftop PV, for the games that need one.

The sun's path is that of a south-facing roof at 35 degrees north. The seed is fixed, so the example is
the same data in every study.
"""

from datetime import datetime

import numpy as np
import polars as pl
from scipy import signal, special

from gridstake._core.arrays import Floats

_SEED = 2019
_LATITUDE, _TILT = np.radians(35), np.radians(20)
_AFTER_LOSSES = 0.84
"""What wiring, heat, dirt and the inverter leave."""


def example_pv() -> pl.DataFrame:
    """Output per kW in each hour of 2019. `time` starts the hour, on a clock where noon is 12:00."""
    time = pl.datetime_range(datetime(2019, 1, 1), datetime(2020, 1, 1), "1h", closed="left", eager=True)
    return pl.DataFrame({"time": time, "value": synthetic_pv(time, _LATITUDE, _TILT)})


def synthetic_pv(time: pl.Series, latitude: float, tilt: float, sunniness: float = 0.3) -> Floats:
    """Output per kW in consecutive hours from a midnight. Angles are in radians."""
    return np.clip(_AFTER_LOSSES * synthetic_light(time, latitude, tilt, sunniness), 0, 1).round(4)


def synthetic_light(time: pl.Series, latitude: float, tilt: float, sunniness: float) -> Floats:
    """The kW/m² that fall on a plane which faces south."""
    rng = np.random.default_rng(_SEED)
    day = time.dt.ordinal_day().to_numpy()
    declination = np.radians(23.45) * np.sin(2 * np.pi * (284 + day) / 365)
    hour_angle = np.radians(15) * (time.dt.hour().to_numpy() + 0.5 - 12)
    on_ground, on_roof = (
        np.maximum(np.sin(angle) * np.sin(declination) + np.cos(angle) * np.cos(declination) * np.cos(hour_angle), 0)
        for angle in (latitude, latitude - tilt)
    )
    # Meinel's direct beam, which weakens with the mass of air that it crosses.
    beam = 1.353 * 0.7 ** (np.maximum(on_ground, 1e-3) ** -0.678)

    # Weather lasts for a few days and is duller in winter; clouds also pass within the day.
    spells = signal.lfilter([1], [1, -0.45], rng.normal(size=len(time) // 24)).repeat(24)
    passing = signal.lfilter([1], [1, -0.7], rng.normal(size=len(time)))
    clear = special.expit(sunniness - 0.4 * np.cos(2 * np.pi * (day - 15) / 365) + 1.6 * spells + 0.4 * passing)
    return clear * beam * on_roof + (0.22 - 0.1 * clear) * on_ground
