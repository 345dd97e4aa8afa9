"""The keys that say where to fetch a series from."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from gridstake._core.sections import Section, mistake
from gridstake._series.sources import Series

FIRST_YEAR, LAST_YEAR = 1850, 2150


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
