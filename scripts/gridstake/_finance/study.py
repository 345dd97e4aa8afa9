"""The `finance` section, and the keys of money that games share."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, model_serializer

from gridstake._core.errors import listing
from gridstake._core.sections import Fraction, Section, mistake, not_a_percentage
from gridstake._core.slips import PRICE, YEARLY_RATE, Kind
from gridstake._finance.discounting import annuity_factor
from gridstake._series.sources import Source

USUAL_PRICE = 74.3
"""The papers' price, in pounds per MWh."""
MOST_YEARS = 200


def currency_key(default: str | None = "£") -> Any:
    return Field(default, max_length=8, description="The symbol that the report shows. Nothing is converted.")


_Years = Annotated[int, Field(ge=1, le=MOST_YEARS)]


class _Stated(Section):
    """It is written out with only the keys that were given, as those are laid over others."""

    @model_serializer(mode="wrap")
    def _only_stated(self, write: Any) -> dict[str, Any]:
        return {key: value for key, value in write(self).items() if key in self.model_fields_set}

    def __repr_args__(self) -> list[tuple[str, Any]]:
        return [(key, value) for key, value in self if key in self.model_fields_set]

    def over(self, beneath: Self | None) -> Self:
        """These keys laid over another's, at any depth. One that is stated as null takes the other's away."""
        if beneath is None:
            return self
        stated = {key: value for key, value in self if key in self.model_fields_set}
        merged = {key: part.over(getattr(beneath, key)) for key, part in stated.items() if isinstance(part, _Stated)}
        return beneath.model_copy(update=stated | merged)


class Contract(_Stated):
    """A fixed real price for each delivered MWh, in place of the market's."""

    strike_per_mwh: float | None = Field(None, gt=0, description="The price, in today's money. It follows inflation.")
    years: _Years | None = Field(None, description="How long it lasts, from the first year. Unset: the whole life.")


class Tax(_Stated):
    rate: Fraction | None = Field(None, description="On profit, as a fraction. A loss earns a credit in the same year.")
    write_off_years: _Years | None = Field(
        None, description="The outlay is set against profit in equal parts over these. Unset: the life."
    )


class Debt(_Stated):
    """A loan whose payments follow the cash: each year's is its EBITDA over `dscr`."""

    dscr: float | None = Field(None, ge=1, le=10, description="The debt service cover ratio, such as 1.4.")
    rate: Annotated[Fraction | None, YEARLY_RATE] = Field(
        None, description="The nominal interest, as a fraction a year."
    )
    years: _Years | None = Field(None, description="Its term.")
    max_share: float = Field(1, gt=0, description="The most that is borrowed, as a fraction of the outlay.")


class PriceTable(Source):
    """A row for each year of the life, from the first."""

    column: str | None = Field(None, description="The column of prices per MWh, where there are several.")


def _curve_form(given: object) -> str:
    return "<table>" if isinstance(given, dict | PriceTable) else "<list>"


def _read_curve(curve: tuple[float, ...] | PriceTable) -> tuple[float, ...]:
    """A table is read as the study is checked, so that the results record its numbers."""
    if isinstance(curve, tuple):
        return curve
    from gridstake._finance.curve import read_curve

    return read_curve(curve, curve.column)


_PriceCurve = Annotated[
    Annotated[tuple[Annotated[float, Field(gt=0)], ...], Field(min_length=1, max_length=MOST_YEARS), Tag("<list>")]
    | Annotated[PriceTable, Tag("<table>")],
    Discriminator(_curve_form),
    AfterValidator(_read_curve),
]


class Finance(_Stated):
    """Inflation, ageing, prices, tax and debt. docs/finance.md has the conventions."""

    currency: str | None = currency_key(None)
    life_years: float | None = Field(None, ge=1, le=MOST_YEARS, description="The project's life. Unset: the game's.")
    discount_rate: Fraction | None = Field(None, description="The real rate, as a fraction a year. Unset: the game's.")
    inflation: Annotated[float, BeforeValidator(not_a_percentage), YEARLY_RATE] = Field(
        0, gt=-0.5, lt=1, description="The yearly rise in prices and running costs, as a fraction."
    )
    ageing: Annotated[Fraction, Kind("{share} of output lost a year", "For 0.5%, write 0.005", most=0.05)] = Field(
        0, description="The share of output lost each year."
    )
    price_curve: Annotated[_PriceCurve | None, PRICE] = Field(
        None,
        description="The real price level in years 1, 2 and so on, in place of `price_per_mwh`: a list, or a table. "
        "The last is held.",
    )
    contract: Contract | None = Field(None, description="A fixed price for the first years.")
    tax: Tax | None = Field(None, description="Tax on profit. Unset: figures are before tax.")
    debt: Debt | None = Field(None, description="Debt, which changes no choice. It adds the equity's returns.")

    def problem(self, life_years: float) -> tuple[str, str] | None:
        """The key and the fault, if these terms are not whole or do not fit a life of so many years."""
        for name, needed in (("contract", ["strike_per_mwh"]), ("tax", ["rate"]), ("debt", ["dscr", "rate", "years"])):
            part = getattr(self, name)
            if part and (lacking := [f"`{key}`" for key in needed if getattr(part, key) is None]):
                return name, f"this needs {listing(lacking)}. Add that."
        for name, key in (("contract", "years"), ("debt", "years"), ("tax", "write_off_years")):
            if (years := getattr(getattr(self, name), key, None)) and years > life_years:
                return f"{name}.{key}", (
                    f"{years} years is longer than the project's life of {life_years:.4g}. Shorten it, or raise "
                    "`finance.life_years`."
                )
        if self.debt and self.debt.max_share > 1:
            share = self.debt.max_share
            return "debt.max_share", f"{share:g} is more than the whole outlay. For {share:g}%, write {share / 100:g}."
        return None


class OwnFinance(Section):
    finance: Finance | None = Field(None, description="This player's own terms, which override the study's key by key.")


class PlantCosts(Section):
    capex_per_kw: float = Field(ge=0, description="The cost of building, paid at the start.")
    opex_per_kw_year: float = Field(0, ge=0, description="The cost of running, paid at the end of each year.")

    def per_mw(self, years: float) -> float:
        """The present cost of a MW. `years` is the present value of 1 a year over its life."""
        return 1000 * (self.capex_per_kw + years * self.opex_per_kw_year)

    def per_kw_year(self, rate: float, life_years: float) -> float:
        """The level yearly cost of a kW, with its capex repaid as an annuity."""
        return self.capex_per_kw * annuity_factor(rate, life_years) + self.opex_per_kw_year


class PlayerCosts(OwnFinance, PlantCosts):
    """What a player's plant costs, and on what terms."""


class BatteryCosts(Section):
    capex_per_kwh: float = Field(ge=0, description="The cost of building, by its size, paid at the start.")
    opex_per_kwh_year: float = Field(0, ge=0, description="The cost of running, paid at the end of each year.")


class Financed(Section):
    """The keys of a game that `finance` serves. It also has `horizon_years`, `discount_rate` and `currency`."""

    price_per_mwh: float | None = Field(
        USUAL_PRICE,
        gt=0,
        description="What a delivered MWh sells for, on average. Unset with a `price` series: its mean.",
    )

    def under(self, finance: Finance | None, *, has_series: bool) -> Self:
        """With the study's `finance` wherever this section states nothing of its own.

        A price that was not stated becomes None if the price curve or a price series gives the level.
        """
        stated, curve = self.model_fields_set, finance and finance.price_curve
        if curve and "price_per_mwh" in stated and self.price_per_mwh is not None:
            raise mistake("price_per_mwh", "`finance.price_curve` sets the price level too. Remove one.")
        if self.price_per_mwh is None and not (has_series or curve):
            raise mistake("price_per_mwh", "the study has no `price` section to take the mean of. Give a number.")
        names = {"currency": "currency", "horizon_years": "life_years", "discount_rate": "discount_rate"}
        shared = {key: getattr(finance, name, None) for key, name in names.items() if key in type(self).model_fields}
        settled = self.model_copy(update={k: v for k, v in shared.items() if v is not None and k not in stated})
        return settled.without("price_per_mwh") if (has_series or curve) and "price_per_mwh" not in stated else settled

    def terms_of(self, finance: Finance | None, own: OwnFinance | None = None) -> Finance:
        """A player's terms: its `own`, over this section's life and rate, over the study's `finance`."""
        keys = dict(self)
        here = Finance.model_construct(life_years=keys["horizon_years"], discount_rate=keys["discount_rate"])
        return own.finance.over(here.over(finance)) if own and own.finance else here.over(finance)

    def players(self) -> dict[str, OwnFinance | None]:
        """The costs of each player that can have terms of its own, as `check_terms` takes them. `ask` reads this."""
        return {}

    def stated_terms(self, finance: Finance | None) -> list[Finance | None]:
        """Each player's own terms over the study's; or None for a player with neither."""
        own = [each and each.finance for each in self.players().values()] or [None]
        return [its.over(finance) if its else finance for its in own]

    def doubts_of_cost_shares(self, game: str, finance: Finance | None, case: Mapping[str, Any]) -> Iterator[str]:
        """`case` has a `<player>_cost` for each player whose costs can be a share of the price."""
        keys = (f"{place.rpartition('.')[2]}_cost" for place in self.players())
        terms = zip(keys, self.stated_terms(finance), strict=True)
        if shares := [f"`{key}`" for key, its in terms if its and its.contract and case.get(key)]:
            yield (
                f"{game}: a contract fixes sales, but costs in {listing(shares)} still follow the market's price, so a "
                f"lower price can raise an NPV. Give capex and opex in `{game}.costs` instead."
            )

    def check_terms(self, finance: Finance | None, players: dict[str, OwnFinance | None]) -> None:
        """`players` has each one's costs, by the keys that lead to them from this section."""
        for place, own in (players or {"": None}).items():
            terms = self.terms_of(finance, own)
            assert terms.life_years
            if (
                own
                and own.finance
                and own.finance.currency not in (None, dict(self).get("currency", own.finance.currency))
            ):
                raise mistake(
                    f"{place}.finance.currency", "a game has one currency, as nothing is converted. Remove this."
                )
            if finance and finance.price_curve and not terms.price_curve:
                raise mistake(f"{place}.finance.price_curve", "this leaves the player with no price. Give it a curve.")
            if problem := terms.problem(terms.life_years):
                if own and own.finance:
                    raise mistake(f"{place}.finance.{problem[0]}", problem[1])
                raise mistake(f"/finance.{problem[0]}", problem[1])


def check_currency(section: Section, currency: str, home: Sequence[str], keys: Sequence[str]) -> None:
    """Refuse another currency beside any of `keys` left at its default, which is in the one that `home` spells."""
    if currency.strip().upper() in home:
        return
    parts = [(getattr(section, part), part, name) for part, name in (key.split(".") for key in keys)]
    if unset := [f"`{part}.{name}`" for held, part, name in parts if held and name not in held.model_fields_set]:
        raise mistake(
            "currency",
            f"the defaults are in {home[0]}, and are not converted to {currency}. Set {listing(unset, most=12)} too.",
        )
