"""`gridstake new --nged`: writes one zone of NGED's curtailment data as a study that its user can read and edit."""

import math
import textwrap
from pathlib import Path
from typing import Any

import polars as pl
import yaml

from gridstake._core.atomic import write_bytes
from gridstake._core.errors import GridstakeError, counted
from gridstake._games.access.published.files import SEASONS, read_zone
from gridstake._games.access.published.model import THRESHOLD, Model

_OUTPUTS, _FLOWS = "outputs.csv", "flows.csv"
_CLOCK = {"timezone": "UTC", "stamps": "end"}
_FLOW_ERROR = 2.6
"""At one bus of Pyle, a loss on rebuilt flows over that on NGED's own. docs/nged.md has the source."""
_EXAMPLE_COSTS = {"Wind": (1300, 40), "Solar": (550, 12)}
"""Capex per kW and opex per kW a year. Other fuels pay for what they burn or store, which the study does not count."""
_ABOUT_THE_STUDY = (
    "Each stamp ends its half-hour. Stamps seem to follow the local clock, and are read unchanged, so what the report "
    "calls UTC is local time. Half-hours are averaged into hours, which hides short peaks.",
    "The files hold no prices or costs. Those in the study, and its `finance`, are only examples: set your own.",
)


def write_study(source: Path, folder: Path) -> str:
    """Write study.yaml and its series in `folder`, and return what to tell the user."""
    for path in (folder / name for name in ("study.yaml", _OUTPUTS, _FLOWS) if (folder / name).exists()):
        raise GridstakeError(f"{path}: File exists. Choose another folder.")
    model = Model(read_zone(source))
    time = model.zone.profiles["time"]
    for name, prefix, series in ((_OUTPUTS, "share", model.outputs), (_FLOWS, "mw", model.flows)):
        if series:
            columns = {_column(prefix, number): each.round(9) + 0 for number, each in enumerate(series.values(), 1)}
            table = pl.DataFrame({"time": time, **columns})
            write_bytes(folder / name, table.write_csv(datetime_format="%Y-%m-%d %H:%M").encode())
    assumptions = _listed([*model.assumptions, *_ABOUT_THE_STUDY])
    write_bytes(folder / "study.yaml", _study(model, folder.resolve().name, assumptions).encode())
    size = f"{counted(len(model.generators), 'generator')} behind {counted(len(model.constraints), 'constraint')}"
    return (
        f"Wrote {folder / 'study.yaml'}: "
        f"{size}.\n{textwrap.fill(_caveat(model), 116)}\n\nAssumptions:\n{assumptions}\n\nEdit it, then from that "
        "folder: gridstake run study.yaml"
    )


def _column(prefix: str, number: int) -> str:
    """Columns are numbered, so that no name from a file can be taken for a unit, a time or a formula."""
    return f"{'site' if prefix == 'share' else 'flow'}_{number}_{prefix}"


def _listed(sentences: list[str]) -> str:
    printable = ("".join(letter if letter.isprintable() else " " for letter in each) for each in sentences)
    return "\n".join(textwrap.fill(each, 116, initial_indent="- ", subsequent_indent="  ") for each in printable)


def _approximate(model: Model) -> bool:
    return model.zone.branch_load is None or len(model.flows) < len(model.constraints)


def _caveat(model: Model) -> str:
    told = "These are not NGED's own figures, and are no part of a connection offer."
    if len(model.flows) < len(model.constraints):
        told += " They are only approximate, and may be far out: the flow before the queue is unknown, and taken as 0."
    elif model.zone.branch_load is None:
        told += " They are approximate: the flow across the transmission boundary is rebuilt from substation loads."
    if _approximate(model):
        told += f" At one bus, rebuilt flows gave {_FLOW_ERROR:g} times the loss that NGED's own flows give."
    if model.zone.branch_load is None:
        told += " No other constraint is assessed."
    return f"{told} Supported by NGED Open Data."


def _inline(keys: Any) -> str:
    return yaml.safe_dump([keys], default_flow_style=True, sort_keys=False, width=math.inf).strip()[1:-1]


def _study(model: Model, name: str, assumptions: str) -> str:
    sites = {
        site: {"output": {"files": _OUTPUTS, "column": _column("share", number), **_CLOCK}}
        for number, site in enumerate(model.outputs, 1)
    }
    flows = {
        constraint: {"flow": {"files": _FLOWS, "column": _column("mw", number), "unit": "MW", **_CLOCK}}
        for number, constraint in enumerate(model.flows, 1)
    }
    constraints = [
        "\n      ".join(f"{key}: {_inline(value)}" for key, value in (each | flows.get(each["name"], {})).items())
        for each in model.constraints
    ]
    candidate = _candidate(model)
    finance = "finance: {life_years: 25, discount_rate: 0.06, inflation: 0.02, tax: {rate: 0.25, write_off_years: 20}}"
    lines = [
        "# A study of one zone of NGED's curtailment data. Run it from this folder:  gridstake run study.yaml",
        "#",
        "# Assumptions:",
        textwrap.indent(assumptions, "# "),
        f"name: {_inline(name)}",
        "sampling: {samplers: [historic]}   # the files hold one year",
        finance if "costs" in candidate else f"# {finance}",
        "",
        "sites:                             # output per MW of capacity",
        *(f"  {_inline(site)}: {_inline(keys)}" for site, keys in sites.items()),
        "",
        "access:",
        f"  caveat: {_inline(_caveat(model))}",
        *([f"  flow_error: {_FLOW_ERROR}"] if _approximate(model) else []),
        "  rules: [lifo]",
        f"  threshold: {THRESHOLD}",
        "  price_per_mwh: 74.3",
        "  # In order of connection. Give a project that may never be built its chance, such as `built: 0.6`.",
        "  generators:",
        *(f"    - {_inline(each)}  # {model.origins[each['name']]}" for each in model.generators),
        "  # To assess a project of your own, add its row to the connection_queue file and make the study again.",
        "  candidate:",
        *(f"    {key}: {_inline(value)}" for key, value in candidate.items()),
        *([] if "costs" in candidate else ["    # No `costs`: its profile takes no account of fuel or of charging."]),
        f"  seasons: {_inline({season: list(months) for season, months in SEASONS.items()})}",
        "  constraints:",
        *(f"    - {constraint}" for constraint in constraints),
    ]
    return "\n".join(lines) + "\n"


def _candidate(model: Model) -> dict[str, Any]:
    """The last in the queue that can be cut, with smaller plants, batteries and earlier places to try."""

    def can_be_cut(generator: dict[str, Any]) -> bool:
        name = generator["name"]
        answers = (each for each in model.constraints if name not in each.get("exempt", ()))
        return not generator.get("firm") and any(abs(each["effects"].get(name, 0)) >= THRESHOLD for each in answers)

    queue = list(enumerate(model.generators, 1))
    place, last = next((each for each in reversed(queue) if can_be_cut(each[1])), queue[-1])
    candidate = {
        "generator": last["name"],
        "capacity_mw": [float(f"{share * last['capacity_mw']:.3g}") for share in (0.25, 0.5, 0.75)],
        "battery_mwh": [float(f"{hours * last['capacity_mw']:.3g}") for hours in (1, 2)],
        "place": sorted({math.ceil(share * place) for share in (0.25, 0.5, 0.75)}),
    }
    fuels = model.fuels[last["name"]]
    if not fuels.keys() <= _EXAMPLE_COSTS.keys():
        return candidate
    # A kW of the site's export capacity has so many kW of each machine behind it.
    capex, opex = (
        round(sum(mw * _EXAMPLE_COSTS[fuel][kind] for fuel, mw in fuels.items()) / last["capacity_mw"])
        for kind in (0, 1)
    )
    battery = {"capex_per_kwh": 220, "opex_per_kwh_year": 5}
    return candidate | {"costs": {"capex_per_kw": capex, "opex_per_kw_year": opex, "fixed": 0, "battery": battery}}
