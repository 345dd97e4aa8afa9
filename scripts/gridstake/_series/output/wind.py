"""From wind at the anemometer to output per unit of capacity."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from gridstake._core.arrays import Floats
from gridstake._core.errors import GridstakeError, warn
from gridstake._series.formats.curves import Points as Points
from gridstake._series.formats.curves import read_curve as read_curve
from gridstake._series.study.turbine import CurveFile, Turbine
from gridstake._series.text.units import KNOTS

# The papers label these m/s. They are knots: an E82 reaches half power at 8.6 m/s, which is 16.7 kn.
_SIGMOID_SLOPE_PER_KN = 0.3921
_SIGMOID_HALF_POWER_KN = 16.4287
_E82_KW = (0, 3, 25, 82, 174, 321, 532, 815, 1180, 1580, 1810, 1980, 2050)
_E82: Points = (*enumerate(_E82_KW, start=1), (28, 2050))
_LOWEST_CUT_OUT_MS = 20
_FARM_CURVE_KN = np.r_[0, np.geomspace(1, 400, 1200)]
"""The speeds at which a farm's curve is worked out, 0.5% apart."""


def hub_knots(wind_kn: Floats, height_m: float, turbine: Turbine) -> Floats:
    """The logarithmic wind profile."""
    if height_m <= turbine.roughness_m:
        raise GridstakeError(f"An anemometer at {height_m:g} m is not above turbine.roughness_m. Check `height_m`.")
    return wind_kn * (math.log(turbine.hub_height_m / turbine.roughness_m) / math.log(height_m / turbine.roughness_m))


def rounded_speeds(levels: int, resolution_kn: float) -> Floats:
    """The first speeds that rounding allows, from 0."""
    return np.round(np.arange(levels) * resolution_kn, 9).astype(float)


def settled(curve: str | Points | CurveFile) -> str | Points:
    """With a file read, so that it need not be read again."""
    return read_curve(curve) if isinstance(curve, CurveFile) else curve


def _points(curve: str | Points) -> Points | None:
    """The sigmoid has none."""
    return {"sigmoid": None, "e82": _E82}[curve] if isinstance(curve, str) else curve


def _turbine(hub_kn: Floats, points: Points | None) -> Floats:
    if points is None:
        return 1 / (1 + np.exp(-_SIGMOID_SLOPE_PER_KN * (hub_kn - _SIGMOID_HALF_POWER_KN)))
    speed_ms, power = np.array(points).T
    return np.asarray(np.interp(hub_kn / KNOTS["m/s"], speed_ms, power / power.max(), left=0, right=0))


def output(hub_kn: Floats, curve: str | Points | CurveFile) -> Floats:
    """One turbine's output over its rated power. A table gives nothing below its first speed or above its last."""
    if points := _points(settled(curve)):
        last_ms, last_power = points[-1]
        cut_short = last_ms < _LOWEST_CUT_OUT_MS and last_power == max(power for _, power in points)
        if cut_short and (hub_kn > last_ms * KNOTS["m/s"]).any():
            warn(
                f"A power curve ends at full power at {last_ms:.3g} m/s, so its turbines give nothing in stronger "
                "wind. If they run on, add a last point at the cut-out speed, which is often 25 m/s."
            )
    return _turbine(hub_kn, points)


def farm_output(hub_kn: Floats, curve: str | Points, spread: float) -> Floats:
    """The mean of a turbine's output at `v (1 + spread z)`, for `z` standard normal.

    It is windpowerlib's `smooth_power_curve`, with `spread` for its turbulence intensity.
    """
    return np.interp(hub_kn, _FARM_CURVE_KN, _farm_curve(curve, spread))


@lru_cache(maxsize=32)
def _farm_curve(curve: str | Points, spread: float) -> Floats:
    z = np.linspace(-5, 5, 401)
    chance = np.exp(-(z**2) / 2)
    return _turbine(np.outer(_FARM_CURVE_KN, np.maximum(1 + spread * z, 0)), _points(curve)) @ (chance / chance.sum())


def wake_factor(energy: Callable[[float], float], loss: float, label: str) -> float:
    """The factor on every speed that takes `loss` off the `energy`, which is a function of that factor.

    At full wind a farm still reaches its rating, so a flat cut would understate its curtailment.
    """
    wanted, low, high = (1 - loss) * energy(1), 0.0, 1.0
    if energy(low) > wanted:
        raise GridstakeError(f"{label}.losses.wakes: no slowing of the wind loses {loss:.1%} of the energy. Lower it.")
    # Bisection spares every run the import of scipy.optimize, which takes longer than all these steps.
    while loss and high - low > 1e-10:
        middle = (low + high) / 2
        low, high = (low, middle) if energy(middle) > wanted else (middle, high)
    return high
