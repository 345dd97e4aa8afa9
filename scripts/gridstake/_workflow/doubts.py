"""Reasons to doubt a study's keys, and what all its answers leave out."""

from collections.abc import Iterator

from gridstake._core.errors import listing
from gridstake._core.slips import PRICE, slips, stated
from gridstake._finance.study import USUAL_PRICE, Financed
from gridstake._games.game import GameSection
from gridstake._grid.study import Constrained
from gridstake._series.output.caveats import left_out_of_yield
from gridstake._workflow.study import Study

_POUNDS = ("GBP", "£")
_LIKE_POUNDS = (*_POUNDS, "EUR", "€", "USD", "$", "US$")
"""Currencies in which a MWh costs about as much."""


def doubts(study: Study, mean_price: float | None = None) -> Iterator[str]:
    """`mean_price` is that of the study's `price` series, once it has been read."""
    shared: dict[str, None] = {}
    for name, section in study.games.items():
        price, priced_by = _usual_price(study, section, mean_price)
        yield from slips(section, name, price, priced_by)
        yield from _defaults_in_pounds(name, section)
        yield from section.doubts(study)
        if isinstance(section, Financed):
            shared |= dict.fromkeys(slips(study.finance, "finance", price, priced_by))
    yield from shared
    yield from slips(study.sites, "sites", None)
    yield from slips(study.wind, "wind", None)
    used = {key for section in study.games.values() for key in section.risks()} | {"energy"}
    for key in (key for key in ("price", "capex") if getattr(study.risk, key, None) and key not in used):
        yield f"risk.{key}: nothing in this study uses it, so no range allows for it."
    if study.network and not any(isinstance(section, Constrained) for section in study.games.values()):
        yield "network: no game in this study uses it. It serves `access` and `entry`."
    if study.sampling.evenly and "blocks" not in study.sampling.samplers:
        yield "sampling.evenly: only `blocks` uses it, and `sampling.samplers` does not list that."
    only_a_horizon = study.site_risk and study.finance and study.finance.model_fields_set == {"life_years"}
    if study.finance is not None and not (study.has_accounts or only_a_horizon):
        yield "finance: nothing in this study uses it. It serves `line`, `access`, `entry` and `storage`."


def _usual_price(study: Study, section: GameSection, mean_price: float | None) -> tuple[float | None, str]:
    """The surest price to judge a section's money against, and what to call it."""
    curve = study.finance and study.finance.price_curve
    own = curve[0] if isinstance(curve, tuple) and isinstance(section, Financed) else section.usual_price()
    if mean_price and isinstance(section, Financed):
        return mean_price, "the price series' mean"
    if _currency(section) in _LIKE_POUNDS and not (own and PRICE.least <= own / USUAL_PRICE <= PRICE.most):
        return None if study.price and mean_price is None else USUAL_PRICE, "a usual price"
    return own, "a price"


def _currency(section: GameSection) -> str:
    return str(getattr(section, "currency", "")).strip().upper()


def _defaults_in_pounds(name: str, section: GameSection) -> Iterator[str]:
    """The currency only changes a symbol."""
    if isinstance(section, Financed) and _currency(section) not in _POUNDS:
        money = (
            each for each in stated(section) if each.kind.against == "price" and each.by_default and any(each.values)
        )
        if kept := dict.fromkeys(f"`{each.key.rpartition('.')[2]}` is {each.values[0]:,.12g}" for each in money):
            shown = dict(section)["currency"]
            yield f"{name}: {listing(kept)}, as by default in pounds, but is shown in {shown}. Set your own."


def left_out(study: Study, section: GameSection, *, has_money: bool = True) -> Iterator[str]:
    """For a game's first screen."""
    if uses := section.uses(study):
        yield from left_out_of_yield([feed for feed in study.feeds() if feed.name in uses.sites])
    if study.network and isinstance(section, Constrained):
        yield from study.network.left_out(study.demand)
    if not (has_money and isinstance(section, Financed)):
        return
    terms = section.stated_terms(study.finance)
    if not all(taxed := [each and each.tax for each in terms]):
        others, key = ("", "finance.tax") if any(terms) else (", inflation and ageing", "finance")
        whose = "Some players' figures" if any(taxed) else "Figures"
        yield f"{whose} are before tax{others}: set `{key}` to allow for that."
