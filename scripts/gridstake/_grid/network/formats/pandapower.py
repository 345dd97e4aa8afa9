"""A network that pandapower's `to_json` wrote, from version 2 on.

pandapower's own reader imports the modules that the file names. This one takes the tables as plain JSON, and leaves
every other object alone. The elements are modelled as in https://pandapower.readthedocs.io/en/latest/elements.html.
"""

import json
import math
import re
from collections.abc import Iterator
from typing import Any

from gridstake._core.errors import GridstakeError, warn
from gridstake._grid.network.formats.elements import Branch, Bus, Elements, Injection, Row
from gridstake._grid.network.formats.transformers import three_windings, two_windings

_NOT_MODELLED = {
    "tcsc": "a series compensator",
    "vsc": "an AC to DC converter",
    "vsc_stacked": "an AC to DC converter",
    "vsc_bipolar": "an AC to DC converter",
    "b2b_vsc": "an AC to DC converter",
}
_KNOWN = (
    *("line", "trafo", "trafo3w", "impedance", "dcline", "ext_grid", "gen", "sgen", "asymmetric_sgen", "storage"),
    *("load", "asymmetric_load", "motor", "shunt", "ward", "xward"),
    *("svc", "ssc"),  # These two give only reactive power.
)
_SWITCH_X_OVER_Z = 1 / math.sqrt(5)
"""pandapower gives a switch twice as much resistance as reactance."""


class _File:
    def __init__(self, name: str, text: str) -> None:
        self.name = name
        whole = self._parsed(text, "the file")
        if not (isinstance(whole, dict) and (whole.get("_class") == "pandapowerNet" or "bus" in whole)):
            raise GridstakeError(f"{name}: this JSON is not a pandapower network. Save one with `pandapower.to_json`.")
        self.tables = self._parsed(whole.get("_object", whole), "the network")
        if not isinstance(self.tables, dict):
            raise self._damaged("the network")

    def _damaged(self, what: str) -> GridstakeError:
        return GridstakeError(
            f"{self.name}: {what} is cut short, or is not as pandapower writes it. Save it again with "
            "`pandapower.to_json`, from version 2 or later."
        )

    def _parsed(self, content: Any, what: str) -> Any:
        try:
            return json.loads(content) if isinstance(content, str) else content
        except (ValueError, RecursionError) as error:
            raise self._damaged(what) from error

    def every(self, table: str) -> dict[str, Row]:
        """A table's rows by their index."""
        if table not in self.tables:
            return {}
        what, rows = f"the table `{table}`", {}
        try:
            frame = self._parsed(self.tables[table]["_object"], what)
            for index, cells in zip(frame["index"], frame["data"], strict=True):
                row = Row("", dict(zip(frame["columns"], cells, strict=True)) | {"element_id": f"{table} {index}"})
                named = f" ('{row.text('name')}')" if row.text("name") else ""
                rows[str(index)] = row._replace(place=f"{self.name}, {table} {index}{named}")
        except (LookupError, TypeError, ValueError) as error:
            raise self._damaged(what) from error
        if len(rows) < len(frame["index"]):
            raise GridstakeError(f"{self.name}: two rows of {what} have the same index. Number them afresh.")
        return rows

    def elements(self) -> Iterator[str]:
        """The tables of things that connect to a bus, and can be in service."""
        for table, content in self.tables.items():
            frame = content.get("_object") if isinstance(content, dict) else None
            columns = frame.partition("]")[0] if isinstance(frame, str) else ""
            if table in _NOT_MODELLED or ('"in_service"' in columns and re.search(r'"(\w+_)?bus"', columns)):
                yield table

    def live(self, table: str) -> list[Row]:
        return [row for row in self.every(table).values() if row.flag("in_service", default=True)]


def read_pandapower(name: str, text: str) -> Elements:
    file = _File(name, text)
    found = Elements(name, "Add an `ext_grid`", "Give lines their `max_i_ka`")
    for table in (table for table in file.elements() if table not in _KNOWN):
        for row in file.live(table):
            what = _NOT_MODELLED.get(table, "this kind of element")
            raise row.error(f"{what} is not modelled. Take it out of service, or put a load or an impedance for it.")
    if controllers := file.live("controller"):
        warn(
            f"{name}: its controllers ({len(controllers):,}) are not run. Taps and set points stay as they were saved."
        )

    old_places = file.every("bus_geodata")
    for key, row in file.every("bus").items():
        place = old_places.get(key) or _point(row)
        kv, live = row.positive("vn_kv"), row.flag("in_service", default=True)
        found.buses[key] = Bus(row.text("name", key), kv, place.optional("x"), place.optional("y"), live)
    for row in (*(gen for gen in file.live("gen") if gen.flag("slack", default=False)), *file.live("ext_grid")):
        found.slack_degrees[row.bus("bus", found.buses)] = row.number("va_degree", 0)
    _add_branches(file, found)
    found.injections += _injections(file, found)
    return found


def _point(bus: Row) -> Row:
    """Its GeoJSON. A place is only for drawing, so one that cannot be read counts as none."""
    try:
        geo = bus.cells["geo"]
        x, y, *_ = map(float, (json.loads(geo) if isinstance(geo, str) else geo)["coordinates"])
    except (LookupError, TypeError, ValueError, RecursionError):
        return Row(bus.place, {})
    return Row(bus.place, {"x": x, "y": y})


def _branch(row: Row, ends: tuple[str, str], reactance: float, rating_mw: float | None) -> Branch:
    element = row.text("element_id")
    return Branch(row.text("name", element), element, *ends, reactance, rating_mw)


def _add_branches(file: _File, found: Elements) -> None:
    buses, kinds = found.buses, {"l": "line", "t": "trafo", "t3": "trafo3w"}
    opened: dict[str, set[str]] = {}
    for row in file.every("switch").values():
        bus, kind, closed = row.bus("bus", buses), row.text("et"), row.flag("closed", default=True)
        if kind in kinds and not closed:
            opened.setdefault(f"{kinds[kind]} {row.text('element')}", set()).add(bus)
        elif kind == "b" and closed:
            ends, kv, ka = (bus, row.bus("element", buses)), buses[bus].kv or 0, row.optional("in_ka")
            if (ohms := row.number("z_ohm", 0)) > 0:
                found.branches.append(
                    _branch(row, ends, ohms * _SWITCH_X_OVER_Z / kv**2, ka and math.sqrt(3) * kv * ka)
                )
            else:
                found.couplers.append(ends)

    for row in (row for row in file.live("line") if row.text("element_id") not in opened):
        ends, circuits = (row.bus("from_bus", buses), row.bus("to_bus", buses)), row.positive("parallel", 1)
        kv, ka = buses[ends[0]].kv or 0, row.optional("max_i_ka")
        ohms = row.number("x_ohm_per_km", 0) * row.number("length_km") / circuits
        rating_mw = ka and math.sqrt(3) * kv * ka * row.positive("df", 1) * circuits
        found.branches.append(_branch(row, ends, ohms / kv**2, rating_mw)._replace(circuits=circuits))
    for row in (row for row in file.live("trafo") if row.text("element_id") not in opened):
        found.branches.append(two_windings(row, buses))
    for row in file.live("trafo3w"):
        element = row.text("element_id")
        hv = buses[row.bus("hv_bus", buses)]
        buses[element] = hv._replace(name=f"{row.text('name', element)} (star point)", in_service=True, star_point=True)
        windings = three_windings(row, buses, star=element)
        found.branches += (each for each in windings if not opened.get(element, set()) & {each.from_bus, each.to_bus})
    for row in file.live("impedance"):
        ends = row.bus("from_bus", buses), row.bus("to_bus", buses)
        found.branches.append(_branch(row, ends, row.number("xft_pu", 0) / row.positive("sn_mva"), None))


def _injections(file: _File, found: Elements) -> Iterator[Injection]:
    def at(row: Row, kind: str, mw: float, role: str = "fixed", end: str = "bus") -> Injection:
        return Injection(row.bus(end, found.buses), kind, mw * row.number("scaling", 1), role)

    def phases(row: Row) -> float:
        return sum(row.number(f"p_{phase}_mw", 0) for phase in "abc")

    yield from (at(row, "load", -row.number("p_mw"), "load") for row in file.live("load"))
    yield from (at(row, "load", -phases(row), "load") for row in file.live("asymmetric_load"))
    yield from (at(row, row.text("type", "sgen"), row.number("p_mw"), "static") for row in file.live("sgen"))
    yield from (at(row, row.text("type", "sgen"), phases(row), "static") for row in file.live("asymmetric_sgen"))
    for row in (row for row in file.live("gen") if not row.flag("slack", default=False)):
        yield at(row, row.text("type", "gen"), row.number("p_mw"), "named")
    yield from (at(row, "storage", -row.number("p_mw")) for row in file.live("storage"))
    for row in file.live("motor"):
        loading = row.number("loading_percent", 100) / row.positive("efficiency_percent", 100)
        yield at(row, "motor", -row.number("pn_mech_mw") * loading)
    for row in (*file.live("ward"), *file.live("xward")):
        yield at(row, "ward", -row.number("ps_mw") - row.number("pz_mw"))
    for row in (row for row in file.live("shunt") if row.number("p_mw", 0)):
        kv = found.buses[row.bus("bus", found.buses)].kv or 0
        yield at(row, "shunt", -row.number("p_mw") * row.number("step", 1) * (kv / row.positive("vn_kv", kv)) ** 2)
    for row in file.live("dcline"):
        sent = row.number("p_mw")
        sending, receiving = ("from_bus", "to_bus") if sent > 0 else ("to_bus", "from_bus")
        arrives = abs(sent) * (1 - row.number("loss_percent", 0) / 100) - row.number("loss_mw", 0)
        yield from (at(row, "dcline", -abs(sent), end=sending), at(row, "dcline", arrives, end=receiving))
