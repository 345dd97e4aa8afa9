"""`gridstake new --network`: a study of the headroom on the user's own network."""

import json
import os
import re
import warnings
from pathlib import Path
from string import Template

import polars as pl

from gridstake._core.errors import GridstakeWarning, listing
from gridstake._grid.network.model import Model
from gridstake._grid.network.read import read_elements
from gridstake._grid.network.study import EVERY_BRANCH, Network
from gridstake._grid.network.tables import STUDIED
from gridstake._report.words import figure
from gridstake._series.sources import EXAMPLE, expanded

_SITES = {"hill": re.compile(r"wind|^wp$|^wt$", re.I), "field": re.compile(r"solar|photovolt|(\b|_)pv(\b|_)", re.I)}
_MOST_BRANCHES_UNDER_OUTAGES, _MOST_MW = 3000, 1000


def starter(file: str, folder: Path) -> tuple[str, str]:
    """The study's text, and what to tell the user of it."""
    network = Network(file=file)
    with warnings.catch_warnings(record=True, action="always", category=GridstakeWarning) as doubts:
        model = Model.read(network)
    with warnings.catch_warnings(action="ignore", category=GridstakeWarning):
        plant = [each for each in read_elements(network.source).injections if each.role in ("static", "named")]
        is_small = model.branches.height <= _MOST_BRANCHES_UNDER_OUTAGES
        is_meshed = is_small and STUDIED in Model.read(Network(file=file, outages="n-1")).branches["outage"]

    types = dict.fromkeys(each.type for each in plant)
    follows = {kind: site for kind in types for site, pattern in _SITES.items() if pattern.search(kind)}
    follows = dict({kind.casefold(): (kind, site) for kind, site in follows.items()}.values())
    held = [each for each in plant if not any(pattern.search(each.type) for pattern in _SITES.values())]
    lines = ["load: demand", *(f"{_quoted(kind)}: {site}" for kind, site in follows.items())]
    told = [f"The network has {model.buses['node'].count():,} buses and {model.branches.height:,} branches."]
    told += [f"Load follows the demand{''.join(f', and {kind} the site {site}' for kind, site in follows.items())}."]
    if held_mw := sum(each.set_point_mw for each in held):
        kinds = listing(map(_quoted, dict.fromkeys(each.type for each in held)))
        told.append(f"{figure(held_mw)} MW of plant keeps its set point in every hour: {kinds}. See `follows`.")
        told.append("When load is low, the slack takes that plant's surplus, which can overload the branches to it.")
        lines.append(f"# other: field                # for static generators of the other types: {kinds}")
    if not is_meshed:
        why = "Every outage would split it" if is_small else "It is large"
        told.append(f"{why}, so the study is of the intact network. See `outages`.")

    free = model.buses.filter(pl.col("slack_degrees").is_null(), ~pl.col("star_point")).drop_nulls("node")
    rating_mw = model.branches["rating_mw"].drop_nulls().sort()
    text = Template(Path(__file__).with_suffix(".yaml").read_text(encoding="utf-8")).substitute(
        file=_quoted(_from(folder, file)),
        outages=EVERY_BRANCH if is_meshed else "none",
        branch=_quoted(model.branches["branch"][0]),
        follows="\n".join(f"    {line}" for line in lines),
        capacity_mw=f"{float(f'{min(rating_mw[len(rating_mw) // 2], _MOST_MW):.1g}'):g}",
        bus=_quoted((free if free.height else model.buses)["bus"][-1]),
    )
    return text, "".join(f"{line}\n" for line in (*told, *(f"Warning: {each.message}" for each in doubts)))


def _quoted(name: str) -> str:
    """On one line, and as text whatever it holds."""
    return json.dumps(name, ensure_ascii=not name.isprintable())


def _from(folder: Path, file: str) -> str:
    """The path as the study must give it, since it is run from its own folder."""
    if file == EXAMPLE or expanded(file).is_absolute():
        return file
    path = os.path.relpath(Path(file).resolve(), folder.resolve())
    return f"./{path}" if path == EXAMPLE else path
