"""Currencies and discounting."""

import math
from collections.abc import Sequence

from gridstake._core.errors import listing
from gridstake._core.sections import Section, mistake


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


def present_years(rate: float, years: float) -> float:
    """What 1 at the end of each year is worth today. This form stays exact as the rate nears 0."""
    return -math.expm1(-years * math.log1p(rate)) / rate if abs(rate) > 1e-100 else years


def annuity_factor(rate: float, years: float) -> float:
    """The yearly payment that repays a loan of 1."""
    return 1 / present_years(rate, years)
