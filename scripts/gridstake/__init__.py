"""Investment games on a constrained power grid.

The names in `__all__` are the whole public interface; docs/python.md describes them.
"""

from typing import TYPE_CHECKING

from gridstake._errors import GridstakeError, GridstakeWarning

if TYPE_CHECKING:
    from gridstake._notebook import equilibria, open_results, payoffs

__all__ = ["GridstakeError", "GridstakeWarning", "equilibria", "open_results", "payoffs"]


def __getattr__(name: str) -> object:
    # Every job imports this package, and few need numba and DuckDB.
    if name in __all__:
        from gridstake import _notebook

        return getattr(_notebook, name)
    raise AttributeError(f"module 'gridstake' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
