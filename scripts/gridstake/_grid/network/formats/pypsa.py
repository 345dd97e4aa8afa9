"""A folder that PyPSA's `export_to_csv_folder` wrote. It leaves out any column that has only its default.

The components are modelled as in its linear power flow: https://docs.pypsa.org/latest/user-guide/linear-power-flow/.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from gridstake._core.errors import GridstakeError, listing, warn
from gridstake._grid.network.formats.elements import Branch, Bus, Elements, Injection, Row, as_typed
from gridstake._series.sources import Source
from gridstake._series.text.files import texts
from gridstake._series.text.numbers import numbers
from gridstake._series.text.sheet import Sheet

_TEXT = ("name", "bus", "bus0", "bus1", "bus2", "type", "carrier", "control", "active", "scenario")
_NUMBERS = (
    *("v_nom", "x", "y", "g", "s_nom", "s_nom_opt", "s_max_pu", "length", "num_parallel", "x_per_length"),
    *("tap_ratio", "phase_shift", "vsc", "vscr", "tap_position", "tap_neutral", "tap_step"),
    *("p_set", "p_nom", "sign", "efficiency"),
)
_HEADER = r"(^|[,;\t|])\W*name\W*([,;\t|]|$)"
_ONE_PORTS = {"loads": "load", "generators": "static", "storage_units": "fixed", "stores": "fixed"}


class _Folder:
    def __init__(self, paths: Sequence[Path]) -> None:
        self.files = {path.name.lower().partition(".")[0]: path for path in paths}

    def _sheet(self, table: str) -> Sheet:
        source = Source(files=(str(self.files[table]),))
        for text in texts(self.files[table], source):
            return Sheet(text, source)
        raise GridstakeError(f"{self.files[table]}: holds no table. Export the network again.")

    def every(self, table: str) -> list[Row]:
        if table not in self.files:
            return []
        sheet = self._sheet(table)
        if sheet.search(_HEADER, lines=20) is None:  # Names are in the first column, whatever its heading.
            sheet.use_header(sheet.filled_lines(0, 1)[0])
        else:
            sheet.use_header_matching(_HEADER)
        columns = {"name": 0} | {key: at for key in (*_TEXT, *_NUMBERS) if (at := sheet.find(key)) is not None}
        if "scenario" in columns:
            raise sheet.error(1, "a network with scenarios is not modelled. Export one, from `n.get_scenario(name)`.")
        cells = sheet.select(columns)
        cells = cells.with_columns(numbers(sheet, cells, key) for key in columns if key in _NUMBERS)
        rows = cells.iter_rows(named=True)
        return [Row(f"{sheet.name}, line {row['line']:,} ('{row['name'] or ''}')", row) for row in rows]

    def live(self, table: str) -> list[Row]:
        return [row for row in self.every(table) if row.flag("active", default=True)]

    def set_points(self, table: str, names: Collection[str]) -> dict[str, tuple[float, float]]:
        """The mean and the largest `p_set` of each component that has one for each snapshot."""
        if f"{table}-p_set" not in self.files:
            return {}
        sheet = self._sheet(f"{table}-p_set")
        sheet.use_header(sheet.filled_lines(0, 1)[0])
        places = {name: at for at, name in enumerate(map(as_typed, sheet.names)) if at and name in names}
        cells = sheet.select({"0": 0} | {str(at): at for at in places.values()})
        series = {name: numbers(sheet, cells, str(at)).fill_null(0).to_numpy() for name, at in places.items()}
        if cells.height > 1 and series:
            warn(
                f"{sheet.name}: its snapshots are not the study's hours, so the set point of {listing(series, 3)} is "
                "taken as their mean. A load that follows `demand` peaks at their largest."
            )
        return {name: (float(mw.mean()), float(mw.max())) for name, mw in series.items() if len(mw)}


def read_pypsa(name: str, paths: Sequence[Path]) -> Elements:
    folder = _Folder(paths)
    found = Elements(name, "Give a generator `control='Slack'`", "Give lines their `s_nom`", one_slack_each=True)
    for row in folder.live("processes"):
        raise row.error("a process is not modelled. Remove it, or put a load or a generator for it.")
    buses = folder.every("buses")
    placed = any(row.optional("x") or row.optional("y") for row in buses)
    for row in buses:
        if not (bus := row.text("name")):
            raise row.error("this bus has no `name`. Give it one, or remove the row.")
        if bus in found.buses:
            raise row.error("this bus is given twice. Remove or rename one.")
        place = (row.number("x", 0), row.number("y", 0)) if placed else ()
        found.buses[bus] = Bus(bus, row.positive("v_nom", 1), *place)
    slacks = [row.bus("bus", found.buses) for row in folder.live("generators") if row.text("control") == "Slack"]
    slacks = slacks or [row.text("name") for row in buses if row.text("control") == "Slack"]
    found.slack_degrees |= dict.fromkeys(slacks, 0.0)
    direct = {row.text("name") for row in buses if row.text("carrier") == "DC"}
    found.branches += _branches(folder, found, direct)
    found.injections += _injections(folder, found)
    return found


def _branches(folder: _Folder, found: Elements, direct_current: set[str]) -> Iterator[Branch]:
    expanded = []
    for kind in ("line", "transformer"):
        types = {row.text("name"): row for row in folder.every(f"{kind}_types")}
        for number, row in enumerate(folder.live(f"{kind}s"), 1):
            ends, circuits = (row.bus("bus0", found.buses), row.bus("bus1", found.buses)), row.number("num_parallel", 1)
            if ends[0] in direct_current:
                raise row.error("a line between DC buses is not modelled. Put a link for it.")
            if standard := types.get(row.text("type")):
                row = row._replace(cells={**row.cells, **_of_type(kind, row, standard)})
            elif row.text("type") and not row.optional("x"):
                raise row.error(
                    f"the folder does not define its type, '{row.text('type')}'. Export the network with "
                    "`export_standard_types=True`."
                )
            if kind == "line":
                reactance = row.number("x", 0) / (found.buses[ends[0]].kv or 1) ** 2
            else:
                reactance = row.number("x", 0) * row.positive("tap_ratio", 1) / row.positive("s_nom")
            mva, shift_degrees = row.number("s_nom", 0), row.number("phase_shift", 0)
            if row.number("s_nom_opt", 0) > 1.001 * mva:
                expanded.append(f"'{row.text('name')}'")
            rating_mw, element = mva * row.number("s_max_pu", 1), f"{kind} {number}"
            yield Branch(row.text("name", element), element, *ends, reactance, rating_mw, shift_degrees, circuits)
    if expanded:
        warn(f"{found.file}: {listing(expanded)} are rated by `s_nom`, not by their larger `s_nom_opt`.")


def _of_type(kind: str, row: Row, standard: Row) -> dict[str, float]:
    circuits = row.positive("num_parallel", 1)
    if kind == "line":
        return {"x": standard.number("x_per_length") * row.number("length", 0) / circuits}
    steps = row.number("tap_position", 0) - standard.number("tap_neutral", 0)
    return {
        "x": math.sqrt(max(standard.number("vsc") ** 2 - standard.number("vscr", 0) ** 2, 0)) / 100 / circuits,
        "s_nom": standard.positive("s_nom"),
        "phase_shift": standard.number("phase_shift", 0),
        "tap_ratio": 1 + steps * standard.number("tap_step", 0) / 100,
    }


def _injections(folder: _Folder, found: Elements) -> Iterator[Injection]:
    def with_set_points(table: str) -> Iterator[tuple[Row, float, float]]:
        rows = folder.live(table)
        varying = folder.set_points(table, {row.text("name") for row in rows})
        return ((row, *varying.get(row.text("name"), (row.number("p_set", 0),) * 2)) for row in rows)

    for table, role in _ONE_PORTS.items():
        for row, mw, most_mw in with_set_points(table):
            bus, sign = row.bus("bus", found.buses), row.number("sign", -1 if role == "load" else 1)
            kind = "load" if role == "load" else row.text("carrier", table.removesuffix("s"))
            if role != "static" or row.text("control") != "Slack" or bus != next(iter(found.slack_degrees)):
                yield Injection(bus, kind, sign * mw, role, sign * (row.number("p_nom", 0) or most_mw))
    for row, mw, _ in with_set_points("links"):
        if row.text("bus2") and mw:
            raise row.error("a link with more than two buses is not modelled. Put loads and generators for it.")
        yield Injection(row.bus("bus0", found.buses), "link", -mw)
        yield Injection(row.bus("bus1", found.buses), "link", mw * row.number("efficiency", 1))
    for row in folder.live("shunt_impedances"):
        bus = row.bus("bus", found.buses)
        yield Injection(bus, "shunt", row.number("sign", -1) * row.number("g", 0) * (found.buses[bus].kv or 1) ** 2)
