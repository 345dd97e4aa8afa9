"""A series of the record as stages know it, and the series that a game needs."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, ClassVar, Literal, Self

from gridstake._core.sections import Section
from gridstake._series.sources import Power, Series
from gridstake._series.study.sections import LONG_TERM, METERED, Demand, Flow, MarketPrice, Site, WindSeries, WindSite
from gridstake._series.study.turbine import Turbine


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
