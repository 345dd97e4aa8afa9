"""The `network` section."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, field_validator, model_validator

from gridstake._core.errors import listing, suggestion
from gridstake._core.sections import Section, distinct, mistake_in
from gridstake._series.sources import Source
from gridstake._series.study.feeds import Uses
from gridstake._series.study.sections import DEMAND, Demand

LOAD, OTHER = "load", "other"
"""The keys of `follows` that are not a type of plant."""
EVERY_BRANCH = "n-1"

_Outages = Annotated[
    Annotated[Literal["none", "n-1"], Tag("<word>")]
    | Annotated[tuple[str, ...], AfterValidator(distinct), Tag("<list>")],
    Discriminator(lambda given: "<list>" if isinstance(given, list | tuple) else "<word>"),
]


class Network(Section):
    """A network model. Each branch, intact and after each outage, is a constraint on the plant at its buses."""

    file: str = Field(
        min_length=1,
        description="pandapower's JSON, a MATPOWER case, a folder of PyPSA's CSV files; or `example`, made up.",
    )
    outages: _Outages = Field(
        "none", description="The branches whose loss, one at a time, plant is cut for: `none`, `n-1` (all), or a list."
    )
    outage_rating: float = Field(
        1, ge=0.1, le=5, description="After an outage, a branch may carry this multiple of its rating."
    )
    follows: dict[str, str] = Field(
        {},
        description=(
            "Gives hours to the file's own load and plant: `load: demand`, and a site for each type of plant, or for "
            "`other`. The rest keep their set points."
        ),
    )
    slack: str | None = Field(None, description="The bus that balances the network, in place of any that the file has.")

    @field_validator("file")
    @classmethod
    def _check_file(cls, file: str) -> str:
        if not file.strip():
            raise ValueError("the path is blank. Fill it in.")
        return file

    @field_validator("outages", mode="before")
    @classmethod
    def _read_outages(cls, given: object) -> object:
        if isinstance(given, list | tuple):
            return given
        word = str(given).lower().replace(" ", "").replace("\u2212", "-")
        if word not in ("none", EVERY_BRANCH):
            raise ValueError(f"give `none`, `n-1`, or a list of branches, such as [{given}].")
        return word

    @model_validator(mode="after")
    def _check_load(self) -> Self:
        if self.follows.get(LOAD, DEMAND) != DEMAND:
            raise mistake_in(("follows",), LOAD, "load can follow only the study's `demand`. Write `load: demand`.")
        return self

    def check_series(self, sites: list[str], *, has_demand: bool) -> None:
        """Refuse to follow a series that the study lacks."""
        if LOAD in self.follows and not has_demand:
            raise mistake_in(
                ("follows",), LOAD, "the study has no `demand`. Add `demand: {files: ..., shape: hourly}`."
            )
        for kind, site in self.follows.items():
            if kind != LOAD and site not in sites:
                cure = suggestion(site, sites) if sites else "Add it under `sites`."
                raise mistake_in(("follows",), kind, f"no section defines a site named '{site}'. {cure}")
        if len(kinds := [kind.casefold() for kind in self.follows]) > len(set(kinds)):
            raise ValueError(f"`follows` names a type twice, among {listing(self.follows)}. Remove one.")

    @property
    def source(self) -> Source:
        return Source(files=(self.file,))

    @property
    def sites(self) -> tuple[str, ...]:
        """Those that the file's plant follows."""
        return tuple(dict.fromkeys(site for kind, site in self.follows.items() if kind != LOAD))

    def left_out(self, demand: Demand | None) -> Iterator[str]:
        """For the first screen of a game on it."""
        yield "Voltage, reactive power and fault levels: the network's flows are DC."
        if self.outages == "none":
            yield "Outages: an operator that plans for the loss of a circuit cuts more. Set `network.outages: n-1`."
        else:
            yield "Intertrips: cutting ahead of every outage is the cautious case, and an intertrip cuts less."
        if LOAD not in self.follows:
            yield "Quiet hours: the network's load keeps its set point. Add `load: demand` to `network.follows`."
        elif demand and demand.shape == "profile" and demand.files:
            yield "The quietest hours: load follows demand's mean by hour and season. Set `demand.shape: hourly`."

    def added_to(self, uses: Uses) -> Uses:
        """A game's series, with those that the network follows."""
        others = (*uses.others, DEMAND) if LOAD in self.follows else uses.others
        return Uses(sites=tuple(dict.fromkeys((*uses.sites, *self.sites))), others=tuple(dict.fromkeys(others)))
