"""`gridstake inspect`: shows how files will be read, by the same code as a run."""

import json
import shutil
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
import yaml

from gridstake._core.atomic import write_bytes
from gridstake._core.errors import GridstakeError, GridstakeWarning, counted
from gridstake._core.study_file import assignments
from gridstake._series.preview import preview, source_of
from gridstake._series.sources import Source
from gridstake._series.stages import reading_cost
from gridstake._workflow.terminal import tell

_BARS = " ▁▂▃▄▅▆▇█"
_PLOT_ROWS = 5
_PATIENCE_SECONDS = 20


def inspect(files: Sequence[str], role: str, keys: Sequence[str], csv: Path | None, *, as_json: bool) -> str:
    source = source_of(role, assignments(keys, "--set") | {"files": list(files)}, "--set ")
    if (seconds := reading_cost(source).seconds) > _PATIENCE_SECONDS:
        tell(f"reading these files will take about {seconds:,.0f} s.")
    with warnings.catch_warnings(record=True, action="always", category=GridstakeWarning) as caught:
        facts, rows = preview(source, role)
    facts["warnings"] = list(dict.fromkeys(str(w.message) for w in caught if w.category is GridstakeWarning))
    facts["study"] = _study_lines(source, role, facts)
    if csv:
        if csv.resolve() in map(Path.resolve, source.paths()):
            raise GridstakeError(f"--csv {csv}: that is one of the files being read. Choose another name.")
        try:
            write_bytes(csv, rows.write_csv(datetime_format="%Y-%m-%dT%H:%M:%SZ").encode())
        except OSError as error:
            raise GridstakeError(f"--csv {csv}: {error.strerror}. Choose another name.") from error
    return json.dumps(facts, indent=2, default=str) if as_json else _told(facts, rows)


def _study_lines(source: Source, role: str, facts: dict[str, Any]) -> str:
    """The keys that were given, and those that would confirm what had to be assumed."""
    keys = source.model_dump(mode="json", exclude_unset=True)
    doubts = " ".join(facts["warnings"])
    if "Set `column` to confirm" in doubts:
        keys["column"] = facts["column"]
    lines = yaml.safe_dump(keys, sort_keys=False, allow_unicode=True, default_flow_style=None, width=1000).splitlines()
    lines = lines if len(keys) > 1 else [f"files: {json.dumps(keys['files'], ensure_ascii=False)}"]
    for key, example in (("height_m", "80"), ("timezone", "UTC"), ("mean_speed_ms", "7.5"), ("cumulative", "true")):
        if f"et `{key}`" in doubts and key not in keys:
            lines.append(f"# {key}: {example}    # see the warning")
    if role == "solar" and facts["quantity"] == "ghi" and facts["latitude"] is None and "latitude" not in keys:
        lines += ["latitude: 55.0    # needed: the files do not say", "longitude: -4.0"]
    heads = {"curve": ["turbine:", "curve:"], "demand": ["demand:"], "price": ["price:"], "flow": ["flow:"]}
    heading = heads.get(role, ["sites:", "my_site:", f"{role}:"])
    return "\n".join(
        [*("  " * depth + name for depth, name in enumerate(heading)), *("  " * len(heading) + line for line in lines)]
    )


def _told(facts: dict[str, Any], rows: pl.DataFrame) -> str:
    if "points" in facts:
        table = {
            "Format": f"a power curve of {facts['points']} points, up to {facts['highest_power']:g}",
            "Runs": f"from {facts['cut_in_ms']:g} to {facts['cut_out_ms']:g} m/s",
        }
        ends = f"{rows['speed_ms'][0]:g} m/s", f"{rows['speed_ms'][-1]:g} m/s"
    else:
        dropped = [
            f"{n:,} {name[8:].replace('_', ' ')}" for name, n in facts["rows"].items() if name.startswith("dropped_")
        ]
        gaps = f"{counted(facts['missing_hours'], 'hour')} in {counted(facts['gaps'], 'gap')}"
        table = {
            "Format": facts["format"] + " (a typical year)" * facts["typical_year"],
            "Column": facts["column"],
            "Unit": facts["unit"],
            "Height": facts["height_m"] and f"{facts['height_m']:g} m ({facts['height_from']})",
            "Clock": facts["timezone"],
            "Stamps": {"instant": "are instants"}.get(facts["stamps"], f"{facts['stamps']} their interval"),
            "Span": f"{facts['first']:%Y-%m-%d %H:%M} to {facts['last']:%Y-%m-%d %H:%M} UTC",
            "Hours": f"{facts['hours']:,} with a value",
            "Gaps": f"{gaps}; the longest is {facts['longest_gap_hours']:,}" if facts["gaps"] else "none",
            "Rows": f"{facts['rows']['used']:,} used" + f"; dropped: {', '.join(dropped)}" * bool(dropped),
            "Values": f"mean {facts['mean']:,.5g}, from {facts['min']:,.5g} to {facts['max']:,.5g}",
            "Read as": facts["read_as"],
            "Credit": facts["credit"],
        }
        ends = f"{facts['first']:%Y-%m-%d}", f"{facts['last']:%Y-%m-%d}"
    parts = [
        "\n".join(f"{name:<8}{text}" for name, text in table.items() if text),
        _plot(rows, ends, joined="points" in facts),
        *(f"Warning: {warning}" for warning in facts["warnings"]),
        f"For a study:\n\n{facts['study']}",
    ]
    # A heading is the file's own text, and must not reach the terminal as a control sequence.
    return "".join(c for c in "\n\n".join(parts) if c.isprintable() or c == "\n")


def _plot(rows: pl.DataFrame, ends: tuple[str, str], *, joined: bool) -> str:
    """Bars of the mean of the second column over equal steps of the first. A step with no value is a dot."""
    x, y = (column.to_physical().to_numpy().astype(float) for column in rows)
    width = max(20, min(72, shutil.get_terminal_size().columns - 12))
    if joined:
        means = np.interp(np.linspace(x[0], x[-1], width), x, y)
    else:
        width = min(width, len(x))
        step = ((x - x[0]) / (np.ptp(x) or 1) * (width - 1)).round().astype(int)
        with np.errstate(invalid="ignore"):
            means = np.bincount(step, y, width) / np.bincount(step, minlength=width)
    low, high = min(0, np.nanmin(means)), np.nanmax(means)
    eighths = np.nan_to_num((means - low) / (high - low or 1) * 8 * _PLOT_ROWS).round().astype(int)
    lines = []
    for row in reversed(range(_PLOT_ROWS)):
        bars = (
            "." if row == 0 and np.isnan(mean) else _BARS[min(max(n - 8 * row, 0), 8)]
            for n, mean in zip(eighths, means, strict=True)
        )
        label = f"{high:,.5g}" if row == _PLOT_ROWS - 1 else f"{low:,.5g}" if row == 0 else ""
        lines.append(f"{label:>9} |{''.join(bars)}")
    return "\n".join([*lines, f"{'':11}{ends[0]} {ends[1]:>{max(width - len(ends[0]) - 1, 1)}}"])
