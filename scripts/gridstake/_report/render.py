"""Turns a chapter into plain data for the page."""

import json
from typing import Any

import altair as alt

from gridstake._report.chapter import Chapter
from gridstake._report.digits import set_digits
from gridstake._report.style import THEME

SYNTHETIC = "Synthetic example data"
_LEGENDS_STACKED = {"bottom": {"direction": "vertical", "margin": 4, "offset": 10}}
"""A setting of Vega's that Altair's schema refuses, so it is not in the theme."""


def render(name: str, chapter: Chapter, *, synthetic: bool) -> bytes:
    blocks = [_with_spec(block, synthetic) if block["kind"] == "chart" else block for block in chapter.blocks]
    return json.dumps(vars(chapter) | {"name": name, "blocks": blocks, "synthetic": synthetic}).encode()


def finished(block: dict[str, Any], *, synthetic: bool) -> alt.TopLevelMixin:
    """A chapter's chart with its title and the theme."""
    chart = block["chart"].copy(deep=False)
    chart.title = {"text": block["title"], "fontSize": 15, "offset": 10} | (
        {"subtitle": SYNTHETIC} if synthetic else {}
    )
    chart.config = THEME
    return chart


def _with_spec(block: dict[str, Any], synthetic: bool) -> dict[str, Any]:
    # Vega-Lite checks the chart as it compiles it, far faster than Altair's schema does.
    with alt.data_transformers.enable("default", max_rows=None):
        spec = finished(block, synthetic=synthetic).to_dict(validate=False)
    set_digits(spec)
    spec["config"]["legend"]["layout"] = _LEGENDS_STACKED
    return {key: value for key, value in block.items() if key != "chart"} | {"spec": spec}
