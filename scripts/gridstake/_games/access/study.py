"""The `access` section. With `weibull: {}` and nothing else, it is the published comparison."""

import calendar
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, ValidationError, ValidationInfo, field_validator, model_validator

from gridstake._core.errors import listing, suggestion
from gridstake._core.sections import OneOrMore, Section, distinct, mistake
from gridstake._games.access.parts import Candidate, Constraint, Generator, Limit, Weibull
from gridstake._games.game import GameSection
from gridstake._grid.money import USUAL_PRICE, with_price_settled
from gridstake._sampling.basis import EXAMPLE_WINDS, Basis
from gridstake._series.sources import TimeZone
from gridstake._series.study import PRICE, Demand, Feed, Flow, Uses, Wind

Rule = Literal["lifo", "rota", "pro_rata", "frr"]
DEMAND_SERIES = "access: demand"
MAX_GENERATORS, MAX_CONSTRAINTS = 10_000, 1_000
_MAX_EFFECTS = 500_000
_NETWORK_RULES = ("lifo", "pro_rata")
_PUBLISHED_LIMIT_MW = 6
_MONTHS = range(1, 13)
_Parts = tuple[Generator | Constraint, ...]


def _shared(section: type[Section], key: str) -> Any:
    """A key that means here what it does in another section, which the study need not have."""
    return section.model_fields[key]


def _mistake_in(keys: tuple[str | int, ...], key: str, message: str) -> ValidationError:
    """A mistake in one `key` of the part that `keys` lead to."""
    return ValidationError.from_exception_data("Access", [{"type": mistake(key, message), "loc": keys, "input": None}])


class Access(GameSection):
    generators: tuple[Generator, ...] = Field(
        tuple(Generator(name=name, capacity_mw=mw) for name, mw in (("first", 7), ("second", 2), ("third", 3))),
        max_length=MAX_GENERATORS,
        description="In order of connection. Unset: the paper's 7, 2 and 3 MW.",
    )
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
    constraints: tuple[Constraint, ...] = Field(
        (), max_length=MAX_CONSTRAINTS, description="In place of `limit_mw` or `demand`. They are relieved in order."
    )
    seasons: dict[str, Annotated[tuple[Annotated[int, Field(ge=1, le=12)], ...], OneOrMore]] | None = Field(
        None, description="The months, from 1 to 12, of each season that a limit names."
    )
    timezone: TimeZone = Field("UTC", description="The clock by which the months of `seasons` begin.")
    threshold: float = Field(
        0.05, ge=0, le=1, description="A generator is cut for a constraint only if its effect there is at least this."
    )
    short_flows: Literal["refuse", "trim", "repeat"] = Field(
        "refuse",
        description=(
            "If a flow lacks over 1% of the sites' hours: `refuse`; `trim` the record to the flow's hours; or "
            "`repeat` the flow's latest value for the same date and hour."
        ),
    )
    candidate: Candidate | None = Field(None, description="The generator to assess, and the designs to try for it.")
    caveat: str | None = Field(
        None, max_length=2000, description="A warning about the inputs, which the report and every table then carry."
    )
    weibull: Weibull | None = Field(
        None, description="Runs the comparison on the paper's synthetic wind, as well as on any record."
    )
    max_gap_hours: int = _shared(Wind, "max_gap_hours")
    resolution_kn: float = _shared(Wind, "resolution_kn")
    price_per_mwh: float | None = Field(
        USUAL_PRICE,
        gt=0,
        description="The level of what a MWh sells for. Unset in a study with `price`: that series' mean.",
    )
    currency: str = Field("£", max_length=8, description="The symbol that the report shows.")

    @model_validator(mode="before")
    @classmethod
    def _fill_in_the_paper(cls, given: Any) -> Any:
        if isinstance(given, dict) and not {"generators", "limit_mw", "demand", "constraints"} & given.keys():
            return given | {"limit_mw": _PUBLISHED_LIMIT_MW}
        return given

    @field_validator("generators", "constraints")
    @classmethod
    def _check_names(cls, parts: _Parts, info: ValidationInfo) -> _Parts:
        if parts or info.field_name == "generators":
            distinct([part.name for part in parts])
        return parts

    @field_validator("seasons")
    @classmethod
    def _check_seasons(cls, seasons: dict[str, tuple[int, ...]] | None) -> dict[str, tuple[int, ...]] | None:
        for month in _MONTHS if seasons is not None else ():
            homes = [f"'{name}'" for name, months in (seasons or {}).items() if month in months]
            if len(homes) != 1:
                where = f"is in {listing(homes)}" if homes else "is in no season"
                raise ValueError(f"month {month}, {calendar.month_name[month]}, {where}. Put it in exactly one.")
        return seasons

    @model_validator(mode="after")
    def _check_limit(self) -> Self:
        given = [key for key in ("limit_mw", "demand", "constraints") if getattr(self, key) not in (None, ())]
        if not given:
            raise ValueError("nothing limits the generators. Add `limit_mw`, `demand: {files: ...}` or `constraints`.")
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
        if without and self.weibull is None:
            raise ValueError(
                "there is no wind. Give each generator a `site` or `wind: {files: ...}`, or add `weibull: {}` for "
                "the paper's synthetic wind."
            )
        return self

    @model_validator(mode="after")
    def _check_constraints(self) -> Self:
        if (effects := len(self.generators) * len(self.constraints)) > _MAX_EFFECTS:
            raise ValueError(
                f"generators times constraints come to {effects:,}; the limit is {_MAX_EFFECTS:,}. Leave out "
                "constraints that cannot bind."
            )
        names = dict.fromkeys(self.names)
        for index, constraint in enumerate(self.constraints):
            place = ("constraints", index)
            for key in ("effects", "exempt"):
                for name in (name for name in getattr(constraint, key) or () if name not in names):
                    raise _mistake_in(place, key, f"there is no generator named '{name}'. {suggestion(name, names)}")
            for key in ("limit_mw", "reverse_limit_mw"):
                if isinstance(limit := getattr(constraint, key), dict) and (problem := self._season_problem(limit)):
                    raise _mistake_in(place, key, problem)
            if constraint.reverse_limit_mw is not None:
                forward, reverse = map(self.by_month, (constraint.limit_mw, constraint.reverse_limit_mw))
                if min(map(sum, zip(forward, reverse, strict=True))) < 0 or max(reverse) < 0 <= min(forward):
                    raise _mistake_in(place, "reverse_limit_mw", "this is the size of the flow. Remove its minus sign.")
        return self

    def _season_problem(self, limit: dict[str, float]) -> str | None:
        if not self.seasons:
            return "a limit by season needs `seasons`. Add, for example, `seasons: {winter: [12, 1, 2], ...}`."
        for name in (name for name in limit if name not in self.seasons):
            return f"`seasons` has none named '{name}'. {suggestion(name, self.seasons)}"
        lacking = [f"'{name}'" for name in self.seasons if name not in limit]
        return f"there is no limit for {listing(lacking)}. Give one for every season." if lacking else None

    @model_validator(mode="after")
    def _check_candidate(self) -> Self:
        if self.candidate and (name := self.candidate.generator) not in self.names:
            problem = f"there is no generator named '{name}'. {suggestion(name, self.names)}"
            raise _mistake_in(("candidate",), "generator", problem)
        if self.candidate and (place := max(self.candidate.tried("place"), default=0)) > len(self.generators):
            problem = f"{place:g} is past the end of the queue. Give places from 1 to {len(self.generators)}."
            raise _mistake_in(("candidate",), "place", problem)
        return self

    def within(self, basis: Basis) -> Self:
        for index, generator in enumerate(self.generators):
            if generator.site is None:
                continue
            if (site := basis.all_sites.get(generator.site)) is None:
                cure = suggestion(generator.site, basis.all_sites) if basis.all_sites else "Add it under `sites`."
                problem = f"no section defines a site named '{generator.site}'. {cure}"
                raise _mistake_in(("generators", index), "site", problem)
            if self.weibull and not site.wind:
                raise mistake("weibull", f"this draws wind, and '{generator.name}' is not at a wind site. Remove it.")
        for name in (feed.name for feed in self.feeds(basis) if feed.name in basis.all_sites):
            raise ValueError(f"the record keeps the name '{name}' for a series of this section. Rename that site.")

        settled: dict[str, Any] = {}
        if not self.has_one_plain_limit and (others := [rule for rule in self.rules if rule not in _NETWORK_RULES]):
            if "rules" in self.model_fields_set:
                raise mistake(
                    "rules", f"`{others[0]}` needs a single constraint with every effect 1. Use `lifo` or `pro_rata`."
                )
            settled["rules"] = _NETWORK_RULES
        return with_price_settled(self, has_series=basis.price is not None).model_copy(update=settled)

    def feeds(self, basis: Basis) -> list[Feed]:
        found: dict[str, Feed] = {}
        for index, (generator, name) in enumerate(zip(self.generators, self.series, strict=True)):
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
        others = (*[DEMAND_SERIES] * bool(self.demand), *[PRICE] * bool(basis.price))
        return Uses(sites=tuple(dict.fromkeys(self.series)), others=others) if self.on_record else None

    @property
    def names(self) -> list[str]:
        return [generator.name for generator in self.generators]

    @property
    def series(self) -> list[str]:
        """The name in the record of each generator's output. Generators with the same files share a series."""
        named: dict[object, str] = {}
        series = []
        for index, generator in enumerate(self.generators):
            files = generator.wind, index % 2 if generator.wind and generator.wind.synthetic else None
            series.append(generator.site or named.setdefault(files, f"access: wind of {generator.name}"))
        return series

    @property
    def flows(self) -> dict[Flow, str]:
        """The name in the record of each different flow."""
        named: dict[Flow, str] = {}
        for constraint in self.constraints:
            if constraint.flow:
                named.setdefault(constraint.flow, f"access: flow on {constraint.name}")
        return named

    @property
    def all_constraints(self) -> tuple[Constraint, ...]:
        """`limit_mw` or `demand` is a single constraint. Demand is a limit of 0, against which it flows inwards."""
        return self.constraints or (
            Constraint.model_construct(name="demand" if self.demand else "limit", limit_mw=self.limit_mw or 0),
        )

    @property
    def on_record(self) -> bool:
        """The generators have weather of their own, as opposed to the paper's Weibull wind alone."""
        return any(generator.wind or generator.site is not None for generator in self.generators)

    @property
    def has_files(self) -> bool:
        """Some generator names its own wind files."""
        return any(generator.wind for generator in self.generators)

    @property
    def has_one_plain_limit(self) -> bool:
        return len(self.constraints) < 2 and all(c.effect(name) == 1 for c in self.constraints for name in self.names)

    @property
    def is_connection(self) -> bool:
        """The section goes beyond the paper's queue, in which everyone is built, can be cut and meets one limit."""
        special = any(generator.firm or generator.built < 1 or generator.battery for generator in self.generators)
        return bool(self.constraints or self.candidate or special)

    @property
    def candidate_index(self) -> int | None:
        return self.names.index(self.candidate.generator) if self.candidate else None

    def chances(self) -> list[float]:
        """The chance that each generator is built."""
        candidate = self.candidate_index
        return [1 if index == candidate else each.built for index, each in enumerate(self.generators)]

    def designs(self) -> dict[str, list[float]]:
        """The candidate's values to try for each key, rising, with its own among them."""
        assert self.candidate
        return {key: sorted({own, *self.candidate.tried(key)}) for key, own in self.offer().items()}

    def offer(self) -> dict[str, float]:
        """The candidate's own design."""
        assert self.candidate_index is not None
        own = self.generators[self.candidate_index]
        battery_mwh = own.battery.mwh if own.battery else 0.0
        return {"capacity_mw": own.capacity_mw, "battery_mwh": battery_mwh, "place": self.candidate_index + 1}

    def by_month(self, limit: Limit) -> list[float]:
        if not isinstance(limit, dict):
            return [limit for _ in _MONTHS]
        seasons = {month: name for name, months in (self.seasons or {}).items() for month in months}
        return [limit[seasons[month]] for month in _MONTHS]

    def prices(self, level: float) -> list[float]:
        """What each generator is paid for a MWh on average, given the section's `level`."""
        return [level if each.price_per_mwh is None else each.price_per_mwh for each in self.generators]
