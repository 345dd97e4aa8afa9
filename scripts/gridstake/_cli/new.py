"""`gridstake new`: writes a study to start from."""

import json
from pathlib import Path

from gridstake._core.errors import GridstakeError, suggestion
from gridstake._workflow.registry import GAMES, offering


def new_study(folder: Path, kind: str | None, nged: Path | None) -> str:
    """Write `study.yaml` in `folder`, and return what to tell the user."""
    path = folder / "study.yaml"
    try:
        if path.exists():
            raise FileExistsError(17, "File exists", str(path))
        if nged:
            return str(offering("nged").write_study(nged, folder))
        text = _starter(kind).replace("NAME", json.dumps(folder.resolve().name, ensure_ascii=False))
        folder.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        raise GridstakeError(f"{error.filename}: {error.strerror}. Choose another folder.") from error
    return f"Wrote {path}. Edit it, then from that folder: gridstake run study.yaml"


def _starter(kind: str | None) -> str:
    games = {game.starter or game.name: game for game in GAMES.values()}
    game = (games | GAMES).get(kind or next(iter(games)))
    if game is None:
        raise GridstakeError(f"--for: there is no starter named '{kind}'. {suggestion(kind or '', games)}")
    return game.source("starter").with_suffix(".yaml").read_text(encoding="utf-8")
