"""Synthetic solar output, prices and network flow, for the same hours as the example wind."""

import numpy as np
import polars as pl
from scipy import signal

from gridstake._series.example.solar import synthetic_light, synthetic_pv

_SEED = 2024
_MEAN_PRICE = 74.3


def example_series(name: str, wind: pl.DataFrame) -> pl.DataFrame:
    """A table of `solar` irradiance or a solar farm's `output`, both at 55 degrees north; or of `price` or `flow`."""
    time = wind["time"]
    sun = synthetic_pv(time, np.radians(55), np.radians(35), sunniness=-0.3)
    hour, day = time.dt.hour().to_numpy(), time.dt.ordinal_day().to_numpy()
    busy = 0.5 * np.exp(-(((hour - 18) / 2.5) ** 2)) + 0.3 * np.exp(-(((hour - 10) / 4) ** 2))
    busy += 0.12 * np.cos(2 * np.pi * (day - 15) / 365.25)
    noise = signal.lfilter([0.3], [1, -0.95], np.random.default_rng(_SEED).normal(size=len(time)))
    windy = np.clip((wind["leader"] + wind["follower"]).to_numpy() / 50, 0, 1.5)
    # Wind and sun depress the price, and now and then take it below 0.
    price = 1 + busy - 0.55 * windy**2 - 0.35 * sun + 0.17 * noise
    if name == "solar":
        air = 9 - 5.5 * np.cos(2 * np.pi * (day - 25) / 365.25) + 2.5 * np.cos(2 * np.pi * (hour - 14) / 24)
        light = 1000 * synthetic_light(time, np.radians(55), 0, sunniness=-0.3)
        return pl.DataFrame({"time_utc": time, "ghi_w_m2": light.round(), "air_temperature_c": air.round(1)})
    heading, values = {
        "output": ("output_share", sun),
        "price": ("price_per_mwh", (price * _MEAN_PRICE / price.mean()).round(2)),
        "flow": ("flow_mw", (10 * (0.6 + 0.6 * busy + 0.03 * noise)).round(2)),
    }[name]
    return pl.DataFrame({"time_utc": time, heading: values})
