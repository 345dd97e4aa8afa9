"""Prices, currencies and annuities, as both PV games state them."""

import math
from collections.abc import Sequence
from typing import Literal, Self

from pydantic import Field, model_validator

from gridstake._errors import listing
from gridstake.study._base import Section, mistake
from gridstake.study._sources import Series


class Price(Series):
    unit: Literal["per_mwh", "per_kwh"] | None = Field(None, description="What the file's prices are for.")

    @model_validator(mode="after")
    def _check_unit(self) -> Self:
        if self.unit is None and not self.synthetic:
            raise mistake("unit", "a wrong guess would be out a thousandfold. Set it to per_mwh or per_kwh.")
        return self

    @property
    def kwh(self) -> int:
        """The energy that each price is for. The examples are per kWh."""
        return 1000 if self.unit == "per_mwh" and not self.synthetic else 1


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


def annuity_factor(rate: float, years: float) -> float:
    """The yearly payment that repays a loan of 1. This form stays exact as the rate nears 0."""
    return rate / -math.expm1(-years * math.log1p(rate)) if rate else 1 / years
