"""From wind at the anemometer to output per unit of capacity."""

import math

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats
from gridstake._core.errors import GridstakeError, warn
from gridstake._series.formats.curves import Points as Points
from gridstake._series.formats.curves import read_curve as read_curve
from gridstake._series.study import CurveFile, Turbine
from gridstake._series.text.units import KNOTS

# The papers label these m/s. They are knots: an E82 reaches half power at 8.6 m/s, which is 16.7 kn.
_SIGMOID_SLOPE_PER_KN = 0.3921
_SIGMOID_HALF_POWER_KN = 16.4287
_E82_KW = (0, 3, 25, 82, 174, 321, 532, 815, 1180, 1580, 1810, 1980, 2050)
_E82: Points = (*enumerate(_E82_KW, start=1), (28, 2050))
_LOWEST_CUT_OUT_MS = 20


def hub_knots(wind_kn: Floats, height_m: float, turbine: Turbine) -> Floats:
    """The logarithmic wind profile."""
    if height_m <= turbine.roughness_m:
        raise GridstakeError(f"An anemometer at {height_m:g} m is not above turbine.roughness_m. Check `height_m`.")
    return wind_kn * (math.log(turbine.hub_height_m / turbine.roughness_m) / math.log(height_m / turbine.roughness_m))


def output(hub_kn: Floats, curve: str | Points | CurveFile) -> Floats:
    """Output over rated power. A table gives nothing below its first speed or above its last."""
    if curve == "sigmoid":
        return 1 / (1 + np.exp(-_SIGMOID_SLOPE_PER_KN * (hub_kn - _SIGMOID_HALF_POWER_KN)))
    points = read_curve(curve) if isinstance(curve, CurveFile) else _E82 if isinstance(curve, str) else curve
    speed_ms, power = np.array(points).T
    if speed_ms[-1] < _LOWEST_CUT_OUT_MS and power[-1] == power.max() and (hub_kn > speed_ms[-1] * KNOTS["m/s"]).any():
        warn(
            f"A power curve ends at full power at {speed_ms[-1]:.3g} m/s, so its turbines give nothing in stronger "
            "wind. If they run on, add a last point at the cut-out speed, which is often 25 m/s."
        )
    return np.asarray(np.interp(hub_kn / KNOTS["m/s"], speed_ms, power / power.max(), left=0, right=0))


def power_curve(highest_kn: float, resolution_kn: float, height_m: float, turbine: Turbine) -> pl.DataFrame:
    """One site's rows of the `power_curves` table."""
    wind = np.round(np.arange(round(highest_kn / resolution_kn) + 1) * resolution_kn, 9).astype(float)
    hub = hub_knots(wind, height_m, turbine)
    return pl.DataFrame({"wind_kn": wind, "hub_wind_ms": hub / KNOTS["m/s"], "output": output(hub, turbine.curve)})
