"""The games, in the order of the report's chapters. Only the public functions reach a game in any other way."""

import importlib
from collections.abc import Sequence
from types import ModuleType

from gridstake._core.table import Table
from gridstake._finance.tables import TABLES as FINANCE_TABLES
from gridstake._games.game import Game
from gridstake._grid.network.tables import TABLES as NETWORK_TABLES
from gridstake._report.answers import TABLES as ANSWER_TABLES
from gridstake._sampling.tables import RISK_TABLES
from gridstake._sampling.tables import TABLES as SAMPLING_TABLES
from gridstake._series.tables import TABLES as SERIES_TABLES

_NAMES = (
    "line",
    "access",
    "entry",
    "storage",
    "sharing",
    "leasing",
)
GAMES: dict[str, Game] = {name: importlib.import_module(f"gridstake._games.{name}").GAME for name in _NAMES}


def offering(module: str) -> ModuleType:
    """The module that serves a command, from the game whose folder has one of that name."""
    return next(game for game in GAMES.values() if game.source(module).exists()).load(module)


def catalogue() -> dict[str, Sequence[Table]]:
    """Every result table, by the part of the workflow that makes it."""
    shared = {
        "answers": ANSWER_TABLES,
        "inputs": SERIES_TABLES,
        "network": NETWORK_TABLES,
        "sampling": SAMPLING_TABLES,
        "risk": RISK_TABLES,
        "finance": FINANCE_TABLES,
    }
    return {**shared, **{name: game.tables for name, game in GAMES.items()}}


def all_tables() -> list[Table]:
    return [table for tables in catalogue().values() for table in tables]
