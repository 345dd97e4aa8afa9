"""The candidate's result tables, from its stored energies."""

from collections.abc import Iterator

import polars as pl

from gridstake._core.errors import warn
from gridstake._core.table import Table
from gridstake._finance.terms import Terms
from gridstake._games.access.decision.choice import Choice
from gridstake._games.access.decision.losses import expected_losses, loss_bands
from gridstake._games.access.decision.value import value_table
from gridstake._games.access.decision.years import Years
from gridstake._games.access.study import Access
from gridstake._games.access.tables import DESIGNS, RISK, VALUE
from gridstake._sampling.study import Risk


def assess(
    table: pl.DataFrame, access: Access, terms: Terms, risk: Risk
) -> Iterator[tuple[Table, pl.DataFrame | None]]:
    """`table` is `access_years`."""
    bands = []
    for rule in sorted(access.rules):
        years = Years.of(table, rule, whole_record=access.costs is not None)
        yield DESIGNS, expected_losses(years, terms.level).with_columns(access_rule=pl.lit(rule))
        bands += [(rule, *row) for row in loss_bands(years, access.offer(), terms.level, risk)]
    yield RISK, pl.DataFrame(bands, RISK.names, orient="row") if bands else None
    if access.caveat:
        warn(access.caveat)
    if not bands:
        warn("access: the record has no whole year, so the candidate's losses get no risk band. Give more hours.")
    if access.costs:
        values = pl.concat(value_table(table, access, terms, risk))
        yield VALUE, values
        for doubt in Choice.of(values, access, access.rules[0]).doubts():
            warn(doubt)
