"""From each realisation's energy to money, fairness and bands."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl

from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._core.database import Database
from gridstake._core.errors import warn
from gridstake._core.table import Table
from gridstake._games.access.study import Access
from gridstake._games.access.tables import BANDS, FAIRNESS, FAIRNESS_BANDS, OUTCOMES, TIMING, WINDS

_SQL = Path(__file__).with_name("sql")
_QUERIES = {
    OUTCOMES: "outcomes.sql",
    BANDS: "bands.sql",
    FAIRNESS: "fairness.sql",
    FAIRNESS_BANDS: "fairness_bands.sql",
    TIMING: "timing.sql",
    WINDS: "winds.sql",
}


def summaries(database: Database, access: Access) -> Iterator[tuple[Table, pl.DataFrame]]:
    """Each result table, where `database` has the three `drawn_*` tables."""
    generators = pl.DataFrame(
        {
            "generator": [generator.name for generator in access.generators],
            "capacity_mw": [generator.capacity_mw for generator in access.generators],
            "price_per_mwh": access.prices(),
        }
    )
    database.load("generators", generators.with_row_index("place", 1))
    for table, query in _QUERIES.items():
        rows = database.query(_SQL / query, hours_a_year=HOURS_A_YEAR)
        if table is OUTCOMES and not rows["events"].gt(0).any():
            warn(
                "access: no one is ever curtailed, so the rules cannot differ. The generators' "
                f"{generators['capacity_mw'].sum():g} MW never exceed the limit; check "
                f"`{'demand.peak_mw' if access.demand else 'limit_mw'}`."
            )
        yield table, rows
