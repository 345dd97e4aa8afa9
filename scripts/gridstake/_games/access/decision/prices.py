"""The price level of the section, and the candidate's terms."""

from gridstake._core.store.tables import Tables
from gridstake._finance.study import Finance
from gridstake._finance.terms import Terms
from gridstake._games.access.study import Access
from gridstake._series.record import Record


def price_level(tables: Tables, access: Access, finance: Finance | None) -> float:
    """As stated; or the one level that is worth as much as a price curve; or the mean of the price series."""
    if finance and finance.price_curve:
        return Terms.of(access.terms_of(finance), None).level
    return access.price_per_mwh or Record.of(tables).price_level()


def candidate_terms(tables: Tables, access: Access, finance: Finance | None) -> Terms:
    keys, own = access.terms_of(finance, access.costs), access.own.price_per_mwh
    if own is None:
        return Terms.of(keys, price_level(tables, access, finance))
    return Terms.of(keys.without("price_curve"), own)
