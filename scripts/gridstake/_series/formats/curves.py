"""A turbine's power curve: from a table down or across the page, or from a definition in YAML or JSON."""

import itertools
import math
import re
from collections.abc import Iterator

import polars as pl
import yaml

from gridstake._core.errors import GridstakeError, listing, warn
from gridstake._series.study.turbine import CurveFile, check_points
from gridstake._series.text.files import Text, texts
from gridstake._series.text.numbers import numbers
from gridstake._series.text.sheet import Sheet, plain
from gridstake._series.text.typed import csv_of
from gridstake._series.text.units import KNOTS, SPEED_SPELLINGS, units_in

Points = tuple[tuple[float, float], ...]

_MOST_STANDBY = 0.1
"""As a share of the highest power."""
_USUAL_RATED_MS = (6, 20)
"""Every turbine gives nine tenths of its power at some speed in this range."""
_MOST_DEFINITION_BYTES = 2_000_000
_DEFINITION = re.compile(rb'(?m)\A\s*\{|^\s*"?\w+"?:\s*(#.*)?\s*(\n\s*)+(- |\w+:)|^\s*\w+:\s*\[')
_SPEED_KEY = re.compile(r"(\w+_)?(wind_?speeds?|speeds?|ws|v|u)(_m_?s)?")
_POWER_KEY = re.compile(r"(electrical_)?(power|pow|p|cp)(_values|_curve|_coefficient|_[km]?w)?")
_NOT_POWER = "thrust|force|rotor|generator|rpm|tip|torque|pitch|coefficient|cp|ct"
_NUMBER = re.compile(r"\d+([.,]\d+)?([eE][-+]?\d+)?")


def read_curve(source: CurveFile) -> Points:
    found = (_sheet(text, source) for path in source.paths() for text in texts(path, source))
    curves = {sheet.name: _points(sheet, source) for sheet in found}
    if len(curves) != 1:
        raise GridstakeError(f"{source.shown}: holds {len(curves)} tables, and a curve is one. Check `files`.")
    name, points = curves.popitem()
    try:
        points = check_points(points)
    except ValueError as error:
        raise GridstakeError(f"{name}: {error}") from error
    rated = next(speed for speed, power in points if power >= 0.9 * max(power for _, power in points))
    if not _USUAL_RATED_MS[0] <= rated <= _USUAL_RATED_MS[1] and len(points) > 5:
        warn(f"{name}: the curve nears full power at {rated:.3g} m/s, which is unlike a turbine. Check `unit`.")
    return points


def _sheet(text: Text, source: CurveFile) -> Sheet:
    """The curve as a table with its header found, and a row for each speed."""
    first = next(text.blocks, b"")
    if not text.typed and len(first) < _MOST_DEFINITION_BYTES and _DEFINITION.search(first[:20_000]):
        table = _defined(text.name, first, source)
        if table is not None:
            sheet = Sheet(Text(text.name, iter([table.encode()]), typed=True), source)
            sheet.use_header(0)
            sheet.describe(0, "(m/s)")
            return sheet
    sheet = Sheet(text._replace(blocks=itertools.chain([first], text.blocks)), source)
    for line, row in itertools.islice(sheet.first_rows(), 20):
        speeds = [float(cell.replace(",", ".")) for cell in row[1:] if _NUMBER.fullmatch(cell)]
        if len(speeds) > 8 and len(speeds) == sum(map(bool, row[1:])) and speeds == sorted(set(speeds)):
            if speeds[-1] <= 200 and not _NUMBER.fullmatch(row[0]):
                return _across(sheet, line, source)
            break
    sheet.find_header()
    return sheet


def _across(sheet: Sheet, header: int, source: CurveFile) -> Sheet:
    """Speeds head the columns, and each row is a turbine. windpowerlib's table is in m/s, and does not say so."""
    corner, *speeds = sheet.cells(header)
    if plain(corner) == "turbine_type":
        corner = "speed (m/s)"
    elif not source.speed_column:
        corner = corner if re.search("(?i)speed", corner) else f"speed {corner}"
    return sheet.turned(header, [corner, *speeds])


def _defined(name: str, content: bytes, source: CurveFile) -> str | None:
    """The lists of speed and power that stand together, as CSV. FLORIS, windIO and atlite all give speeds in m/s."""
    try:
        # This loader makes only text, lists and mappings, whatever tags the file has.
        tree = yaml.load(content.expandtabs(), Loader=yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError):
        return None
    if not isinstance(tree, dict):
        return None
    curves = []
    for lists in _lists(tree, set()):
        speeds = [key for key in lists if _is_key(key, source.speed_column, _SPEED_KEY)]
        powers = [key for key in lists if _is_key(key, source.power_column, _POWER_KEY)]
        curves += [{speed: lists[speed], power: lists[power]} for speed in speeds[:1] for power in powers]
    curves = [curve for curve in curves if not re.search("(?i)cp|coefficient", [*curve][1])] or curves
    if len(curves) != 1:
        raise GridstakeError(
            f"{name}: has {len(curves) or 'no'} lists of power beside a list of wind speeds, and a curve needs one. "
            "Name the two lists with `speed_column` and `power_column`, or give them as a table."
        )
    (speed, speeds), (power, powers) = curves[0].items()
    if len(speeds) != len(powers):
        raise GridstakeError(
            f"{name}: '{speed}' has {len(speeds)} values, but '{power}' has {len(powers)}. Correct it."
        )
    return csv_of({source.speed_column or "speed": speeds, source.power_column or "power": powers})


def _is_key(key: str, named: str | None, usual: re.Pattern[str]) -> bool:
    return plain(key) == plain(named) if named else bool(usual.fullmatch(plain(key)))


def _lists(node: object, seen: set[int]) -> Iterator[dict[str, list[str]]]:
    """For each mapping in the tree, its lists of plain values. A list of mappings counts as one mapping of lists."""
    if not isinstance(node, dict | list) or id(node) in seen:
        return
    seen.add(id(node))
    if isinstance(node, dict):
        yield {k: v for k, v in node.items() if isinstance(v, list) and all(isinstance(cell, str) for cell in v)}
    elif node and all(isinstance(row, dict) for row in node):
        yield {key: [str(row.get(key, "")) for row in node] for key, cell in node[0].items() if isinstance(cell, str)}
    for child in node.values() if isinstance(node, dict) else node:
        yield from _lists(child, seen)


def _points(sheet: Sheet, source: CurveFile) -> Points:
    other = sheet.matching(_NOT_POWER)
    named = [i for i, name in enumerate(sheet.header) if name and i not in other]
    speeds = [i for i in named if units_in(sheet.header[i], SPEED_SPELLINGS)]
    speeds = speeds or [i for i in sheet.matching("speed|wind|windspeed|ws|v") if i in named]
    speed = sheet.require(source.speed_column) if source.speed_column else sheet.choose(speeds, "speed", "speed_column")
    powers = sheet.narrowed(sheet.narrowed([i for i in named if i != speed], "[km]?w", "power|output"), "1_225")
    if not powers and not source.power_column and sheet.matching("coefficient|cp|ct"):
        raise sheet.error(sheet.body, "this table has a coefficient, and no power. Give the turbine's power curve.")
    power = sheet.require(source.power_column) if source.power_column else sheet.choose(powers, "power", "power_column")
    units = [source.unit] if source.unit else units_in(sheet.header[speed], SPEED_SPELLINGS)
    if len(units) != 1:
        raise sheet.error(
            sheet.body, f"'{sheet.header[speed]}' does not say its unit. Set `unit` to one of {listing(KNOTS)}."
        )
    cells = sheet.select({"speed": speed, "power": power})
    to_ms = KNOTS[units[0]] / KNOTS["m/s"]
    rows = pl.DataFrame([cells["line"], numbers(sheet, cells, "speed") * to_ms, numbers(sheet, cells, "power")])
    if sheet.name.endswith("(turned)") or len(powers) > 2:
        # Turbines that share a list of speeds each leave out some of them.
        rows = rows.filter(pl.col("power").is_not_null() | pl.col("speed").is_null())
    if (gaps := rows.filter(~(pl.col("speed") + pl.col("power")).is_finite().fill_null(False))).height:
        raise sheet.error(gaps["line"][0], "a speed or a power is missing. Fill it in, or remove the row.")
    return tuple(_without_standby(sheet, rows).rows())


def _without_standby(sheet: Sheet, rows: pl.DataFrame) -> pl.DataFrame:
    """A measured curve shows the little that an idle turbine draws, which counts as no output."""
    speed, power = pl.col("speed"), pl.col("power")
    running = speed.is_between(speed.filter(power > 0.05 * power.max()).min(), speed.filter(power > 0).max())
    slips = rows.filter(power < -pl.when(running).then(0).otherwise(_MOST_STANDBY) * power.max())
    if slips.height:
        line, at, drawn = slips.row(0)
        raise sheet.error(
            line, f"the power at {at:.3g} m/s is negative, {drawn:g}, and is no standby draw. Correct it."
        )
    # Some curves show the cut-out as a second point, of no power, at their last running speed.
    step_down = (power <= 0) & (power.max().over("speed") > 0) & (speed == speed.filter(power > 0).max())
    last = rows.select(speed.filter(step_down).max()).item()
    return rows.filter(~step_down, speed <= (math.inf if last is None else last)).select("speed", power.clip(0))
