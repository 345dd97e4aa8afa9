"""From each realisation's energy to money, fairness and bands."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import polars as pl

from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._core.errors import listing, warn
from gridstake._core.store.database import Database
from gridstake._core.table import Table
from gridstake._games.access.study import Access
from gridstake._games.access.tables import CANDIDATE, COMPARISON, CONNECTION, CONSTRAINTS, OUTCOMES, OVER_EXPORT

_SQL = Path(__file__).with_name("sql")


def summarise(
    database: Database, access: Access, price_level: float, of_network: Sequence[str] = ()
) -> Iterator[tuple[Table, pl.DataFrame]]:
    """Each result table, where `database` has the `drawn_*` tables. `of_network` names the network's constraints."""
    if access.caveat:
        warn(access.caveat)
    prices, index = access.prices(price_level), access.candidate_index
    capacities = [generator.capacity_mw for generator in access.generators]
    batteries = (generator.battery for generator in access.generators)
    generators = {
        "generator": access.names,
        "capacity_mw": capacities,
        "plant_mw": (plant_mw := [generator.capacity_mw + generator.beside_mw for generator in access.generators]),
        "full_mwh": [each.sized(each.mwh, each.mw).full_mwh if each else 0.0 for each in batteries],
        "price_per_mwh": prices,
    }
    database.load("generators", pl.DataFrame(generators, strict=False).with_row_index("place", 1))
    names = pl.DataFrame(
        {"constraint": [OVER_EXPORT, *of_network, *(constraint.name for constraint in access.all_constraints)]}
    )
    database.load("constraints", names.with_row_index("position"))
    wanted = [*COMPARISON, *CONNECTION] if access.is_connection else [*COMPARISON]
    if access.candidate:
        wanted.append(CANDIDATE)
    for table in wanted:
        rows = database.query(
            _SQL / f"{table.name.removeprefix('access_')}.sql",
            hours_a_year=HOURS_A_YEAR,
            is_connection=access.is_connection,
            candidate_price=None if index is None else prices[index],
        )
        if table is OUTCOMES and not rows["events"].gt(0).any():
            key = "constraints" if access.constraints else "demand.peak_mw" if access.demand else "limit_mw"
            key = "network.outages" if access.on_network else key if access.all_constraints else "export_mw"
            warn(
                "access: no one is ever curtailed, so the rules cannot differ. The generators have "
                f"{sum(plant_mw):g} MW; check `{key}`."
            )
        if table is CONSTRAINTS and (over := rows.filter(pl.col("unrelieved_hours") > 0)).height:
            overloaded = listing(f"'{name}'" for name in over["constraint"].unique(maintain_order=True))
            warn(
                f"access: cutting everyone who can be cut still leaves {overloaded} over the limit in some hours, by "
                f"up to {over['worst_overload_mw'].to_numpy().max():.3g} MW. The table {CONSTRAINTS.name} counts them."
            )
        yield table, rows
