"""The keys of a turbine and its power curve."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, model_validator

from gridstake._core.sections import Section, mistake
from gridstake._series.sources import Source

SpeedUnit = Literal["kn", "m/s", "km/h", "mph"]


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
