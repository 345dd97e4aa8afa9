"""A MATPOWER case as buses and branches, in kW, ohms and amperes."""

import math

import polars as pl

from gridstake._core.errors import GridstakeError, warn
from gridstake._games.sharing.feeder.radial import refuse
from gridstake._grid.network.formats.case_file import ISOLATED, SLACK, Case, read_case
from gridstake._grid.network.read import whole_text
from gridstake._series.sources import Source


def read_matpower(source: Source) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Buses and branches, as `radial` takes them."""
    if len(paths := source.paths()) != 1:
        raise GridstakeError(f"sharing.feeder.matpower: '{source.shown}' holds {len(paths)} files. Name one case.")
    case = read_case(*whole_text(paths[0], source))
    name, base_mva = case.name, case.base_mva
    buses = _frame(case, "bus", bus="BUS_I").filter(pl.col("BUS_TYPE") != ISOLATED)
    branches = _frame(case, "branch", from_bus="F_BUS", to_bus="T_BUS").filter(pl.col("BR_STATUS") != 0)
    generators = _frame(case, "gen", bus="GEN_BUS").filter(pl.col("GEN_STATUS") > 0)
    slack = buses.filter(BUS_TYPE=SLACK)
    _refuse_unmodelled(buses, branches, generators, slack["bus"])

    charging = branches.unpivot(["from_bus", "to_bus"], index="BR_B").group_by("value").agg(pl.sum("BR_B") / 2)
    shunt_mvar = pl.col("BS") + base_mva * pl.col("bus").replace_strict(dict(charging.rows()), default=0.0)
    buses = buses.with_columns(
        slack=pl.col("BUS_TYPE") == SLACK,
        p_kw=1000 * pl.col("PD"),
        q_kvar=1000 * pl.col("QD"),
        cap_kvar=1000 * shunt_mvar,
        base_kv="BASE_KV",
        set_pu=pl.lit(generators["VG"][0]) if generators.height else pl.col("VM"),
    )
    if (buses["cap_kvar"] != 0).any():
        warn(f"{name}: shunts and line charging are taken as constant reactive power, at their value for 1 pu.")
    base_kv = pl.col("to_bus").replace_strict(dict(buses["bus", "base_kv"].rows()), default=None)
    return buses, branches.with_columns(
        r_ohm=pl.col("BR_R") * base_kv**2 / base_mva,
        x_ohm=pl.col("BR_X") * base_kv**2 / base_mva,
        max_a=pl.when(pl.col("RATE_A") > 0).then(1000 * pl.col("RATE_A") / (math.sqrt(3) * base_kv)),
    )


def _frame(case: Case, table: str, **bus_columns: str) -> pl.DataFrame:
    return case.frame(table).with_columns(
        pl.col(column).cast(pl.String).str.strip_suffix(".0").alias(name) for name, column in bus_columns.items()
    )


def _refuse_unmodelled(buses: pl.DataFrame, branches: pl.DataFrame, generators: pl.DataFrame, slack: pl.Series) -> None:
    refuse(buses, pl.col("GS") != 0, "bus {bus} has a shunt conductance, which is not modelled. Add it to the load.")
    refuse(
        branches,
        ~pl.col("TAP").is_in([0.0, 1.0]) | (pl.col("SHIFT") != 0),
        "this transformer has an off-nominal tap or a phase shift, which is not modelled. Start the feeder below it, "
        "and set `slack_pu`.",
    )
    if slack.len() == 1:
        refuse(
            generators,
            pl.col("bus") != slack[0],
            "the generator at bus {bus} is not at the slack, and is not modelled. Switch it off, or make it a "
            "negative load.",
        )
