"""The keys of sites, demand and prices."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from gridstake._core.errors import listing
from gridstake._core.sections import Fraction, OneOrMore, Section, mistake
from gridstake._core.slips import Kind
from gridstake._series.sources import Series
from gridstake._series.study.downloads import Downloadable, WeatherDownload, WindDownload
from gridstake._series.study.turbine import Curve, SpeedUnit

PowerUnit = Literal["W", "Wh", "kW", "MW", "GW", "kWh", "MWh", "GWh"]
STANDARD_HEIGHT_M = 10.0
DEMAND, PRICE = "demand", "price"
"""The names of these two series in the record."""
GROSS, LONG_TERM, METERED, WAKES, NET = "gross", "long_term", "metered", "wakes", "net"
"""Steps of a site's yield."""
_WIND_GAP_HOURS = 5
_LIKE_AN_EFFICIENCY = 0.75


class WindSeries(Downloadable):
    """Wind measured at one place."""

    unit: SpeedUnit | None = Field(None, description="The unit of speed. It overrides the file's.")
    height_m: float | None = Field(
        None, gt=0, le=500, description="The anemometer's height. Unset: the file's, or else 10."
    )
    latitude: float | None = Field(None, ge=-90, le=90, description="Degrees north, to pick a point of a NetCDF grid.")
    longitude: float | None = Field(None, ge=-180, le=180, description="Degrees east, likewise.")
    download: WindDownload | None = Field(None, description="What `gridstake download` fetches.")

    @model_validator(mode="after")
    def _check_download(self) -> Self:
        if self.download and self.download.service != "midas":
            if self.download.latitude is None:
                raise mistake("download", "this needs the site's place. Add `latitude` and `longitude` to it.")
        elif self.download and not (self.station or "").isdigit():
            raise mistake("download", "this needs the station's MIDAS id. Add `station: 908`, for example.")
        return self


class Output(Series):
    """What a plant gave, metered or modelled."""

    rated_mw: float | None = Field(
        None, gt=0, description="The plant's capacity. Unset: the values are shares of it, from 0 to 1."
    )
    unit: PowerUnit | None = Field(
        None, description="With `rated_mw`: the unit of power, or of the energy in each row. It overrides the file's."
    )


_SMALL_SHARE = Kind("{share}", "Give a fraction, such as 0.005 for 0.5%", most=0.3)


def _check_losses(losses: dict[str, float]) -> dict[str, float]:
    for name, loss in losses.items():
        if loss > _LIKE_AN_EFFICIENCY:
            raise mistake(name, f"{loss:g} looks like the share that is kept. Give the share lost: {1 - loss:.6g}.")
        if name in (GROSS, LONG_TERM, "mean_speed_ms", METERED, "farm_spread", NET):
            raise mistake(name, "the yield has a step of this name, which is no loss. Rename it, or move it to `wind`.")
        if not name.strip() or len(name) > 40:
            raise mistake(name, "a loss's name needs from 1 to 40 characters. Rename it.")
    return losses


Losses = Annotated[dict[str, Fraction], Field(max_length=30), AfterValidator(_check_losses), _SMALL_SHARE]


class WindSite(WindSeries):
    """Wind measured at one place, and what is known of the farm there."""

    long_term: WindSeries | None = Field(
        None, description="A long record nearby, at any height. Matched to this wind, it becomes the site's record."
    )
    mean_speed_ms: float | None = Field(
        None, gt=0, le=20, description="The site's known long-term mean at the hub. Every speed is scaled to give it."
    )
    curve: Curve | None = Field(None, description="This site's power curve, in place of `turbine.curve`.")
    farm_spread: Annotated[Fraction, _SMALL_SHARE] = Field(
        0, description="How much the wind differs between turbines in one hour: a standard deviation, as a share."
    )
    metered: Output | None = Field(
        None, description="The output of a farm here. Matched to the wind, it replaces the curve and `farm_spread`."
    )


class Demand(Downloadable):
    """The demand that the line serves."""

    files: Annotated[tuple[str, ...], OneOrMore] = Field((), description="Paths, folders or globs; or `example`.")
    flat_mw: float | None = Field(
        None, ge=0, description="In place of `files`: the same MW in every hour, such as an export limit."
    )
    unit: PowerUnit | None = Field(
        None, description="The unit of power, or of the energy in each row. It overrides the file's."
    )
    shape: Literal["profile", "hourly"] = Field(
        "profile", description="The mean of each hour and season, or the real series joined on time."
    )
    peak_mw: float | None = Field(
        150, ge=0, description="The largest value is scaled to this; `null` leaves your own MW alone."
    )

    @model_validator(mode="after")
    def _check_files_or_flat(self) -> Self:
        if bool(self.files) == (self.flat_mw is not None):
            raise mistake("files", "give either `files`, or `flat_mw` for a limit that never changes.")
        if self.flat_mw is not None and (self.shape != "profile" or self.download):
            raise mistake("flat_mw", "a flat demand has no `shape` and nothing to download. Remove those keys.")
        return self


class Solar(Downloadable):
    """Irradiance at one place, and the panels that would stand there. Output is per MW of panels."""

    unit: Literal["W/m2", "kW/m2", "Wh/m2", "kWh/m2", "J/m2", "kJ/m2", "MJ/m2", "J/cm2"] | None = Field(
        None, description="The unit of irradiance. Unset: the file's, or else W/m2."
    )
    latitude: float | None = Field(None, ge=-90, le=90, description="Degrees north. Unset: the file's.")
    longitude: float | None = Field(None, ge=-180, le=180, description="Degrees east. Unset: the file's.")
    tilt: float = Field(30, ge=0, le=90, description="The panels' slope, in degrees from flat.")
    azimuth: float | None = Field(
        None, ge=0, le=360, description="The way that they face, in degrees east of north. Unset: the equator."
    )
    tracking: Literal["fixed", "single_axis"] = Field(
        "fixed", description="`single_axis` turns the panels about a level axis along `azimuth`, with backtracking."
    )
    max_rotation: float = Field(60, gt=0, le=90, description="How far tracking panels turn from flat, in degrees.")
    ground_cover: Fraction = Field(
        0.35, gt=0, description="The width of a tracking row over the distance between rows. It sets the backtracking."
    )
    losses: Fraction = Field(0.14, description="The share lost to dirt, shade, wiring, age and outages.")
    temperature_coefficient: float = Field(
        -0.0037, ge=-0.02, le=0, description="The change in power for each degree that a cell is above 25 °C."
    )
    dc_ac_ratio: float = Field(1.2, ge=0.5, le=3, description="MW of panels for each MW of inverter.")
    download: WeatherDownload | None = Field(None, description="What `gridstake download` fetches.")

    @model_validator(mode="after")
    def _check_download(self) -> Self:
        if self.download and self.download.latitude is None and None in (self.latitude, self.longitude):
            raise mistake("download", "this needs the site's place. Add `latitude` and `longitude`.")
        return self


class MarketPrice(Series):
    """What a MWh sells for in each hour."""

    unit: Literal["per_mwh", "per_kwh", "cents_per_kwh"] | None = Field(
        None, description="What the prices are for, where the file does not say. Pence count as cents."
    )
    shape: Literal["hourly", "profile"] = Field(
        "hourly", description="The real series joined on time, or the mean of each month and hour, for any year."
    )
    confirm_unit: bool = Field(
        False, description="Accepts a mean below 1 per MWh, or above 5 per kWh, which is otherwise taken for a slip."
    )


class Flow(Series):
    """Power that flows on a network, in either direction."""

    unit: PowerUnit | None = Field(None, description="The unit of power. It overrides the file's.")
    scale: float = Field(1, description="Multiplies every value. -1 turns the direction round.")


class Site(Section):
    """A place where plant can be built, and what one MW gives there. It has one of `wind`, `solar` and `output`."""

    wind: WindSite | None = Field(None, description="Wind speed, which `turbine` turns into output.")
    solar: Solar | None = Field(None, description="Irradiance, which pvlib turns into output.")
    output: Output | None = Field(None, description="The output of a plant there, metered or modelled.")
    max_gap_hours: int | None = Field(
        None, ge=0, le=168, description="The longest gap that is interpolated. Unset: 5 for wind, and otherwise 0."
    )
    resolution_kn: float = Field(1, ge=0.01, le=10, description="Wind speeds are rounded to this as they are read.")
    losses: Losses = Field(
        {}, description="Shares of energy lost, under any names. `wakes` slow the wind; the others multiply output."
    )

    _KINDS: ClassVar[tuple[str, ...]] = ("wind", "solar", "output")

    @model_validator(mode="after")
    def _check_kind(self) -> Self:
        if sum(getattr(self, kind) is not None for kind in self._KINDS) != 1:
            raise ValueError(f"give exactly one of {listing(f'`{kind}`' for kind in self._KINDS)}.")
        if WAKES in self.losses and not self.wind:
            raise mistake("losses", "`wakes` slow the wind, and only a `wind` site has one. Rename or remove it.")
        return self

    @property
    def kind(self) -> str:
        return next(kind for kind in self._KINDS if getattr(self, kind) is not None)

    @property
    def source(self) -> Series:
        return getattr(self, self.kind)

    @property
    def is_gross(self) -> bool:
        """It is a wind site, and nothing says what its farm loses."""
        return bool(self.wind and not (self.losses or self.wind.metered))

    @property
    def states_yield(self) -> bool:
        """It uses a key that takes its yield from gross towards net."""
        return bool(self.losses or (self.wind and (self.wind.long_term or self.wind.farm_spread or self.wind.metered)))

    @property
    def longest_gap(self) -> int:
        return (_WIND_GAP_HOURS if self.wind else 0) if self.max_gap_hours is None else self.max_gap_hours


class Wind(Section):
    leader: WindSite = Field(description="Wind where the leader builds.")
    follower: WindSite = Field(description="Wind where the local generators build.")
    max_gap_hours: int = Field(_WIND_GAP_HOURS, ge=0, le=168, description="The longest gap that is interpolated.")
    resolution_kn: float = Field(1, ge=0.01, le=10, description="Speeds are rounded to this.")
    losses: Losses = Field({}, description="As a site's `losses`, for both.")

    def sites(self) -> dict[str, Site]:
        return {
            name: Site(
                wind=wind, max_gap_hours=self.max_gap_hours, resolution_kn=self.resolution_kn, losses=self.losses
            )
            for name, wind in (("leader", self.leader), ("follower", self.follower))
        }
