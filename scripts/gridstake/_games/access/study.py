"""The `access` section. With `weibull: {}` and nothing else, it is the published comparison."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from gridstake._core.errors import listing, suggestion
from gridstake._core.sections import Fraction, OneOrMore, Section, distinct, mistake, mistake_in
from gridstake._finance.study import MOST_YEARS, Financed, OwnFinance, currency_key
from gridstake._games.access.candidate import Queued
from gridstake._games.access.parts import Generator, Headroom, Weibull
from gridstake._games.game import GameSection
from gridstake._grid.study import Constrained, Constraint
from gridstake._series.study.feeds import Feed, Uses
from gridstake._series.study.sections import PRICE, Demand, Wind
from gridstake._study.basis import EXAMPLE_WINDS, Basis

Rule = Literal["lifo", "rota", "pro_rata", "frr"]
DEMAND_SERIES = "access: demand"
MOST_QUEUES = 64
"""How many ways of building the queue the risk band runs through the record."""
_NETWORK_RULES = ("lifo", "pro_rata")
_PUBLISHED_LIMIT_MW = 6


def _shared(section: type[Section], key: str) -> Any:
    """A key that means here what it does in another section, which the study need not have."""
    return section.model_fields[key]


class Access(Queued, Financed, Constrained, GameSection):
    rules: Annotated[tuple[Rule, ...], OneOrMore, AfterValidator(distinct)] = Field(
        ("lifo", "rota", "pro_rata", "frr"),
        description="Any of `lifo`, `rota`, `pro_rata` and `frr`. Rota and FRR need one constraint with effects of 1.",
    )
    limit_mw: float | None = Field(
        None, ge=0, description="The most that the network takes. Unset: `demand`, or 6 for the paper's generators."
    )
    demand: Demand | None = Field(
        None, description="A limit that varies by the hour, in place of `limit_mw`. Here its `peak_mw` has no default."
    )
    headroom: Headroom | None = Field(
        None, description="A plant to try at every bus of the `network`. With it, `generators` may be left out."
    )
    caveat: str | None = Field(
        None, max_length=2000, description="A warning about the inputs, which the report and every table then carry."
    )
    flow_error: float | None = Field(
        None,
        gt=1,
        le=1000,
        description="Where flows are only approximate: by how many times such flows have misjudged a loss. The "
        "report's headline then says so.",
    )
    weibull: Weibull | None = Field(
        None, description="Runs the comparison on the paper's synthetic wind, as well as on any record."
    )
    max_gap_hours: int = _shared(Wind, "max_gap_hours")
    resolution_kn: float = _shared(Wind, "resolution_kn")
    currency: str = currency_key()
    horizon_years: float = Field(
        25, ge=1, le=MOST_YEARS, description="The candidate's life. Unset: `finance`'s, or 25."
    )
    discount_rate: Fraction = Field(
        0.06, description="The real rate, as a fraction a year. Unset: `finance`'s, or 0.06."
    )

    @model_validator(mode="before")
    @classmethod
    def _fill_in_the_paper(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.get("headroom") is not None:
            return {"generators": ()} | given
        if isinstance(given, dict) and not {"generators", "limit_mw", "demand", "constraints"} & given.keys():
            return given | {"limit_mw": _PUBLISHED_LIMIT_MW}
        return given

    @model_validator(mode="after")
    def _check_limit(self) -> Self:
        given = [key for key in ("limit_mw", "demand", "constraints") if getattr(self, key) not in (None, ())]
        if not (self.generators or self.headroom):
            raise mistake("generators", "the list is empty. Give at least one value.")
        if not (given or self.on_network or any(generator.export_mw for generator in self.generators)):
            raise ValueError(
                "nothing limits the generators. Add `limit_mw`, `demand: {files: ...}` or `constraints`; or give each "
                "a `bus` of a `network`, or an `export_mw`."
            )
        if self.weibull and self.on_network:
            raise mistake("weibull", "a network's own load and plant need the record's hours. Remove it.")
        if len(given) > 1:
            raise mistake(given[0], f"`{given[1]}` sets the limit too. Remove one.")
        if self.weibull and self.weibull.years > 1 and self.demand and self.demand.shape == "hourly":
            raise mistake(
                "weibull",
                "hourly demand sets the length of a realisation. Remove `years`, or set `demand.shape: profile`.",
            )
        if self.weibull and self.weibull.years > 1 and self.flows:
            raise mistake("weibull", "the constraints' flows set the length of a realisation. Remove `years`.")
        # Require `peak_mw`: its default would silently rescale the user's demand.
        if self.demand and self.demand.files and "peak_mw" not in self.demand.model_fields_set:
            raise mistake(
                "demand", "its size is not given. Add `peak_mw: null` to keep the files' own MW, or a peak to scale to."
            )
        return self

    @model_validator(mode="after")
    def _check_weather(self) -> Self:
        without = [each.name for each in self.generators if each.wind is None and each.site is None]
        if without and self.on_record:
            raise mistake(
                "generators", f"'{without[0]}' has no `wind` or `site`, though others do. Give every generator one."
            )
        if without and self.costs:
            problem = "a design is valued on real hours, not Weibull wind. Give each generator a `site` or `wind`."
            raise mistake_in(("candidate",), "costs", problem)
        if without and self.weibull is None:
            raise ValueError(
                "there is no wind. Give each generator a `site` or `wind: {files: ...}`, or add `weibull: {}` for "
                "the paper's synthetic wind."
            )
        return self

    def within(self, basis: Basis) -> Self:
        self._check_network(basis)
        for index, generator in enumerate(self.generators):
            self._check_generator(generator, ("generators", index), basis)
        for name in (feed.name for feed in self.feeds(basis) if feed.name in basis.all_sites):
            raise ValueError(f"the record keeps the name '{name}' for a series of this section. Rename that site.")

        settled: dict[str, Any] = {}
        if not self.has_one_plain_limit and (others := [rule for rule in self.rules if rule not in _NETWORK_RULES]):
            if "rules" in self.model_fields_set:
                raise mistake(
                    "rules", f"`{others[0]}` needs a single constraint with every effect 1. Use `lifo` or `pro_rata`."
                )
            settled["rules"] = _NETWORK_RULES
        section = self.under(basis.finance, has_series=basis.price is not None).model_copy(update=settled)
        if self.costs:
            section.check_terms(basis.finance, section.players())
            if section.terms_of(basis.finance, self.costs).price_curve and self.own.price_per_mwh is not None:
                problem = "`finance.price_curve` sets the candidate's price level too. Remove one."
                raise mistake_in(("generators", self.names.index(self.own.name)), "price_per_mwh", problem)
        return section

    def _check_network(self, basis: Basis) -> None:
        """With a network every generator has a bus, and without one none has. The file's names are checked later."""
        lacking = "this needs a `network` section. Add `network: {file: ...}`, or remove it."
        for index, generator in enumerate(self.generators):
            if (generator.bus is None) != (basis.network is None):
                problem = f"the study has a `network`, but '{generator.name}' is at none of its buses. Add `bus: NAME`."
                raise mistake_in(("generators", index), "bus", problem if basis.network else lacking)
        if self.headroom and not basis.network:
            raise mistake("headroom", lacking)
        if self.headroom and (site := self.headroom.site) not in basis.all_sites:
            cure = suggestion(site, basis.all_sites) if basis.all_sites else "Add it under `sites`."
            raise mistake_in(("headroom",), "site", f"no section defines a site named '{site}'. {cure}")

    def _check_generator(self, generator: Generator, place: tuple[str, int], basis: Basis) -> None:
        for keys, plant in ((place, generator), ((*place, "beside"), generator.beside)):
            if plant and plant.site is not None and plant.site not in basis.all_sites:
                cure = suggestion(plant.site, basis.all_sites) if basis.all_sites else "Add it under `sites`."
                raise mistake_in(keys, "site", f"no section defines a site named '{plant.site}'. {cure}")
        if self.weibull and generator.site is not None and not basis.all_sites[generator.site].wind:
            raise mistake("weibull", f"this draws wind, and '{generator.name}' is not at a wind site. Remove it.")
        if self.weibull and generator.beside:
            raise mistake(
                "weibull", f"this draws one wind for each generator, and '{generator.name}' is two. Remove it."
            )
        if generator.battery and generator.battery.trades and not (basis.price and self.on_record):
            cure = "Give each generator a `site`" if basis.price else "Add `price: {files: ...}` to the study"
            problem = f"a battery can only trade on hourly prices. {cure}, or remove `trades`."
            raise mistake_in((*place, "battery"), "trades", problem)

    def feeds(self, basis: Basis) -> list[Feed]:
        found: dict[str, Feed] = {}
        for index, (generator, name) in enumerate(zip(self.generators, self.series, strict=False)):
            if generator.wind and name not in found:
                found[name] = Feed(
                    name=name,
                    label=f"access, wind of '{generator.name}'",
                    wind=generator.wind,
                    turbine=basis.turbine,
                    example_wind=EXAMPLE_WINDS[index % 2],
                    max_gap_hours=self.max_gap_hours,
                    resolution_kn=self.resolution_kn,
                )
        if self.demand:
            found[DEMAND_SERIES] = Feed(name=DEMAND_SERIES, label="access.demand", demand=self.demand)
        return [*found.values(), *(Feed(name=name, label=name, flow=flow) for flow, name in self.flows.items())]

    def uses(self, basis: Basis) -> Uses | None:
        """Flows are left out: `short_flows` settles what happens where one lacks hours."""
        others = tuple(name for name, keys in ((DEMAND_SERIES, self.demand), (PRICE, basis.price)) if keys)
        sites = dict.fromkeys([*self.series, *([self.headroom.site] if self.headroom else [])])
        uses = Uses(sites=tuple(sites), others=others) if self.on_record else None
        return basis.network.added_to(uses) if uses and basis.network else uses

    @property
    def series(self) -> list[str]:
        """The name in the record of each generator's output, and then of each `beside`. The same files share one."""
        named: dict[object, str] = {}
        series = []
        for index, generator in enumerate(self.generators):
            files = generator.wind, index % 2 if generator.wind and generator.wind.synthetic else None
            series.append(generator.site or named.setdefault(files, f"access: wind of {generator.name}"))
        return series + [each.beside.site for each in self.generators if each.beside]

    @property
    def all_constraints(self) -> tuple[Constraint, ...]:
        """`limit_mw` or `demand` is a single constraint. Demand is a limit of 0, against which it flows inwards."""
        if self.limit_mw is None and not self.demand:
            return self.constraints
        return (Constraint.model_construct(name="demand" if self.demand else "limit", limit_mw=self.limit_mw or 0),)

    @property
    def on_record(self) -> bool:
        """The generators have weather of their own, as opposed to the paper's Weibull wind alone."""
        return bool(self.headroom) or any(each.wind or each.site is not None for each in self.generators)

    @property
    def on_network(self) -> bool:
        return bool(self.headroom) or any(generator.bus is not None for generator in self.generators)

    @property
    def has_files(self) -> bool:
        """Some generator names its own wind files."""
        return any(generator.wind for generator in self.generators)

    @property
    def has_one_plain_limit(self) -> bool:
        plain = all(constraint.effect(name) == 1 for constraint in self.constraints for name in self.names)
        return plain and len(self.constraints) < 2 and not self.on_network

    @property
    def is_connection(self) -> bool:
        """The section goes beyond the paper's queue, in which everyone is built, can be cut and meets one limit."""
        special = any(g.firm or g.built < 1 or g.battery or g.beside or g.export_mw for g in self.generators)
        return bool(self.constraints or self.on_network or self.candidate or special)

    @property
    def life_years(self) -> float | None:
        return self.horizon_years if self.costs else None

    def players(self) -> dict[str, OwnFinance | None]:
        return {"candidate.costs": self.costs} if self.costs else {}

    def risks(self) -> tuple[str, ...]:
        if not (self.candidate and self.on_record):
            return ()
        return ("energy", "price", "capex") if self.costs else ("energy", "price")

    def doubts(self, basis: Basis) -> Iterator[str]:
        if not self.costs and basis.finance and basis.finance.model_fields_set - {"currency", "price_curve"}:
            yield "access: without `candidate.costs` nothing is valued, so lost revenue is before tax and `finance`."

    def record_samplers(self, basis: Basis) -> list[str]:
        """The study's samplers that can serve. If that leaves none, blocks takes their place."""
        if not (self.on_record and self.generators):
            return []
        return [name for name in basis.sampling.samplers if name != "gibbs" or not self._gibbs_fault(basis)] or [
            "blocks"
        ]

    def _gibbs_fault(self, basis: Basis) -> str | None:
        if self.has_files or len(set(self.series)) != 2 or not all(basis.all_sites[s].wind for s in self.series):
            return "needs exactly two wind sites, each given by a generator's `site` key"
        if self.constraints or self.on_network or self.candidate or any(each.battery for each in self.generators):
            return "keeps no calendar, which constraints, batteries and candidates need"
        return None

    def notices(self, basis: Basis) -> Iterator[str]:
        if self.record_samplers(basis) and "gibbs" in basis.sampling.samplers and (fault := self._gibbs_fault(basis)):
            others = listing(self.record_samplers(basis))
            yield f"access: gibbs {fault}, so the generators' weather is sampled by {others}."

    def without_money(self) -> Self:
        """Without the keys that change no one's energy."""
        generators = tuple(generator.without("price_per_mwh") for generator in self.generators)
        energy = self.without("price_per_mwh", "currency", "horizon_years", "discount_rate", "caveat", "flow_error")
        candidate = self.candidate and self.candidate.without("costs")
        return energy.model_copy(update={"generators": generators, "candidate": candidate})

    def prices(self, level: float) -> list[float]:
        """What each generator is paid for a MWh on average, given the section's `level`."""
        return [level if each.price_per_mwh is None else each.price_per_mwh for each in self.generators]
