"""Turns a chapter into plain data for the page, and its charts into SVG and PNG files."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import altair as alt
import vl_convert

from gridstake._core.atomic import write_bytes
from gridstake._core.parquet import Notes
from gridstake._report.chapter import Chapter
from gridstake._report.style import THEME

SYNTHETIC = "Synthetic example data"


def render(name: str, chapter: Chapter, notes: Notes, figures: Path) -> bytes:
    figures.mkdir(parents=True, exist_ok=True)
    blocks = [_draw(block, notes.synthetic, figures) if block["kind"] == "chart" else block for block in chapter.blocks]
    return json.dumps(
        {
            "name": name,
            "title": chapter.title,
            "supporting": chapter.supporting,
            "premise": chapter.premise,
            "answers": chapter.answers,
            "blocks": blocks,
            **asdict(notes),
        }
    ).encode()


def _draw(block: dict[str, Any], synthetic: bool, figures: Path) -> dict[str, Any]:
    # Vega-Lite checks the chart as it compiles it, far faster than Altair's schema does.
    with alt.data_transformers.enable("default", max_rows=None):
        spec = block["chart"].to_dict(validate=False)
    title = {"text": block["title"], "fontSize": 15, "offset": 10} | ({"subtitle": SYNTHETIC} if synthetic else {})
    spec |= {"config": THEME, "title": title}
    svg = vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])
    write_bytes(figures / f"{block['name']}.svg", svg.encode())
    write_bytes(figures / f"{block['name']}.png", vl_convert.svg_to_png(svg, scale=1.5))
    return {key: value for key, value in block.items() if key != "chart"} | {"spec": spec}
