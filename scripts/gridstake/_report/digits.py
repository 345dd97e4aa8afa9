"""Gives a chart's tooltips a reader's digits, and its axes short numbers such as 2.5m."""

from typing import Any

import polars as pl

from gridstake._report.cells import are_years

_PARTS = ("layer", "concat", "hconcat", "vconcat")
_LONG = 100_000
_SHORTENED = (
    "abs(datum.value) >= 1e6 ? format(datum.value / 1e6, ',.9~r') + 'm' : "
    "abs(datum.value) >= 1e3 ? format(datum.value / 1e3, '.9~r') + 'k' : datum.label"
)


def set_digits(spec: dict[str, Any]) -> None:
    """`spec` is a chart's in Vega-Lite, and is changed in place. A format that its author gave is kept."""
    _set(spec, spec.get("datasets", {}), [])


def _set(spec: dict[str, Any], datasets: dict[str, Any], rows: list[dict[str, Any]]) -> None:
    rows, encoding = datasets.get(spec.get("data", {}).get("name"), rows), spec.get("encoding", {})

    def numbers(channel: dict[str, Any]) -> pl.Series:
        return pl.Series([row.get(channel.get("field", "")) for row in rows], strict=False)

    tooltip = encoding.get("tooltip", [])
    for tip in (each for each in ([tooltip] if isinstance(tooltip, dict) else tooltip) if "field" in each):
        tip.setdefault("title", tip["field"].replace("_", " ").capitalize())
        if _unformatted(tip, tip):
            tip["format"] = ".1%" if tip["field"] in _shares(encoding) else _format(numbers(tip))
    for channel in (encoding.get(name, {}) for name in "xy"):
        axis = channel.get("axis", {})
        column = numbers(channel)
        if _unformatted(channel, axis) and column.dtype.is_numeric() and (column.abs() >= _LONG).any():
            channel["axis"] = axis | {"labelExpr": _SHORTENED}
        elif axis and axis.get("format") == "d":  # A tick between two whole numbers would repeat one's label.
            axis.setdefault("labelExpr", "datum.value % 1 ? '' : datum.label")
    for part in [*(part for key in _PARTS for part in spec.get(key, ())), *([spec["spec"]] if "spec" in spec else [])]:
        _set(part, datasets, rows)


def _format(column: pl.Series) -> str:
    """Four figures, or whole numbers where most have more than that. The notation is d3's."""
    if are_years(column):
        return "d"
    whole = column.dtype.is_integer() or (column.dtype.is_float() and 2 * (column.abs() >= 1000).sum() > column.len())
    return ",.0f" if whole else ",.4~r"


def _unformatted(channel: dict[str, Any], guide: dict[str, Any] | None) -> bool:
    return channel.get("type") == "quantitative" and guide is not None and not guide.keys() & {"format", "labelExpr"}


def _shares(encoding: dict[str, Any]) -> set[str]:
    """The fields that an axis or a legend shows as percentages, with the ends of their ranges."""
    found = set()
    for channel in ("x", "y", "color"):
        its = encoding.get(channel, {})
        if "%" in (its.get("axis") or its.get("legend") or {}).get("format", ""):
            found |= {its.get("field"), encoding.get(f"{channel}2", {}).get("field")}
    return found | {"mean", "min", "max", "p10", "p50", "p90"} if found & {"mean", "p10", "p50"} else found
