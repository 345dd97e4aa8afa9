"""Prices, currencies and discounting."""

import math
from collections.abc import Sequence
from typing import TypeVar

from gridstake._core.errors import listing, warn
from gridstake._core.sections import Section, mistake

USUAL_PRICE = 74.3
"""The papers' price, in pounds per MWh."""
_POUNDS = ("GBP", "£")
_Priced = TypeVar("_Priced", bound=Section)


def with_price_settled(section: _Priced, *, has_series: bool) -> _Priced:
    """In a study with a price series, a `price_per_mwh` that was not stated becomes None: the series' mean."""
    if dict(section)["price_per_mwh"] is None and not has_series:
        raise mistake("price_per_mwh", "the study has no `price` section to take the mean of. Give a number.")
    unstated = has_series and "price_per_mwh" not in section.model_fields_set
    return section.model_copy(update={"price_per_mwh": None}) if unstated else section


def doubt_currency(game: str, section: Section, *keys: str) -> None:
    """Warn of another currency beside any of `keys` at its default in pounds. The currency only changes a symbol."""
    values, fields = dict(section), type(section).model_fields
    kept = [f"`{key}` is {values[key]:,.12g}" for key in keys if values[key] == fields[key].default]
    if kept and values["currency"].strip().upper() not in _POUNDS:
        warn(f"{game}: {listing(kept)}, as by default in pounds, but is shown in {values['currency']}. Set your own.")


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
