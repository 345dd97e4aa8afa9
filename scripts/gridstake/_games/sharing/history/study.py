"""The keys that give the hourly series, and how their days become scenarios."""

from collections.abc import Iterator
from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from gridstake._core.sections import Section, mistake
from gridstake._series.sources import Power, Price, Series, TimeZone
from gridstake._series.study.feeds import Feed

KEY = "sharing.series"
REDUCTIONS = ("separate", "joint", "none")
MAX_BUS_LOADS = 1_000


class _PowerOrShape(Power):
    def as_read(self, *, in_kw: bool) -> Series:
        """A shape is divided by its peak, so its unit is not asked for."""
        return self if in_kw or self.unit else self.part(Series)


class Pv(_PowerOrShape):
    """A PV plant's output, metered or modelled."""

    rated_kw: float | None = Field(
        None,
        gt=0,
        description=(
            "The rating of the plant that gave the series, in the series' unit; 1 for output per kW. Unset: the best "
            "hour stands for the rating, with a warning, which overstates the yield."
        ),
    )


class PvSite(Section):
    """Output per kW from one of the study's `sites`."""

    site: str = Field(description="The site's name.")
    year: int | None = Field(
        None, ge=1, le=9999, description="Lay this year of the site on the other series' dates. Unset: match by date."
    )


class BusLoads(_PowerOrShape):
    """A column for each bus; or, with `station_column`, rows for each."""

    unit: Literal["kW", "kWh"] | None = Field(
        None,
        description=(
            "`kW` or `kWh` for metered load, which is used as it stands. Unset: each series is a shape, scaled so that "
            "its peak is the bus's `p_kw`."
        ),
    )
    buses: dict[str, str] = Field(
        {},
        max_length=MAX_BUS_LOADS,
        description=f"The column or station of up to {MAX_BUS_LOADS:,} buses. Unset: each has its bus's name.",
    )

    @model_validator(mode="after")
    def _check_columns(self) -> Self:
        if self.synthetic:
            raise mistake("files", "there is no example of this table. Name a file, or use `load: {files: example}`.")
        for key in ("column", "station"):
            if getattr(self, key):
                raise mistake(key, "each bus has its own. Name them in `buses`, as `buses: {5: house_a, 6: shop}`.")
        return self


def _pv_form(given: object) -> str:
    return "<site>" if isinstance(given, PvSite) or (isinstance(given, dict) and "site" in given) else "<files>"


class History(Section):
    """The hourly series, and which of their hours to use."""

    load: Series | None = Field(
        None,
        description="Load in any unit. Over its peak, it scales the load of every bus that has no series of its own.",
    )
    bus_loads: BusLoads | None = Field(None, description="A load series for each bus, or for some.")
    pv: Annotated[Annotated[Pv, Tag("<files>")] | Annotated[PvSite, Tag("<site>")], Discriminator(_pv_form)] = Field(
        description="PV output: a series and its `rated_kw`, or `{site: NAME}` for one of the study's `sites`."
    )
    price: Price | None = Field(
        None,
        description="The wholesale price, which may be negative. It is needed unless `market` states both tariffs.",
    )
    timezone: TimeZone | None = Field(
        None, description="The feeder's clock, which days and hours follow. Unset: the one that the series state."
    )
    first_day: date | None = Field(None, description="The first day to use. Unset: the first that all series have.")
    last_day: date | None = Field(None, description="The last day to use. Unset: the last that all series have.")
    first_hour: int = Field(6, ge=0, le=23, description="The start of a day's first hour of trade.")
    last_hour: int = Field(18, ge=0, le=23, description="The start of its last.")

    @model_validator(mode="after")
    def _check_parts(self) -> Self:
        if not (self.load or self.bus_loads):
            raise mistake("load", "this is missing. Give one series for the whole feeder, or `bus_loads`.")
        if self.last_hour < self.first_hour:
            raise mistake("last_hour", f"{self.last_hour} is before first_hour, {self.first_hour}. Swap them.")
        if self.first_day and self.last_day and self.last_day < self.first_day:
            raise mistake("last_day", f"{self.last_day} is before first_day, {self.first_day}. Swap them.")
        if self.timezone is None and len(zones := self._stated_zones()) > 1:
            raise mistake("timezone", f"the series are in {' and '.join(zones)}. Say which clock the feeder keeps.")
        return self

    def files(self) -> dict[str, Series]:
        """The series that this section reads itself, by key."""
        return {key: series for key, series in self if isinstance(series, Series)}

    def feeds(self) -> Iterator[Feed]:
        for name, source in self.files().items():
            if isinstance(source, Pv):
                source = source.as_read(in_kw=source.rated_kw is not None)
            elif isinstance(source, BusLoads):
                source = source.as_read(in_kw=source.unit is not None)
            if not source.synthetic:
                signed, by_roster = name in ("pv", "price"), name == "bus_loads"
                yield Feed.on_clock(f"{KEY}.{name}", source, self.zone or "UTC", signed=signed, by_roster=by_roster)

    @property
    def site(self) -> str | None:
        return self.pv.site if isinstance(self.pv, PvSite) else None

    @property
    def rated(self) -> bool:
        """PV is known per kW of rating, and not only as a shape."""
        return isinstance(self.pv, PvSite) or self.pv.rated_kw is not None

    @property
    def most_days(self) -> int:
        """What to allow for before any file is read."""
        if self.first_day and self.last_day:
            return min((self.last_day - self.first_day).days + 1, 30 * 365)
        return 365 if self.site is None and all(series.synthetic for series in self.files().values()) else 30 * 365

    def _stated_zones(self) -> list[str]:
        return sorted({series.timezone for series in self.files().values() if series.timezone})

    @property
    def zone(self) -> str | None:
        return self.timezone or next(iter(self._stated_zones()), None)


class Scenarios(Section):
    reduction: Literal["separate", "joint", "none"] = Field(
        "separate",
        description=(
            "What the plan is made on: every combination of typical load, PV and price days; typical whole days; or "
            "every day. Whichever it is, the plan is judged on every day."
        ),
    )
    load: int = Field(5, ge=1, le=20, description="Load profiles that the separate reduction keeps.")
    pv: int = Field(5, ge=1, le=20, description="PV profiles that it keeps.")
    price: int = Field(5, ge=1, le=20, description="Price profiles that it keeps.")
    days: int = Field(25, ge=1, description="Days that the joint reduction keeps.")

    def count(self, of_days: int) -> int:
        """The most scenarios that the chosen reduction makes."""
        return {"separate": self.load * self.pv * self.price, "joint": self.days, "none": of_days}[self.reduction]
