"""The sections of a study that belong to no game: its series, and how realisations are drawn from them."""

import re
from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import Field, ValidationInfo, field_validator

from gridstake._core.errors import suggestion
from gridstake._core.sections import Section, mistake
from gridstake._finance.study import Finance
from gridstake._grid.network.study import Network
from gridstake._sampling.study import Convergence, Draw, Pair, Risk, Sampling
from gridstake._series.study.feeds import Feed
from gridstake._series.study.sections import DEMAND, LONG_TERM, METERED, PRICE, Demand, MarketPrice, Site, Wind
from gridstake._series.study.turbine import Turbine

MAX_SITES = 500
EXAMPLE_WINDS = ("leader", "follower")


class Basis(Section):
    name: str = Field(
        max_length=100,
        description=(
            "Results go to `results/<name>/`, with `_` for any slash, bracket or wildcard. Unset: the file's name."
        ),
    )
    seed: int = Field(1, ge=0, description="Every random draw follows from this.")
    sites: Annotated[dict[str, Site], Field(min_length=1, max_length=MAX_SITES)] | None = Field(
        None, description=f"Places where plant can be built, by name: up to {MAX_SITES}."
    )
    wind: Wind | None = Field(None, description="Short for two wind sites named `leader` and `follower`.")
    demand: Demand | None = Field(None, description="The demand that the sites serve.")
    price: MarketPrice | None = Field(None, description="An hourly price. Unset: every hour has the same price.")
    network: Network | None = Field(
        None, description="A network model, which sets constraints in `access` and `entry`."
    )
    turbine: Turbine = Field(Turbine(), description="How wind becomes power.")
    sampling: Sampling = Field(Sampling(), description="How realisations are drawn.")
    convergence: Convergence | None = Field(None, description="Measures how Gibbs chains settle.")
    risk: Risk | None = Field(None, description="How uncertain the weather, the price and the costs are.")
    finance: Finance | None = Field(
        None, description="Inflation, ageing, prices, tax and debt, for `line`, `access`, `entry` and `storage`."
    )
    images: bool = Field(
        True,
        description="Write each chart to `figures/` as SVG and PNG, which the report does not need. A variant does "
        "only if it sets this itself.",
    )

    @field_validator("name")
    @classmethod
    def _check_name(cls, name: str) -> str:
        if not name.strip(". "):
            raise ValueError("this cannot name a folder. Use some letters or digits.")
        return name

    @field_validator("sites")
    @classmethod
    def _check_site_names(cls, sites: dict[str, Site] | None) -> dict[str, Site] | None:
        for name in sites or ():
            if name in (DEMAND, PRICE):
                raise mistake(name, f"the record keeps this name for the study's {name}. Rename the site.")
            site, _, key = name.rpartition(".")
            if sites and site in sites and key in (LONG_TERM, METERED) and getattr(sites[site].wind, key, None):
                raise mistake(name, f"the tables keep this name for the `{key}` of {site}. Rename the site.")
            if not name.strip() or len(name) > 100:
                raise mistake(name, "a site's name needs from 1 to 100 characters. Rename it.")
        return sites

    @field_validator("wind")
    @classmethod
    def _check_wind(cls, wind: Wind | None, info: ValidationInfo) -> Wind | None:
        if wind and (twice := sorted({"leader", "follower"} & set(info.data.get("sites") or ()))):
            raise mistake(twice[0], f"`sites` also has a site named {twice[0]}. Remove or rename one.")
        return wind

    @field_validator("network")
    @classmethod
    def _check_network(cls, network: Network | None, info: ValidationInfo) -> Network | None:
        if network and {"sites", "wind", "demand"} <= info.data.keys():
            network.check_series(list(cls.model_construct(**info.data).all_sites), has_demand=bool(info.data["demand"]))
        return network

    @field_validator("sampling")
    @classmethod
    def _sites_are_sampled_by_blocks(cls, sampling: Sampling, info: ValidationInfo) -> Sampling:
        if info.data.get("sites") and "samplers" not in sampling.model_fields_set:
            return sampling.model_copy(update={"samplers": ("blocks",)})
        return sampling

    @property
    def all_sites(self) -> dict[str, Site]:
        """Those of `wind` and of `sites`."""
        return (self.wind.sites() if self.wind else {}) | (self.sites or {})

    @property
    def site_risk(self) -> Risk | None:
        """A study that works out a net yield gets its P90 without asking."""
        return self.risk or (Risk() if any(site.states_yield for site in self.all_sites.values()) else None)

    def shared_feeds(self) -> Iterator[Feed]:
        """The series that the sections above name. Example wind sites take the two example records in turn."""
        turn = 0
        for name, site in self.all_sites.items():
            example = name if name in EXAMPLE_WINDS else EXAMPLE_WINDS[turn % 2]
            turn += bool(site.wind and site.wind.synthetic)
            label = f"sites.{name}" if name in (self.sites or ()) else f"wind.{name}"
            yield Feed(name=name, label=label, turbine=self.turbine, example_wind=example, **dict(site))
        if self.demand:
            yield Feed(name=DEMAND, label=DEMAND, demand=self.demand)
        if self.price:
            yield Feed(name=PRICE, label=PRICE, price=self.price)

    def draws(self) -> list[Draw]:
        return [Draw.of(self.sampling, sampler, self.seed) for sampler in self.sampling.samplers]

    def check_site(self, name: str, key: str) -> Site:
        """The site that a game's `key` names."""
        if not self.all_sites:
            raise ValueError(
                "this needs a `wind` section or `sites`. Add `wind: {leader: {files: ...}, follower: {files: ...}}` "
                "with your own files, or with `files: example` for synthetic data."
            )
        if name not in self.all_sites:
            raise mistake(key, f"no section defines a site named '{name}'. {suggestion(name, self.all_sites)}")
        return self.all_sites[name]

    def check_pair(self, pair: Pair) -> None:
        sites = {name: self.check_site(name, f"{role}_site") for role, name in pair if role != "priced"}
        if self.demand is None:
            raise ValueError(
                "this needs a `demand` section. Add `demand: {files: ...}` with your own files, or with "
                "`files: example` for synthetic data."
            )
        if "gibbs" in self.sampling.samplers and (other := [name for name, site in sites.items() if not site.wind]):
            raise ValueError(
                f"gibbs draws the wind speeds of two sites, and '{other[0]}' has none. Use `blocks` or `historic` in "
                "`sampling.samplers`."
            )

    @property
    def folder(self) -> str:
        """The results folder. What a path, a glob or Snakemake would take as syntax becomes `_`."""
        return "results/" + re.sub(r"[/\\{}<>*?\[\]\x00-\x1f]", "_", self.name)

    def resolved(self, *keys: str) -> dict[str, Any]:
        """The study with every default filled in, as plain data: all of it, or just `keys`."""
        whole = self.model_dump(mode="json", include={"name", *keys} if keys else None)
        return {key: value for key, value in whole.items() if value is not None}
