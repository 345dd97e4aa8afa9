"""Investment games on a constrained power grid.

The names in `__all__` are the whole public interface; docs/python.md describes them.
"""

import importlib
from typing import TYPE_CHECKING

from gridstake._core.errors import GridstakeError, GridstakeWarning

if TYPE_CHECKING:
    from gridstake._games.line.public import equilibria, payoffs
    from gridstake._workflow.bundle import snakefile
    from gridstake._workflow.public import read, run, solve
    from gridstake._workflow.results.opened import open_results

__all__ = [
    "GridstakeError",
    "GridstakeWarning",
    "equilibria",
    "open_results",
    "payoffs",
    "read",
    "run",
    "snakefile",
    "solve",
]

_HOMES = {
    **dict.fromkeys(("equilibria", "payoffs"), "_games.line.public"),
    **dict.fromkeys(("read", "run", "solve"), "_workflow.public"),
    "open_results": "_workflow.results.opened",
    "snakefile": "_workflow.bundle",
}


def __getattr__(name: str) -> object:
    # Every job imports this package, and few need numba and DuckDB.
    if name in _HOMES:
        return getattr(importlib.import_module(f"gridstake.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'gridstake' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
