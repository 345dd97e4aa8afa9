"""The `wind`, `demand` and `turbine` sections."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, model_validator

from gridstake.study._base import Section, mistake
from gridstake.study._sources import Series, Source

SpeedUnit = Literal["kn", "m/s", "km/h", "mph"]
FIRST_YEAR, LAST_YEAR = 1850, 2150
STANDARD_HEIGHT_M = 10.0


class CurveFile(Source):
    """A power curve in a table of speed at hub height against power."""

    speed_column: str | None = Field(None, description="The column of speeds, where the header is unclear.")
    power_column: str | None = Field(None, description="The column of power, in any unit.")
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
    return points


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
    BeforeValidator(_curve_from),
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


class MidasDownload(Download):
    """The site's `station` is its MIDAS id."""

    product: Literal["uk-mean-wind-obs", "uk-hourly-weather-obs"] = Field(
        "uk-mean-wind-obs", description="The MIDAS Open product."
    )
    version: str = Field("202507", pattern=r"^\d{6}$", description="The dataset version.")


class Downloadable(Series):
    download: Download | None = Field(None, description="What `gridstake download` fetches.")

    def _how_to_get_files(self) -> str:
        if self.download:
            return "Fetch the files with `gridstake download STUDY`, for the study that you ran."
        return super()._how_to_get_files()


class Site(Downloadable):
    """Wind measured at one place."""

    unit: SpeedUnit | None = Field(None, description="The unit of speed. It overrides the file's.")
    height_m: float | None = Field(
        None, gt=0, le=500, description="The anemometer's height. Unset: the header's, or else 10."
    )
    curve: Curve | None = Field(None, description="This site's power curve, in place of `turbine.curve`.")
    download: MidasDownload | None = Field(None, description="What `gridstake download` fetches.")

    @model_validator(mode="after")
    def _check_download(self) -> Self:
        if self.download and not (self.station or "").isdigit():
            raise mistake("download", "this needs the station's MIDAS id. Add `station: 908`, for example.")
        return self


class Wind(Section):
    leader: Site = Field(description="Wind where the leader builds.")
    follower: Site = Field(description="Wind where the local generators build.")
    max_gap_hours: int = Field(5, ge=0, le=168, description="The longest gap that is interpolated.")
    resolution_kn: float = Field(1, ge=0.01, le=10, description="Speeds are rounded to this.")


class Demand(Downloadable):
    """The demand that the line serves."""

    unit: Literal["kW", "MW", "GW", "kWh", "MWh", "GWh"] | None = Field(
        None, description="The unit of power, or of the energy in each row. It overrides the file's."
    )
    shape: Literal["profile", "hourly"] = Field(
        "profile", description="The mean of each hour and season, or the real series joined on time."
    )
    peak_mw: float | None = Field(
        150, ge=0, description="The largest value is scaled to this; `null` leaves your own MW alone."
    )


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
