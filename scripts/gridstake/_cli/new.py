"""`gridstake new`: writes a study to start from."""

import itertools
import json
import re
from datetime import UTC, datetime, timedelta
from pathlib import Path

from gridstake._core.atomic import write_bytes
from gridstake._core.errors import GridstakeError, suggestion
from gridstake._workflow.registry import GAMES, offering
from gridstake._workflow.schema import study_schema

_SCHEMA = "study.schema.json"
_YEARS = 20
_EXAMPLE_SITE = re.compile(
    r"^(?P<name>  \w+):(?: \{|\n +)(?P<kind>wind|solar|output): "
    r"\{files: example(?:, (?P<keys>[^}]*))?\}\}?(?P<rest>.*)$",
    re.MULTILINE,
)
_TERMS = {
    "open_meteo": "Open-Meteo is free for non-commercial use only. For commercial work, put a paid plan's key in "
    "OPEN_METEO_API_KEY, or start again with --service nasa_power.",
    "nasa_power": "NASA POWER is free for any use, with credit.",
}


def new_study(
    folder: Path, kind: str | None, at: str | None, service: str, nged: Path | None, network: str | None = None
) -> str:
    """Write `study.yaml` in `folder`, and return what to tell the user."""
    path = folder / "study.yaml"
    if nged and (at or kind not in (None, "connection")):
        raise GridstakeError(
            "--nged makes a connection study from the operator's own profiles. Leave out --at and --for."
        )
    if network is not None and (nged or kind not in (None, "connection", "access") or not network.strip()):
        raise GridstakeError("--network FILE makes a connection study on that network. Leave out --nged and --for.")
    try:
        if path.exists():
            raise GridstakeError(f"{path}: File exists, and was left as it is. Choose another folder.")
        if nged:
            return str(offering("nged").write_study(nged, folder))
        text, told = offering("network.starter").starter(network, folder) if network else (_starter(kind), "")
        text = text.replace("NAME", json.dumps(folder.resolve().name, ensure_ascii=False), 1)
        text = _at_coordinates(text, at, service) if at else text
        replaced = _write_schema(folder / _SCHEMA)
        write_bytes(path, f"# yaml-language-server: $schema=./{_SCHEMA}\n{text}".encode())
    except OSError as error:
        raise GridstakeError(f"{error.filename}: {error.strerror}. Choose another folder.") from error
    if at:
        commands = "  gridstake download study.yaml\n  gridstake run study.yaml"
        return f"{told}Wrote {path}.{replaced} From that folder:\n{commands}\n{_TERMS[service]}"
    return f"{told}Wrote {path}.{replaced} Edit it, then from that folder: gridstake run study.yaml"


def _write_schema(path: Path) -> str:
    """Another file of that name is kept beside it. Returns what to tell the user of that."""
    schema, said = study_schema().encode(), ""
    if path.exists() and path.read_bytes() != schema:
        names = (path.with_name(f"{path.name}.{number}.old") for number in itertools.count(1))
        said = f" The {path.name} that was there is now {path.rename(next(n for n in names if not n.exists())).name}."
    write_bytes(path, schema)
    return said


def _starter(kind: str | None) -> str:
    games = {game.starter or game.name: game for game in GAMES.values()}
    game = (games | GAMES).get(kind or next(iter(games)))
    if game is None:
        raise GridstakeError(f"--for: there is no starter named '{kind}'. {suggestion(kind or '', games)}")
    return game.source("starter").with_suffix(".yaml").read_text(encoding="utf-8")


def _at_coordinates(starter: str, at: str, service: str) -> str:
    """The starter with downloads in place of its example sites. Example prices and flows go: their years differ."""
    try:
        latitude, longitude = map(float, at.replace("\u2212", "-").split(","))
    except ValueError:
        latitude = longitude = float("nan")
    if not (abs(latitude) <= 90 and abs(longitude) <= 180):
        raise GridstakeError(
            f"--at {at}: give latitude and longitude in degrees, such as 55.4,-5.6. West and south are negative."
        )
    if not _EXAMPLE_SITE.search(starter):
        raise GridstakeError("--at: that starter has no `sites` to fetch weather for. Leave --at out.")
    last = (datetime.now(UTC) - timedelta(days=10)).year - 1
    download = f"service: {service}, latitude: {latitude:g}, longitude: {longitude:g}"

    def site(found: re.Match[str]) -> str:
        lines = ["files: weather/*.json", f"download: {{{download}, years: {{min: {last - _YEARS + 1}, max: {last}}}}}"]
        if found["keys"]:
            lines += (found["keys"].replace(", ", "\n") + found["rest"]).splitlines()
        if found["kind"] == "wind":
            lines.append("# mean_speed_ms: 8.0        # the long-term mean at the hub, if you know it")
        return "\n      ".join([f"{found['name']}:\n    {'wind' if found['kind'] == 'wind' else 'solar'}:", *lines])

    text = re.sub(r"(?m)^( *)((?:price|flow): \{files: example)", r"\1# \2", _EXAMPLE_SITE.sub(site, starter))
    text = re.sub(
        r"(?m)^ *# Replace `example` with.*$",
        "  # Modelled weather, which `gridstake download` fetches. Or give your own files:",
        text,
    )
    text = re.sub(r", trades: daily\}.*", "}    # with a `price` series, add `trades: daily`", text)
    return text.replace("As it stands it uses synthetic data", "As it stands it uses modelled weather")
