"""One series read by itself, by the same code as a run, for `gridstake inspect` and `gridstake.read`."""

from typing import Any

import numpy as np
import polars as pl
from pydantic import ValidationError

from gridstake._core.errors import GridstakeError, suggestion
from gridstake._core.study_file import explain
from gridstake._series import read
from gridstake._series.assemble import checked
from gridstake._series.formats.curves import read_curve
from gridstake._series.ledger import Reading
from gridstake._series.sources import Source
from gridstake._series.study.feeds import Feed
from gridstake._series.study.sections import LONG_TERM, METERED
from gridstake._series.study.turbine import CurveFile
from gridstake._series.text.units import KNOTS

_UNITS = {"wind": "m/s", "demand": "MW", "flow": "MW", "price": "per MWh", "output": "share of the rating"}
_SOLAR_UNITS = {"ghi": "W/m2 on the horizontal", "poa": "W/m2 in the panels' plane", "share": _UNITS["output"]}
_ROLES = (*_UNITS, "solar", "curve")


def source_of(role: str, keys: dict[str, Any], option: str = "") -> Source:
    """`option` is how the user gave the `keys`."""
    if role not in _ROLES:
        raise GridstakeError(f"There is no kind of series named {role!r:.60}. {suggestion(str(role), _ROLES)}")
    try:
        source = CurveFile(**keys) if role == "curve" else _feed(role, keys).source
    except ValidationError as error:
        place, problem = explain(error)
        raise GridstakeError(f"{option}{'.'.join(str(key) for key in place if key != role)}: {problem}") from error
    for key in (key for key in (LONG_TERM, METERED) if getattr(source, key, None)):
        raise GridstakeError(f"{option}{key}: only a study can match two series. Read each one by itself here.")
    if source.synthetic:
        raise GridstakeError("`example` is made during a run. To inspect it, name its files in results/<name>/example.")
    return source


def _feed(role: str, source: object) -> Feed:
    return Feed.model_validate({"name": role, "label": role, role: source})


def preview(source: Source, role: str) -> tuple[dict[str, Any], pl.DataFrame]:
    """How it was read, and its rows."""
    return _curve(source) if isinstance(source, CurveFile) else _series(source, role)


def _curve(source: CurveFile) -> tuple[dict[str, Any], pl.DataFrame]:
    speed, power = np.array(read_curve(source)).T
    facts = dict.fromkeys(("column", "height_m", "timezone", "stamps")) | {
        "format": "power curve",
        "unit": "m/s",
        "points": len(speed),
        "highest_power": power.max(),
        "cut_in_ms": speed[power > 0][0],
        "cut_out_ms": speed[power > 0][-1],
    }
    return facts, pl.DataFrame({"speed_ms": speed, "share": power / power.max()})


def _series(source: Source, role: str) -> tuple[dict[str, Any], pl.DataFrame]:
    feed = _feed(role, source)
    reading: Reading = read.read_solar(feed.solar, role) if feed.solar else read.read_feed(feed)
    hours = checked(feed, reading).with_columns(pl.col("value") / (KNOTS["m/s"] if feed.wind else 1))
    time, value = hours["time"], hours["value"].to_numpy()
    gaps = time.diff().dt.total_hours().drop_nulls().to_numpy() - 1
    counts = reading.rows.drop("year").sum().row(0, named=True)
    facts = reading.facts._asdict() | {
        "read_as": _SOLAR_UNITS[reading.sky.measure] if feed.solar else _UNITS[role],
        "first": time[0],
        "last": time[-1],
        "hours": len(time),
        "missing_hours": int(gaps.sum()),
        "gaps": int((gaps > 0).sum()),
        "longest_gap_hours": int(gaps.max(initial=0)),
        **{"min": value.min(), "mean": value.mean(), "max": value.max()},
        "rows": {name.removeprefix("rows_"): count for name, count in counts.items() if count},
    }
    if feed.solar:
        facts |= {"quantity": reading.sky.measure, "latitude": reading.sky.latitude, "longitude": reading.sky.longitude}
    return facts, hours
