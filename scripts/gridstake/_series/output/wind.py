"""From wind at the anemometer to output per unit of capacity."""

import math

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats
from gridstake._core.errors import GridstakeError, listing, warn
from gridstake._series.study import CurveFile, Turbine, check_points
from gridstake._series.text.numbers import numbers
from gridstake._series.text.sheet import Sheet, sheets
from gridstake._series.text.units import KNOTS, SPEED_SPELLINGS, units_in

Points = tuple[tuple[float, float], ...]

# The papers label these m/s. They are knots: an E82 reaches half power at 8.6 m/s, which is 16.7 kn.
_SIGMOID_SLOPE_PER_KN = 0.3921
_SIGMOID_HALF_POWER_KN = 16.4287
_E82_KW = (0, 3, 25, 82, 174, 321, 532, 815, 1180, 1580, 1810, 1980, 2050)
_E82: Points = (*enumerate(_E82_KW, start=1), (28, 2050))
_LOWEST_CUT_OUT_MS = 20
_MOST_STANDBY = 0.1
"""As a share of the highest power."""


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


def read_curve(source: CurveFile) -> Points:
    curves = {sheet.name: _points(sheet, source) for sheet in sheets(source)}
    if len(curves) != 1:
        raise GridstakeError(f"{source.files[0]}: holds {len(curves)} tables, and a curve is one. Check `files`.")
    name, points = curves.popitem()
    try:
        return check_points(points)
    except ValueError as error:
        raise GridstakeError(f"{name}: {error}") from error


def _points(sheet: Sheet, source: CurveFile) -> Points:
    sheet.find_header()
    other = sheet.matching("thrust|force|rotor|generator|rpm|tip|torque|pitch|coefficient|cp|ct")
    named = [i for i, name in enumerate(sheet.header) if name and i not in other]
    speeds = [i for i in named if units_in(sheet.header[i], SPEED_SPELLINGS)]
    speeds = speeds or [i for i in sheet.matching("speed|wind|windspeed|ws|v") if i in named]
    speed = sheet.require(source.speed_column) if source.speed_column else sheet.choose(speeds, "speed", "speed_column")
    powers = sheet.narrowed(sheet.narrowed([i for i in named if i != speed], "[km]?w", "power|output"), "1_225")
    power = sheet.require(source.power_column) if source.power_column else sheet.choose(powers, "power", "power_column")
    units = [source.unit] if source.unit else units_in(sheet.header[speed], SPEED_SPELLINGS)
    if len(units) != 1:
        raise sheet.error(
            sheet.body, f"'{sheet.header[speed]}' does not say its unit. Set `unit` to one of {listing(KNOTS)}."
        )
    cells = sheet.select({"speed": speed, "power": power})
    to_ms = KNOTS[units[0]] / KNOTS["m/s"]
    rows = pl.DataFrame([cells["line"], numbers(sheet, cells, "speed") * to_ms, numbers(sheet, cells, "power")])
    if (gaps := rows.filter(~(pl.col("speed") + pl.col("power")).is_finite().fill_null(False))).height:
        raise sheet.error(gaps["line"][0], "a speed or a power is missing. Fill it in, or remove the row.")
    return tuple(_without_standby(sheet, rows).rows())


def _without_standby(sheet: Sheet, rows: pl.DataFrame) -> pl.DataFrame:
    """A measured curve shows the little that an idle turbine draws, which counts as no output."""
    speed, power = pl.col("speed"), pl.col("power")
    running = speed.is_between(speed.filter(power > 0.05 * power.max()).min(), speed.filter(power > 0).max())
    slips = rows.filter(power < -pl.when(running).then(0).otherwise(_MOST_STANDBY) * power.max())
    if slips.height:
        line, at, drawn = slips.row(0)
        raise sheet.error(
            line, f"the power at {at:.3g} m/s is negative, {drawn:g}, and is no standby draw. Correct it."
        )
    # Some curves show the cut-out as a second point, of no power, at their last running speed.
    step_down = (power <= 0) & (power.max().over("speed") > 0) & (speed == speed.filter(power > 0).max())
    last = rows.select(speed.filter(step_down).max()).item()
    return rows.filter(~step_down, speed <= (np.inf if last is None else last)).select("speed", power.clip(0))
