"""A MATPOWER case, as appendix B of its manual defines it. A bus is named by its number, and a branch by its ends."""

import re

from gridstake._core.errors import GridstakeError
from gridstake._grid.network.formats.case_file import ISOLATED, SLACK, read_case
from gridstake._grid.network.formats.elements import Branch, Bus, Elements, Injection, Row

_PQ = 1
_PMAX = 8
"""The place in mpc.gen of a column that a power flow can do without."""


def read_matpower(name: str, text: str) -> Elements:
    case = read_case(name, text)
    found = Elements(name, "Give a bus type 3", "Give branches their RATE_A")

    def rows(table: str) -> list[Row]:
        return [Row(cells["place"], cells) for cells in case.frame(table).iter_rows(named=True)]

    types = {}
    for row in rows("bus"):
        if (bus := row.text("BUS_I")) in types:
            raise row.error(f"bus {bus} is given twice. Remove or renumber one.")
        types[bus] = row.number("BUS_TYPE")
        found.buses[bus] = Bus(bus, row.number("BASE_KV") or None, in_service=types[bus] != ISOLATED)
        found.injections += (
            Injection(bus, "load", -row.number("PD"), "load"),
            Injection(bus, "shunt", -row.number("GS")),
        )
        if types[bus] == SLACK:
            found.slack_degrees[bus] = row.number("VA")

    generators = rows("gen")
    for row, fuel, cells in zip(generators, _fuels(name, text, len(generators)), case.tables["gen"], strict=True):
        bus = row.bus("GEN_BUS", found.buses)
        if row.number("GEN_STATUS") > 0 and types[bus] != SLACK:
            role = "static" if types[bus] == _PQ else "named"
            full_mw = float(cells[_PMAX]) if len(cells) > _PMAX and 0 < cells[_PMAX] < float("inf") else None
            found.injections.append(Injection(bus, fuel, row.number("PG"), role, full_mw))

    for number, row in enumerate(rows("branch"), 1):
        ends = row.bus("F_BUS", found.buses), row.bus("T_BUS", found.buses)
        if row.number("BR_STATUS"):
            reactance = row.number("BR_X") * (row.number("TAP") or 1) / case.base_mva
            rating_mw, shift_degrees = row.number("RATE_A"), row.number("SHIFT")
            found.branches.append(
                Branch("-".join(ends), f"branch {number}", *ends, reactance, rating_mw, shift_degrees)
            )
    return found


def _fuels(name: str, text: str, generators: int) -> list[str]:
    """Each generator's type, where the case has `mpc.genfuel`."""
    if not (cells := re.search(r"(?m)^\s*mpc\.genfuel\s*=\s*\{([^}]*)\}", text)):
        return ["gen"] * generators
    fuels = [fuel for fuel in re.findall(r"%.*|['\"]([^'\"\n]+)['\"]", cells[1]) if fuel]
    if len(fuels) != generators:
        raise GridstakeError(f"{name}: mpc.genfuel has {len(fuels)} rows, and mpc.gen {generators}. Make them agree.")
    return fuels
