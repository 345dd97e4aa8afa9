"""From irradiance to a solar farm's output per MW of panels, through pvlib."""

from typing import NamedTuple

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats
from gridstake._core.errors import GridstakeError, warn
from gridstake._series.quantities import Sky
from gridstake._series.study.sections import Solar

_USUAL_AIR_C = 12.0
_INVERTER_EFFICIENCY = 0.96
_NOON_SLIP_HOURS = 0.75


class Mounting(NamedTuple):
    latitude: float
    longitude: float
    tilt: float
    azimuth: float


def mounting(solar: Solar, sky: Sky, label: str) -> Mounting:
    """The study's place, or else the file's. Panels face the equator unless the study says otherwise."""
    latitude = sky.latitude if solar.latitude is None else solar.latitude
    longitude = sky.longitude if solar.longitude is None else solar.longitude
    if latitude is None or longitude is None:
        raise GridstakeError(f"{label}: the files do not say where the site is. Set `latitude` and `longitude`.")
    if (
        sky.latitude is not None
        and sky.longitude is not None
        and max(abs(latitude - sky.latitude), abs(longitude - sky.longitude)) > 1
    ):
        warn(
            f"{label}: the study puts the site at {latitude:g}, {longitude:g}, but the files are for {sky.latitude:g}, "
            f"{sky.longitude:g}. West and south are negative."
        )
    idle = ("max_rotation", "ground_cover") if solar.tracking == "fixed" else ("tilt",)
    for key in (key for key in idle if getattr(solar, key) != Solar.model_fields[key].default):
        warn(f"{label}: with `tracking: {solar.tracking}`, no use is made of `{key}`.")
    facing = (180 if latitude >= 0 else 0) if solar.azimuth is None else solar.azimuth
    return Mounting(latitude, longitude, solar.tilt, facing)


def solar_output(hours: pl.DataFrame, sky: Sky, solar: Solar, label: str) -> Floats:
    """`hours` has `time` and `value` in W/m², and `dhi`, `dni` and `temperature` in °C, each null where unknown."""
    from pvlib import inverter, pvsystem, temperature

    air = hours["temperature"]
    if air.null_count() == len(air):
        warn(
            f"{label}: the files give no air temperature, so {_USUAL_AIR_C:g} °C was used. Each degree more costs 0.4%."
        )
    air = air.interpolate().fill_null(strategy="mean").fill_null(_USUAL_AIR_C)
    if sky.measure == "poa":
        unused = "`tilt` and `azimuth`" if solar.tracking == "fixed" else "`tracking`"
        warn(f"{label}: the irradiance is already in the panels' plane, so no use is made of {unused}.")
        falling = absorbed = hours["value"].clip(0).to_numpy()
    else:
        falling, absorbed = _in_plane(hours, sky, solar, label)
    cell = temperature.pvsyst_cell(falling, air.to_numpy())
    direct_current = pvsystem.pvwatts_dc(absorbed, cell, 1, solar.temperature_coefficient) * (1 - solar.losses)
    limit = 1 / solar.dc_ac_ratio / _INVERTER_EFFICIENCY
    return np.clip(inverter.pvwatts(direct_current, limit, _INVERTER_EFFICIENCY), 0, 1)


def _in_plane(hours: pl.DataFrame, sky: Sky, solar: Solar, label: str) -> tuple[Floats, Floats]:
    """What falls on the panels, and what is left of it after their glass has reflected some."""
    import pandas as pd
    from pvlib import iam, irradiance, solarposition

    place = mounting(solar, sky, label)
    middle = pd.DatetimeIndex(hours["time"].to_numpy(), tz="UTC") + pd.Timedelta(minutes=sky.centre_minutes)
    sun = solarposition.get_solarposition(middle, place.latitude, place.longitude)
    zenith, azimuth = sun["apparent_zenith"].to_numpy(), sun["azimuth"].to_numpy()
    ghi, dhi, dni = (hours[name].clip(0).to_numpy() for name in ("value", "dhi", "dni"))
    _doubt_noon(middle.hour.to_numpy() + middle.minute.to_numpy() / 60, ghi, np.cos(np.radians(zenith)).clip(0), label)

    # Each hour uses the file's own split into beam and diffuse light where it has one, and else that of Erbs.
    split = irradiance.erbs(ghi, sun["zenith"].to_numpy(), middle.day_of_year.to_numpy())
    beyond = np.asarray(irradiance.get_extra_radiation(middle))
    from_diffuse = np.where(zenith < 87, (ghi - dhi).clip(0) / np.cos(np.radians(zenith.clip(max=87))), 0)
    dni = np.where(np.isnan(dhi), split["dni"], np.where(np.isnan(dni), np.minimum(from_diffuse, beyond), dni))
    dhi = np.where(np.isnan(dhi), split["dhi"], dhi)
    facing = (place.tilt, place.azimuth) if solar.tracking == "fixed" else _tracked(zenith, azimuth, place, solar)
    geometry = *facing, zenith, azimuth
    plane = irradiance.get_total_irradiance(*geometry, dni, ghi, dhi, dni_extra=beyond, model="haydavies")
    return plane["poa_global"], plane["poa_direct"] * iam.physical(irradiance.aoi(*geometry)) + plane["poa_diffuse"]


def _tracked(zenith: Floats, azimuth: Floats, place: Mounting, solar: Solar) -> tuple[Floats, Floats]:
    """The tilt and azimuth of panels that follow the sun, and turn back to keep out of each other's shade."""
    from pvlib import tracking

    turned = tracking.singleaxis(
        zenith,
        azimuth,
        axis_azimuth=place.azimuth,
        max_angle=solar.max_rotation,
        backtrack=True,
        gcr=solar.ground_cover,
    )
    # They lie flat while the sun is down.
    return np.nan_to_num(turned["surface_tilt"]), np.nan_to_num(turned["surface_azimuth"])


def _doubt_noon(hour: Floats, measured: Floats, expected: Floats, label: str) -> None:
    """Light that is centred on another time of day than the sun's is the mark of a wrong clock or longitude."""
    turn = np.exp(2j * np.pi * hour / 24)
    late = np.angle((measured @ turn) * np.conj(expected @ turn)) * 24 / (2 * np.pi)
    if abs(late) > _NOON_SLIP_HOURS:
        problem = (
            f"{label}: the light comes {abs(late):.1f} hours {'later' if late > 0 else 'earlier'} in the day than the "
            "sun does at this place. Check `timezone`, `stamps` and `longitude`, which is negative in the west."
        )
        if abs(late) > 3 * _NOON_SLIP_HOURS:
            raise GridstakeError(problem)
        warn(problem)
