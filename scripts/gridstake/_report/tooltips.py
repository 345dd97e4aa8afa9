"""Gives every tooltip of a chart a title in words, and the digits that a table would show."""

from typing import Any

import polars as pl

from gridstake._report.cells import number_format

_PARTS = ("layer", "concat", "hconcat", "vconcat")


def word_tooltips(spec: dict[str, Any]) -> None:
    """`spec` is a chart's in Vega-Lite, and is changed in place. A format that its author gave is kept."""
    _word(spec, spec.get("datasets", {}), [])


def _word(spec: dict[str, Any], datasets: dict[str, Any], rows: list[dict[str, Any]]) -> None:
    rows = datasets.get(spec.get("data", {}).get("name"), rows)
    encoding = spec.get("encoding", {})
    tooltip = encoding.get("tooltip", [])
    for tip in (each for each in ([tooltip] if isinstance(tooltip, dict) else tooltip) if "field" in each):
        tip.setdefault("title", tip["field"].replace("_", " ").capitalize())
        if tip.get("type") == "quantitative" and "format" not in tip:
            column = pl.Series([row.get(tip["field"]) for row in rows], strict=False)
            known = column.dtype.is_numeric()
            tip["format"] = ".1%" if tip["field"] in _shares(encoding) else number_format(column) if known else ",.4~r"
    for part in [*(part for key in _PARTS for part in spec.get(key, ())), *([spec["spec"]] if "spec" in spec else [])]:
        _word(part, datasets, rows)


def _shares(encoding: dict[str, Any]) -> set[str]:
    """The fields that an axis or a legend shows as percentages, with the ends of their ranges."""
    found = set()
    for channel in ("x", "y", "color"):
        its = encoding.get(channel, {})
        if "%" in (its.get("axis") or its.get("legend") or {}).get("format", ""):
            found |= {its.get("field"), encoding.get(f"{channel}2", {}).get("field")}
    return found | {"mean", "min", "max", "p10", "p50", "p90"} if found & {"mean", "p10", "p50"} else found
