"""The `entry` section."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from gridstake._core.errors import suggestion
from gridstake._core.sections import MAX_CASES, OneOrMore, Section, Sweep, distinct, mistake, values
from gridstake._finance.study import Financed, PlantCosts, currency_key
from gridstake._games.game import GameSection
from gridstake._series.study import DEMAND, PRICE, Uses
from gridstake._study.basis import Basis

PRO_RATA, LIFO, ONE_OWNER = "pro_rata", "lifo", "one_owner"
MAX_INVESTORS = 200
_MAX_MW = 1_000_000
_MAX_ROWS = 20_000_000


class Investor(Section):
    name: str = Field(min_length=1, max_length=100, description="Names the investor in tables and charts.")
    site: str = Field(description="The site where it builds.")
    max_mw: float = Field(ge=0, le=_MAX_MW, description="The most that it can build.")
    cost_per_mw_year: float | None = Field(
        None, ge=0, le=1e12, description="What a MW costs it each year, capital included. At 0, all of `max_mw` stands."
    )
    capex_per_kw: float | None = Field(
        None, ge=0, le=1e9, description="In place of `cost_per_mw_year`: the cost of building, repaid as an annuity."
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


class Entry(Financed, GameSection):
    investors: tuple[Investor, ...] = Field(
        min_length=1, description=f"In order of connection: up to {MAX_INVESTORS}, with their counts."
    )
    line_mw: Sweep = Field(description="The sizes of line to compare. Any `demand` is served without the line.")
    line_cost_per_mw_year: float = Field(0, ge=0, le=1e12, description="What a MW of line costs its owner each year.")
    fee: Sweep = Field(0, description="The fees to compare: the share of a delivered MWh's earning paid to the owner.")
    rules: Annotated[tuple[Literal["pro_rata", "lifo", "one_owner"], ...], OneOrMore, AfterValidator(distinct)] = Field(
        ("pro_rata", "lifo"), description="Either or both of `pro_rata` and `lifo`. `one_owner` is always solved."
    )
    leader: str | None = Field(
        None, description="An investor that owns the line, pays no fee, and commits and connects first."
    )
    horizon_years: float = Field(25, ge=1, le=200, description="The years over which `capex_per_kw` is repaid.")
    discount_rate: float = Field(0.06, ge=0, lt=1, description="The rate at which it is repaid, as a fraction.")
    max_regret: float = Field(
        10, gt=0, description="A case is settled if nobody could gain more than this a year by changing its size."
    )
    currency: str = currency_key()

    @model_validator(mode="after")
    def _check_investors(self) -> Self:
        if (count := sum(investor.count for investor in self.investors)) > MAX_INVESTORS:
            raise mistake("investors", f"there are {count:,}; the limit is {MAX_INVESTORS}. Merge the smallest.")
        try:
            distinct(self.names)
            distinct([investor.name for investor in self.investors])
        except ValueError as error:
            raise mistake("investors", str(error)) from error
        if self.leader is not None and self.leader not in self.names:
            raise mistake("leader", f"no investor is named '{self.leader}'. {suggestion(self.leader, self.names)}")
        return self

    @model_validator(mode="after")
    def _check_sweeps(self) -> Self:
        lines, fees = values(self.line_mw), values(self.fee)
        if fees[-1] > 1:
            raise mistake("fee", f"{fees[-1]:g} is more than all of the earning. Give a share, such as 0.1 for 10%.")
        if lines[-1] > _MAX_MW:
            raise mistake("line_mw", f"{lines[-1]:,.0f} is above the limit of {_MAX_MW:,}. Give it in MW.")
        if (cases := len(lines) * len(fees)) > MAX_CASES:
            raise mistake(
                "line_mw", f"with the fees this makes {cases:,} cases; the limit is {MAX_CASES:,}. Use larger steps."
            )
        return self

    def within(self, basis: Basis) -> Self:
        for index, investor in enumerate(self.investors):
            basis.check_site(investor.site, f"investors[{index}].site")
        sites = [basis.all_sites[name] for name in self.uses(basis).sites]
        if "gibbs" in basis.sampling.samplers and (len(sites) != 2 or not all(site.wind for site in sites)):
            raise ValueError(
                "gibbs draws the wind speeds of exactly two sites, and the investors are not at two wind sites. Set "
                "`sampling.samplers` to `blocks` or `historic`."
            )
        if basis.demand is None and values(self.line_mw)[-1] == 0:
            raise mistake("line_mw", "with no line and no `demand`, nothing can be sold. Give a line above 0 MW.")
        if (rows := self.rows() * sum(map(basis.sampling.count, basis.sampling.samplers))) > _MAX_ROWS:
            raise ValueError(
                f"its investors, rules, lines, fees and realisations make {rows:,} rows; the limit is {_MAX_ROWS:,}. "
                "Use larger steps, or fewer sampling.realisations."
            )
        return self.under(basis.finance, has_series=basis.price is not None)

    @property
    def life_years(self) -> float:
        return self.horizon_years

    def uses(self, basis: Basis) -> Uses:
        taken = {investor.site for investor in self.investors}
        return Uses(
            sites=tuple(name for name in basis.all_sites if name in taken),
            others=tuple(name for name in (DEMAND, PRICE) if getattr(basis, name)),
        )

    @property
    def names(self) -> list[str]:
        """Every investor, with those of a `count` one by one."""
        return [name for investor in self.investors for name in investor.names]

    @property
    def all_rules(self) -> list[str]:
        """The study's rules, and last the yardstick."""
        return [*(rule for rule in self.rules if rule != ONE_OWNER), ONE_OWNER]

    def cases(self) -> list[tuple[float, float]]:
        """Every line with every fee."""
        return [(line_mw, fee) for line_mw in values(self.line_mw) for fee in values(self.fee)]

    def rows(self) -> int:
        """How many rows of equilibria a realisation has."""
        return len(self.cases()) * len(self.all_rules) * len(self.names)

    def yearly_cost(self, investor: Investor) -> float:
        """Money per MW."""
        if investor.cost_per_mw_year is not None:
            return investor.cost_per_mw_year
        costs = PlantCosts(capex_per_kw=investor.capex_per_kw or 0, opex_per_kw_year=investor.opex_per_kw_year or 0)
        return 1000 * costs.per_kw_year(self.discount_rate, self.horizon_years)
