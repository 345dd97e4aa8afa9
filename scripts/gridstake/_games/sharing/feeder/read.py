"""Reads a feeder, and gives each bus its role."""

import numpy as np
import polars as pl

from gridstake._core.errors import GridstakeError, listing, warn
from gridstake._games.sharing.feeder.case33 import PROSUMERS, WEIGHTS, case33
from gridstake._games.sharing.feeder.matpower import read_matpower
from gridstake._games.sharing.feeder.radial import natural, radial, refuse
from gridstake._games.sharing.feeder.study import Community, FeederFiles
from gridstake._sampling.draw import seeded
from gridstake._series.sources import Source
from gridstake._series.text.numbers import read_table

_FLAGS = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}
_WIDEST_WEIGHT = 10


def read_feeder(community: Community, seed: int) -> pl.DataFrame:
    """The rows of `sharing_feeder`."""
    files = community.feeder
    if not isinstance(files, FeederFiles):
        feeder = radial(*case33())
    else:
        feeder = radial(*(read_matpower(files.matpower) if files.matpower else _read_tables(files)))
    if community.slack_pu:
        feeder = feeder.with_columns(set_pu=pl.when(pl.col("parent").is_null()).then(community.slack_pu))

    prosumers = _on_feeder(_prosumers(community), feeder)
    if prosumers.is_empty():
        raise GridstakeError("sharing.prosumers: the table has no rows. Give a row for each of the coalition's buses.")
    refuse(prosumers, pl.col("max_kw") < 0, "bus {bus} has a negative max_kw. Give 0 or more.")
    joins = pl.col("bus").is_in(prosumers["bus"].implode())
    role = pl.when(joins).then(pl.lit("prosumer")).when(pl.col("p_kw") > 0).then(pl.lit("consumer"))
    feeder = feeder.with_columns(role=role.otherwise(pl.lit("junction")))
    refuse(
        prosumers.join(feeder, on="bus"),
        pl.col("p_kw") < 0,
        "bus {bus} has a negative load, so it generates already. Leave it out of the prosumers.",
    )
    consumers = sorted(feeder.filter(role="consumer")["bus"], key=natural)
    if not consumers:
        raise GridstakeError("sharing.prosumers: every bus with load is a prosumer, so none can buy. Name fewer.")

    weights = _on_feeder(_weights(community, consumers, seed), feeder)
    if missing := sorted(set(consumers) - set(weights["bus"]), key=natural):
        raise GridstakeError(
            f"sharing.weights: there is no weight for the consumer at bus {listing(missing)}. Give every bus with "
            "load that is not a prosumer one; 0 means that it will pay the retail price."
        )
    buys = pl.col("bus").is_in(consumers)
    # The published weights include the substation's, which has no load.
    if (unused := weights.filter(joins if community.weights == "published" else ~buys)).height:
        warn(
            f"sharing.weights: the weight of bus {listing(unused['bus'])} is not used, as only a bus that has load "
            "and is not a prosumer buys."
        )
    weights = weights.filter(buys)
    for more in (prosumers, weights):
        feeder = feeder.join(more.drop("place"), on="bus", how="left", maintain_order="left")
    return feeder


def _name(column: str) -> pl.Expr:
    """A spreadsheet may have written bus 7 as 7.0."""
    return pl.col(column).str.replace(r"^(\d+)[.,]0+$", "$1")


def _flag(rows: pl.DataFrame, column: str) -> pl.Expr:
    word = _name(column).str.to_lowercase()
    refuse(rows, ~word.is_in(list(_FLAGS)).fill_null(False), f"'{column}' is neither 1 nor 0. Give one of them.")
    return word.replace_strict(_FLAGS)


def _read_tables(files: FeederFiles) -> tuple[pl.DataFrame, pl.DataFrame]:
    assert files.buses
    assert files.branches
    buses = read_table(
        files.buses, text=["bus", "slack"], numeric=["p_kw", "q_kvar", "base_kv", "cap_kvar"], optional=["cap_kvar"]
    )
    buses = buses.with_columns(_name("bus"), _flag(buses, "slack"), pl.col("cap_kvar").fill_null(0), set_pu=1.0)
    branches = read_table(
        files.branches,
        text=["from_bus", "to_bus", "closed"],
        numeric=["r_ohm", "x_ohm", "max_a"],
        optional=["closed", "max_a"],
    ).with_columns(_name("from_bus"), _name("to_bus"))
    if branches["closed"].is_not_null().any():
        branches = branches.filter(_flag(branches, "closed"))
    base_kv = dict(buses["bus", "base_kv"].rows())
    sending, receiving = (pl.col(end).replace_strict(base_kv, default=None) for end in ("from_bus", "to_bus"))
    refuse(
        branches,
        sending != receiving,
        "buses {from_bus} and {to_bus} differ in base_kv, so these ohms could be on either side. Refer the whole "
        "feeder to one voltage, or give a MATPOWER case.",
    )
    return buses, branches


def _prosumers(community: Community) -> pl.DataFrame:
    given = community.prosumers
    if isinstance(given, Source):
        return read_table(given, text=["bus"], numeric=["max_kw"], optional=["max_kw"])
    limits = dict.fromkeys(map(str, PROSUMERS)) if isinstance(given, str) else {each.bus: each.max_kw for each in given}
    return _listed(limits, "max_kw", "sharing.prosumers")


def _weights(community: Community, consumers: list[str], seed: int) -> pl.DataFrame:
    given = community.weights
    if isinstance(given, Source):
        return read_table(given, text=["bus"], numeric=["weight"])
    if given == "published":
        given = {str(bus): weight for bus, weight in WEIGHTS.items()}
    elif given == "random":
        warn(
            f"sharing.weights: the consumers' weights are synthetic, drawn at random from -{_WIDEST_WEIGHT} to "
            f"{_WIDEST_WEIGHT} with seed {seed}."
        )
        drawn = seeded(seed, "sharing weights", 0).uniform(-_WIDEST_WEIGHT, _WIDEST_WEIGHT, len(consumers))
        given = dict(zip(consumers, np.round(drawn, 1).tolist(), strict=True))
    elif not isinstance(given, dict):
        given = dict.fromkeys(consumers, float(given))
    return _listed(dict(given), "weight", "sharing.weights")


def _listed(by_bus: dict[str, float | None], column: str, place: str) -> pl.DataFrame:
    rows = pl.DataFrame(list(by_bus.items()), {"bus": pl.String, column: pl.Float64}, orient="row")
    return rows.with_columns(place=pl.lit(place))


def _on_feeder(rows: pl.DataFrame, feeder: pl.DataFrame) -> pl.DataFrame:
    rows = rows.with_columns(_name("bus"))
    names = sorted(feeder["bus"], key=natural)
    refuse(
        rows.with_columns(first=pl.lit(names[0]), last=pl.lit(names[-1])),
        ~pl.col("bus").is_in(names),
        "bus {bus} is not on the feeder, whose buses run from {first} to {last}. Correct or remove it.",
    )
    refuse(rows, ~pl.col("bus").is_first_distinct(), "bus {bus} is given twice. Remove one.")
    return rows
