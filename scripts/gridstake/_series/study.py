"""The `sites`, `wind`, `demand`, `price` and `turbine` sections."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, model_validator

from gridstake._core.errors import listing
from gridstake._core.sections import Fraction, OneOrMore, Section, mistake
from gridstake._core.slips import Kind
from gridstake._series.sources import Power, Series, Source

SpeedUnit = Literal["kn", "m/s", "km/h", "mph"]
PowerUnit = Literal["W", "Wh", "kW", "MW", "GW", "kWh", "MWh", "GWh"]
FIRST_YEAR, LAST_YEAR = 1850, 2150
STANDARD_HEIGHT_M = 10.0
DEMAND, PRICE = "demand", "price"
"""The names of these two series in the record."""
GROSS, LONG_TERM, METERED, WAKES, NET = "gross", "long_term", "metered", "wakes", "net"
"""Steps of a site's yield."""
_WIND_GAP_HOURS = 5
_LIKE_AN_EFFICIENCY = 0.75


class CurveFile(Source):
    """A power curve in a table of speed at hub height against power."""

    speed_column: str | None = Field(None, description="The column of speeds, where the header is unclear.")
    power_column: str | None = Field(
        None, description="The column of power, in any unit; or the turbine, where each has a row."
    )
    unit: SpeedUnit | None = Field(None, description="The unit of speed, where the header does not say.")

    @model_validator(mode="after")
    def _check_real(self) -> Self:
        if self.synthetic:
            raise mistake("files", "there is no example curve file. Write `curve: e82` or `curve: sigmoid`.")
        return self


def check_points(points: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    """Sort a power curve's points, and refuse what cannot be one."""
    points = tuple(sorted(set(points)))
    if len(points) < 2 or max(power for _, power in points) <= 0:
        raise ValueError("a power curve needs two points or more, and some power above 0.")
    if min(min(point) for point in points) < 0:
        raise ValueError("a speed or a power is negative. Correct it.")
    if len({speed for speed, _ in points}) < len(points):
        raise ValueError("one speed has two powers. Remove one: output stops after the last speed anyway.")
    if _is_coefficient(points):
        raise ValueError(
            "this looks like a power or thrust coefficient: it is near its peak in light wind, and falls away in "
            "strong wind. Give the power. It is in proportion to the power coefficient times the cube of the speed."
        )
    return points


def _is_coefficient(points: tuple[tuple[float, float], ...]) -> bool:
    """A turbine's power is far from its peak at 8 m/s. One that furls or stalls falls later, but rises as late."""
    peak = max(power for _, power in points)
    in_light_wind = max((power for speed, power in points if speed <= 8), default=0)
    in_strong_wind = [power for speed, power in points if 13 <= speed <= 20 and power > 0]
    return in_light_wind > 0.8 * peak and bool(in_strong_wind) and in_strong_wind[-1] < 0.7 * peak


def _curve_from(given: Any) -> Any:
    if isinstance(given, str) and any(mark in given for mark in "./"):
        return {"files": given}
    if isinstance(given, dict) and given and all(str(key)[0].isdigit() for key in given):
        return list(given.items())
    return given


def _curve_form(given: object) -> str:
    return "<name>" if isinstance(given, str) else "<points>" if isinstance(given, list | tuple) else "<file>"


Curve = Annotated[
    Annotated[Literal["sigmoid", "e82"], Tag("<name>")]
    | Annotated[tuple[tuple[float, float], ...], AfterValidator(check_points), Tag("<points>")]
    | Annotated[CurveFile, Tag("<file>")],
    Discriminator(_curve_form),
    BeforeValidator(
        _curve_from, json_schema_input_type=str | list[tuple[float, float]] | CurveFile | dict[float, float]
    ),
]


class Years(Section):
    """Whole years, both ends included."""

    min: int = Field(ge=FIRST_YEAR, le=LAST_YEAR, description="The first year.")
    max: int = Field(ge=FIRST_YEAR, le=LAST_YEAR, description="The last year.")

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.max < self.min:
            raise mistake("max", f"{self.max} is before min, {self.min}. Swap them.")
        return self


class Download(Section):
    """What `gridstake download` fetches into the folder that `files` names."""

    years: Years = Field(description="The years to fetch.")


class WeatherDownload(Download):
    """Modelled weather by coordinates, which needs no account."""

    service: Literal["open_meteo", "nasa_power"] = Field(
        "open_meteo", description="`open_meteo` is ERA5, free for non-commercial use. `nasa_power` is free for any use."
    )
    latitude: float | None = Field(None, ge=-90, le=90, description="Degrees north. A solar site's own will do.")
    longitude: float | None = Field(None, ge=-180, le=180, description="Degrees east.")

    @model_validator(mode="after")
    def _check_place(self) -> Self:
        if (self.latitude is None) != (self.longitude is None):
            raise ValueError("give both `latitude` and `longitude`.")
        return self


class WindDownload(WeatherDownload):
    """A MIDAS station by the site's `station`, or modelled weather by coordinates."""

    service: Literal["midas", "open_meteo", "nasa_power"] = Field(  # type: ignore[assignment]
        "midas", description="`midas`, `open_meteo` or `nasa_power`. With coordinates, the default is `open_meteo`."
    )
    product: Literal["uk-mean-wind-obs", "uk-hourly-weather-obs"] = Field(
        "uk-mean-wind-obs", description="The MIDAS Open product."
    )
    version: str = Field("202507", pattern=r"^\d{6}$", description="The MIDAS dataset version.")

    @model_validator(mode="before")
    @classmethod
    def _coordinates_mean_a_model(cls, given: Any) -> Any:
        return (
            {"service": "open_meteo"} | given
            if isinstance(given, dict) and given.get("latitude") is not None
            else given
        )


class Downloadable(Series):
    download: Download | None = Field(None, description="What `gridstake download` fetches.")

    def _how_to_get_files(self) -> str:
        if self.download:
            return "Fetch the files with `gridstake download STUDY`, for the study that you ran."
        return super()._how_to_get_files()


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


class Turbine(Section):
    hub_height_m: float = Field(85, gt=0, le=500, description="The height of the hub.")
    roughness_m: float = Field(0.03, gt=0, le=5, description="Surface roughness in the logarithmic profile.")
    curve: Curve = Field(
        "sigmoid",
        description="`sigmoid`, `e82`, a list of `[m/s, kW]` points, or a file. A table's last speed is its cut-out.",
    )

    @model_validator(mode="after")
    def _check_heights(self) -> Self:
        if self.hub_height_m <= self.roughness_m:
            raise mistake("hub_height_m", "the hub must be above roughness_m. Both are in metres.")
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


class Feed(Site):
    """One series of the record, with all that is needed to make it. A user never writes one."""

    name: str
    label: str
    """How messages name it, such as `sites.hill`."""
    demand: Demand | None = None
    price: MarketPrice | None = None
    flow: Flow | None = None
    long_term: WindSeries | None = None
    local: Series | None = None
    """Anything else, in the file's own unit, by the hours of `clock`."""
    clock: str = "UTC"
    signed: bool = True
    """A negative value of `local` is possible."""
    by_roster: bool = False
    """It stands for several series in its files, which the rows of ROSTER name."""
    wanted_for: str = ""
    """For one of those, what a message adds, such as `the load of bus 5`."""
    turbine: Turbine = Turbine()
    example_wind: Literal["leader", "follower"] = "leader"
    """Which of the two example records it takes, if it asks for example wind."""

    _KINDS: ClassVar[tuple[str, ...]] = (*Site._KINDS, "demand", "price", "flow", LONG_TERM, "local")

    @classmethod
    def on_clock(cls, key: str, source: Series, clock: str, *, signed: bool = True, by_roster: bool = False) -> Self:
        """A series of a game that keeps a local clock, named by its `key`. The game's own keys in it are left out."""
        read = source.part(Power if isinstance(source, Power) else Series)
        return cls(name=key, label=key, local=read, clock=clock, signed=signed, by_roster=by_roster)

    def member(self, heading: str, wanted_for: str) -> Self:
        """One of the series that it stands for: a column, or in a long table a station."""
        source = self.source.model_copy(update={"station" if self.source.station_column else "column": heading})
        name = member_name(self.name, heading)
        return self.model_copy(update={"name": name, "local": source, "by_roster": False, "wanted_for": wanted_for})

    @property
    def is_site(self) -> bool:
        return self.kind in Site._KINDS

    @property
    def site_turbine(self) -> Turbine:
        """The study's turbine, with the site's own curve if it has one."""
        return self.turbine.model_copy(update={"curve": (self.wind and self.wind.curve) or self.turbine.curve})

    @property
    def example(self) -> str:
        """The folder of example files that it reads, if it asks for them."""
        return self.example_wind if self.wind or self.long_term else self.kind

    def companions(self) -> dict[str, "Feed"]:
        """The series that a wind site is matched with, by their key. They are read, but stay out of the record."""
        found: dict[str, dict[str, Any]] = {}
        if self.wind and self.wind.long_term:
            found[LONG_TERM] = {
                LONG_TERM: self.wind.long_term,
                "max_gap_hours": self.longest_gap,
                "resolution_kn": self.resolution_kn,
                "example_wind": "follower" if self.example_wind == "leader" else "leader",
            }
        if self.wind and self.wind.metered:
            found[METERED] = {"output": self.wind.metered}
        return {key: Feed(name=f"{self.name}.{key}", label=f"{self.label}.{key}", **its) for key, its in found.items()}

    def as_stored(self) -> Self:
        """Without `download`, which plays no part once the files are there."""
        source = self.source.without("download") if hasattr(self.source, "download") else self.source
        if self.wind and self.wind.long_term:
            source = source.model_copy(update={LONG_TERM: self.wind.long_term.without("download")})
        return self.model_copy(update={self.kind: source})

    def as_read(self) -> Self:
        """Without the keys that play no part until the files have been read."""
        later = {
            "wind": tuple(key for key in WindSite.model_fields if key not in WindSeries.model_fields),
            "demand": ("shape", "peak_mw"),
            "price": ("shape",),
        }
        source = self.as_stored().source.without(*later.get(self.kind, ()))
        blanked = self.without("turbine", "max_gap_hours", "resolution_kn", "losses")
        return blanked.model_copy(update={self.kind: source})

    def from_example(self, examples: Path) -> Self:
        keys: dict[str, object] = {"files": (str(examples / self.example),)}
        keys |= {"latitude": 55.0, "longitude": 0.0} if self.solar else {}
        source = self.source.model_copy(update=keys)
        return self.model_copy(update={self.kind: source})


def member_name(feed: str, heading: str) -> str:
    return f"{feed} ({heading})"


def with_companions(feeds: Iterable[Feed]) -> list[Feed]:
    """Every series that has to be read."""
    return [each for feed in feeds for each in (feed, *feed.companions().values())]


class Uses(Section):
    """The series of the record that a game reads together."""

    sites: tuple[str, ...]
    others: tuple[str, ...] = ()

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys((*self.sites, *self.others)))
