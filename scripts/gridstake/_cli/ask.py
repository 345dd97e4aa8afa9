"""`gridstake ask`: a new case of money, put to whichever game of a finished study can answer it."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from gridstake._core.errors import GridstakeError, listing
from gridstake._core.store.parquet import spare_pandas
from gridstake._core.study_file import assignments, overridden
from gridstake._core.table import UNFINISHED
from gridstake._study.question import Question
from gridstake._workflow.registry import GAMES


def ask(results: Path, changes: Sequence[str], *, csv: bool) -> str:
    """A key that starts with a game's name, as `line.fee` does, picks that game. Otherwise the first answers."""
    spare_pandas()
    study, given = _stored_study(results), _nested(changes)
    able = [name for name, game in GAMES.items() if game.source("ask").exists()]
    named = [name for name in GAMES if name in given]
    if len(named) > 1:
        raise GridstakeError(f"ask: these keys are for {listing(named)}. Ask about one game at a time.")
    name = next((name for name in named or able if name in study and name in able), None)
    if name is None:
        sections = " or ".join(f"`{name}`" for name in able if name in named or not set(named) & set(able))
        raise GridstakeError(f"{results}: this needs a study with a {sections} section. No other can be asked.")
    if not isinstance(own := given.pop(name, {}), dict):
        raise GridstakeError(f"ask {name}: this is a section. Name a key within it, as {name}.KEY=VALUE.")
    return GAMES[name].load("ask").ask(Question(results, study, overridden(given, own), csv))


def _stored_study(results: Path) -> dict[str, Any]:
    try:
        study = dict(json.loads((results / "run.json").read_bytes())["study"])
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise GridstakeError(
            f"{results}: run.json is missing or damaged. Name the folder of a finished run, such as results/example."
        ) from error
    if (results / UNFINISHED).exists():
        raise GridstakeError(f"{results}: the last run did not finish, so its tables may be incomplete. Run it again.")
    return study


def _nested(changes: Sequence[str]) -> dict[str, Any]:
    given: dict[str, Any] = {}
    for path, value in assignments(changes, "ask").items():
        for key in reversed(path.split(".")):
            value = {key: value}
        given = overridden(given, value)
    return given
