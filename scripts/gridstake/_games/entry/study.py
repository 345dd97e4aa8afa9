"""The `entry` section."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import AfterValidator, Field, model_validator

from gridstake._core.errors import suggestion
from gridstake._core.sections import MAX_CASES, OneOrMore, Section, Sweep, distinct, mistake, values
from gridstake._core.slips import PER_KW, PER_MW_YEAR, PLANT, Stated
from gridstake._finance.study import Finance, Financed, OwnFinance, PlantCosts, currency_key
from gridstake._games.game import GameSection
from gridstake._grid.network.study import LOAD
from gridstake._grid.study import Constrained
from gridstake._series.study.feeds import Feed, Uses
from gridstake._series.study.sections import DEMAND, PRICE
from gridstake._study.basis import Basis

PRO_RATA, LIFO, ONE_OWNER = "pro_rata", "lifo", "one_owner"
NO_UPGRADE, LINE = "none", "line"
MAX_INVESTORS = 200
_MAX_UPGRADES = 50
_MAX_MW = 1_000_000
_MAX_ROWS = 20_000_000
_REPAID = replace(PER_MW_YEAR, reading="{} per MW a year, with its running cost", cure=PER_KW.cure)


class _Placed(Section):
    name: str = Field(min_length=1, max_length=100, description="Names it in `constraints`, tables and charts.")
    site: str = Field(description="The site whose output it has.")
    bus: str | None = Field(None, description="Where it joins the study's `network`.")


class Investor(OwnFinance, _Placed):
    max_mw: float = Field(ge=0, le=_MAX_MW, description="The most that it can build.")
    cost_per_mw_year: float | None = Field(
        None, ge=0, le=1e12, description="What a MW costs it each year, capital included. At 0, all of `max_mw` stands."
    )
    capex_per_kw: float | None = Field(
        None, ge=0, le=1e9, description="In place of `cost_per_mw_year`: the cost of building, paid at the start."
    )
    opex_per_kw_year: float | None = Field(
        None, ge=0, le=1e9, description="With `capex_per_kw`: the cost of running. Unset: 0."
    )
    count: int = Field(
        1, ge=1, le=MAX_INVESTORS, description="This many alike, each with `max_mw`, named `<name> 1` and so on."
    )

    @model_validator(mode="after")
    def _check_cost(self) -> Self:
        if self.cost_per_mw_year is None and self.capex_per_kw is None:
            raise ValueError("this investor has no cost. Add `cost_per_mw_year`, or `capex_per_kw`.")
        if self.cost_per_mw_year is not None and (self.capex_per_kw, self.opex_per_kw_year) != (None, None):
            raise mistake(
                "cost_per_mw_year", "this is the whole cost. Remove it, or `capex_per_kw` and `opex_per_kw_year`."
            )
        return self

    @property
    def names(self) -> list[str]:
        return [self.name] if self.count == 1 else [f"{self.name} {number + 1}" for number in range(self.count)]

    @property
    def chooses(self) -> bool:
        """Plant that costs nothing has no choice to make."""
        return any((self.cost_per_mw_year, self.capex_per_kw, self.opex_per_kw_year))


class Standing(_Placed):
    """Plant that is built already. It pays the fee, and what it earns counts in the surplus."""

    capacity_mw: Annotated[float, PLANT] = Field(gt=0, le=_MAX_MW, description="Its rated capacity.")
    firm: bool = Field(False, description="It is never curtailed.")


class Upgrade(Section):
    """A reinforcement, which is compared with having none."""

    name: str = Field(min_length=1, max_length=100, description="Names it in tables and charts.")
    cost_per_year: float = Field(ge=0, le=1e15, description="What it costs the owner each year, capital included.")
    adds_mw: dict[str, Annotated[float, Field(gt=0, le=_MAX_MW)]] = Field(
        min_length=1, description="What it adds to limits, both ways: of `constraints`, branches or `line`, by name."
    )


class Case(NamedTuple):
    upgrade: str
    line_mw: float | None
    fee: float


class Entry(Constrained, Financed, GameSection):
    investors: tuple[Investor, ...] = Field(
        min_length=1, description=f"In order of connection: up to {MAX_INVESTORS}, with their counts."
    )
    standing: tuple[Standing, ...] = Field(
        (), max_length=MAX_INVESTORS, description="Plant that is built already, and first in the queue."
    )
    line_mw: Sweep | None = Field(
        None,
        description="The sizes to compare of a line that takes all the output, apart from any `demand`. It is "
        "relieved after any other constraints.",
    )
    line_cost_per_mw_year: float = Field(0, ge=0, le=1e12, description="What a MW of line costs its owner each year.")
    upgrades: tuple[Upgrade, ...] = Field(
        (), max_length=_MAX_UPGRADES, description="Reinforcements to choose among. Each is a case beside `none`."
    )
    fee: Sweep = Field(0, description="The fees to compare: the share of a delivered MWh's earning paid to the owner.")
    rules: Annotated[tuple[Literal["pro_rata", "lifo", "one_owner"], ...], OneOrMore, AfterValidator(distinct)] = Field(
        ("pro_rata", "lifo"), description="Either or both of `pro_rata` and `lifo`. `one_owner` is always solved."
    )
    leader: str | None = Field(
        None, description="An investor that owns the line, pays no fee, and commits and connects first."
    )
    owner: OwnFinance | None = Field(None, description="The owner of the line and any upgrade, if it is no `leader`.")
    horizon_years: float = Field(25, ge=1, le=200, description="The plant's life, over which capex is repaid.")
    discount_rate: float = Field(0.06, ge=0, lt=1, description="The real rate, as a fraction a year.")
    max_regret: float = Field(
        10, gt=0, description="A case is settled if nobody could gain more than this a year by changing its size."
    )
    currency: str = currency_key()

    @model_validator(mode="after")
    def _check_investors(self) -> Self:
        if (count := sum(investor.count for investor in self.investors)) > MAX_INVESTORS:
            raise mistake("investors", f"there are {count:,}; the limit is {MAX_INVESTORS}. Merge the smallest.")
        try:
            distinct([name for project in self.projects for name in project.names])
            distinct(self.names)
        except ValueError as error:
            raise mistake("investors", str(error)) from error
        names = [name for investor in self.investors for name in investor.names]
        if self.leader is not None and self.leader not in names:
            raise mistake("leader", f"no investor is named '{self.leader}'. {suggestion(self.leader, names)}")
        if self.leader is not None and self.owner:
            raise mistake("owner", f"the leader, '{self.leader}', is the owner. Give that investor the terms instead.")
        return self

    @model_validator(mode="after")
    def _check_sweeps(self) -> Self:
        if (fee := values(self.fee)[-1]) > 1:
            raise mistake("fee", f"{fee:g} is more than all of the earning. Give a share, such as 0.1 for 10%.")
        if (line_mw := self.line_sizes[-1] or 0) > _MAX_MW:
            raise mistake("line_mw", f"{line_mw:,.0f} is above the limit of {_MAX_MW:,}. Give it in MW.")
        if self.line_mw is None and self.line_cost_per_mw_year:
            raise mistake("line_cost_per_mw_year", "there is no line to pay for. Remove this, or add `line_mw`.")
        if (cases := len(self.upgrade_names) * len(self.line_sizes) * len(values(self.fee))) > MAX_CASES:
            raise mistake(
                "fee" if self.line_mw is None else "line_mw",
                f"the lines, fees and any upgrades make {cases:,} cases; the limit is {MAX_CASES:,}. Use larger steps.",
            )
        return self

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        if NO_UPGRADE in self.upgrade_names[1:]:
            raise mistake("upgrades", f"'{NO_UPGRADE}' names the case without one, which is always solved. Rename it.")
        try:
            distinct(self.upgrade_names)
        except ValueError as error:
            raise mistake("upgrades", str(error)) from error
        if self.line_mw is not None and LINE in (constraint.name for constraint in self.constraints):
            raise mistake("constraints", f"'{LINE}' names the line of `line_mw`. Rename that constraint.")
        return self

    def within(self, basis: Basis) -> Self:
        for place, each in zip(self.places(), self.projects, strict=True):
            basis.check_site(each.site, f"{place}.site")
            if each.bus is not None and not basis.network:
                raise mistake(f"{place}.bus", "this needs a `network` section. Add one, or remove the bus.")
            if each.bus is None and basis.network:
                problem = f"the study has a `network`, but '{each.name}' is at none of its buses. Add `bus: NAME`."
                raise mistake(f"{place}.bus", problem)
        self._check_limits(basis)
        self._check_sampling(basis)
        entry = self.under(basis.finance, has_series=basis.price is not None)
        entry.check_terms(basis.finance, entry.players())
        return entry

    def _check_limits(self, basis: Basis) -> None:
        if self.line_mw is None and not (self.constraints or basis.network):
            raise ValueError("nothing limits the investors. Add `line_mw` or `constraints`, or a `network` and buses.")
        known = [constraint.name for constraint in self.constraints] + ([] if self.line_mw is None else [LINE])
        # A network's own names are known only once it is read.
        for index, upgrade in enumerate(() if basis.network else self.upgrades):
            for name in (name for name in upgrade.adds_mw if name not in known):
                raise mistake(
                    f"upgrades[{index}].adds_mw", f"there is no constraint named '{name}'. {suggestion(name, known)}"
                )
        if basis.demand is None and self.line_sizes[-1] == 0 and not any(LINE in up.adds_mw for up in self.upgrades):
            raise mistake("line_mw", "with no line and no `demand`, nothing can be sold. Give a line above 0 MW.")

    def _check_sampling(self, basis: Basis) -> None:
        sites = [basis.all_sites[name] for name in self.uses(basis).sites]
        cure = "Set `sampling.samplers` to `blocks` or `historic`."
        if "gibbs" in basis.sampling.samplers and (len(sites) != 2 or not all(site.wind for site in sites)):
            raise ValueError(
                f"gibbs draws the wind speeds of exactly two sites, and the investors are not at two wind sites. {cure}"
            )
        if "gibbs" in basis.sampling.samplers and (self.flows or self.seasons or basis.network):
            raise ValueError(f"gibbs draws hours that have no date, and flows, seasons and a network need one. {cure}")
        if (rows := self.rows() * sum(map(basis.sampling.count, basis.sampling.samplers))) > _MAX_ROWS:
            raise ValueError(
                f"its investors, rules, lines, fees and realisations make {rows:,} rows; the limit is {_MAX_ROWS:,}. "
                "Use larger steps, or fewer sampling.realisations."
            )

    @property
    def life_years(self) -> float:
        return self.horizon_years

    def feeds(self, basis: Basis) -> list[Feed]:
        return [Feed(name=name, label=name, flow=flow) for flow, name in self.flows.items()]

    def uses(self, basis: Basis) -> Uses:
        taken = {project.site for project in self.projects}
        wanted = (PRICE,) if self.line_mw is None else (DEMAND, PRICE)
        uses = Uses(
            sites=tuple(name for name in basis.all_sites if name in taken),
            others=tuple(name for name in wanted if getattr(basis, name)),
        )
        return basis.network.added_to(uses) if basis.network else uses

    def risks(self) -> tuple[str, ...]:
        return "energy", "price", "capex"

    def players(self) -> dict[str, OwnFinance | None]:
        return {f"investors[{index}]": each for index, each in enumerate(self.investors)} | {"owner": self.owner}

    def implied(self) -> Iterator[Stated]:
        for index, each in enumerate(self.investors):
            if each.capex_per_kw is not None:
                costs = PlantCosts(capex_per_kw=each.capex_per_kw, opex_per_kw_year=each.opex_per_kw_year or 0)
                yearly = round(1000 * costs.per_kw_year(self.discount_rate, self.horizon_years), 2)
                yield Stated(f"investors[{index}].capex_per_kw", _REPAID, [yearly], by_default=False)

    def doubts(self, basis: Basis) -> Iterator[str]:
        if self.line_mw is not None and basis.network and LOAD in basis.network.follows:
            yield (
                "entry.line_mw: `demand` shapes the network's load, and is also taken as load on the near side of this "
                "line, which adds to its room. For a plain limit, give one in `constraints` instead."
            )

    def notices(self, basis: Basis) -> Iterator[str]:
        if basis.demand and DEMAND not in self.uses(basis).others:
            yield "entry: `demand` is load on the near side of `line_mw`. There is no line, so this game leaves it out."

    @property
    def projects(self) -> list[Investor]:
        """The standing plant, as investors with no cost, and then the study's list. Constraints name these."""
        built = (
            Investor(name=each.name, site=each.site, bus=each.bus, max_mw=each.capacity_mw, cost_per_mw_year=0)
            for each in self.standing
        )
        return [*built, *self.investors]

    @property
    def names(self) -> list[str]:
        return [each.name for each in (*self.standing, *self.investors)]

    @property
    def generators(self) -> dict[str, Investor]:
        """Each one's project by its own name, with those of a `count` one by one."""
        return {name: project for project in self.projects for name in project.names}

    def places(self) -> list[str]:
        """The key of each of `projects`."""
        return [f"{key}[{index}]" for key in ("standing", "investors") for index in range(len(getattr(self, key)))]

    @property
    def on_network(self) -> bool:
        return self.investors[0].bus is not None

    @property
    def meshed(self) -> bool:
        """There is more to the hourly rule than one line that all can be cut for."""
        return bool(self.constraints or self.standing or self.on_network)

    @property
    def only_a_line(self) -> bool:
        """Its tables then have no column for the upgrade."""
        return not (self.meshed or self.upgrades)

    @property
    def all_rules(self) -> list[str]:
        """The study's rules, and last the yardstick."""
        return [*(rule for rule in self.rules if rule != ONE_OWNER), ONE_OWNER]

    @property
    def line_sizes(self) -> list[float | None]:
        return [None] if self.line_mw is None else [*values(self.line_mw)]

    @property
    def upgrade_names(self) -> list[str]:
        return [NO_UPGRADE, *(upgrade.name for upgrade in self.upgrades)]

    def cases(self) -> list[Case]:
        return [Case(*each) for each in product(self.upgrade_names, self.line_sizes, values(self.fee))]

    def rows(self) -> int:
        """How many rows of equilibria a realisation has."""
        return len(self.cases()) * len(self.all_rules) * len(self.generators)

    def added_mw(self, case: Case) -> dict[str, float]:
        return next((upgrade.adds_mw for upgrade in self.upgrades if upgrade.name == case.upgrade), {})

    def network_cost(self, case: Case) -> float:
        """Of the line and the upgrade, a year before tax."""
        upgrade = sum(upgrade.cost_per_year for upgrade in self.upgrades if upgrade.name == case.upgrade)
        return self.line_cost_per_mw_year * (case.line_mw or 0) + upgrade

    def deciding(self, finance: Finance | None) -> tuple[Self, Finance]:
        """These keys and the study's `finance`, without those that change no choice."""

        def plain(terms: Finance | None) -> Finance:
            return (terms or Finance()).without("debt", "currency")

        investors = tuple(each.model_copy(update={"finance": plain(each.finance)}) for each in self.investors)
        return self.model_copy(update={"investors": investors, "currency": None}), plain(finance)
