"""What every reader makes of its file: the elements that matter to a DC power flow."""

import math
import unicodedata
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gridstake._core.errors import GridstakeError

_FLAGS = {"true": True, "1": True, "1.0": True, "false": False, "0": False, "0.0": False}


def as_typed(name: str) -> str:
    """With the accents and the spaces that a keyboard gives, so that a study can name it."""
    return unicodedata.normalize("NFC", name).replace("\N{NO-BREAK SPACE}", " ").strip()


class Bus(NamedTuple):
    name: str
    kv: float | None
    x: float | None = None
    y: float | None = None
    in_service: bool = True
    star_point: bool = False


class Branch(NamedTuple):
    name: str
    element: str
    """Such as `line 7`: it tells the branch from any other of the same name."""
    from_bus: Hashable
    to_bus: Hashable
    reactance: float
    """Per unit on 1 MVA, times any tap ratio: the radians between its ends for each MW."""
    rating_mw: float | None
    shift_degrees: float = 0
    circuits: float = 1


class Injection(NamedTuple):
    bus: Hashable
    type: str
    set_point_mw: float
    """Into the network."""
    role: str = "fixed"
    """`load`; `static`, a generator that `other` covers; `named`, one that follows only by its type; or `fixed`."""
    full_mw: float | None = None
    """Its size when it follows a series, if that is not its set point."""


@dataclass
class Elements:
    """Only `buses` has anything that is out of service. A bus is known by the key that the file's tables use."""

    file: str
    slack_cure: str
    rating_cure: str
    buses: dict[Hashable, Bus] = field(default_factory=dict)
    branches: list[Branch] = field(default_factory=list)
    injections: list[Injection] = field(default_factory=list)
    couplers: list[tuple[Hashable, Hashable]] = field(default_factory=list)
    """Pairs of buses that a closed switch makes one."""
    slack_degrees: dict[Hashable, float] = field(default_factory=dict)
    one_slack_each: bool = False
    """Of several slacks that branches join, only the first counts."""


class Row(NamedTuple):
    """One element's cells, any of which may be missing or of the wrong type."""

    place: str
    cells: Mapping[str, Any]

    def error(self, problem: str) -> GridstakeError:
        return GridstakeError(f"{self.place}: {problem}")

    def text(self, column: str, default: str = "") -> str:
        value = self.cells.get(column)
        if isinstance(value, float) and (math.isnan(value) or value.is_integer()):
            value = None if math.isnan(value) else int(value)
        return default if value is None else as_typed(str(value)) or default

    def optional(self, column: str) -> float | None:
        """A number; or None if the cell is empty or not finite."""
        value = self.cells.get(column)
        try:
            number = math.nan if value is None else float(value)
        except (TypeError, ValueError, OverflowError):
            raise self.error(f"its `{column}`, '{value!s:.40}', is not a number. Correct it.") from None
        return number if math.isfinite(number) else None

    def number(self, column: str, default: float | None = None) -> float:
        if (number := self.optional(column)) is not None:
            return number
        if default is None:
            raise self.error(f"it has no `{column}`. Give it one.")
        return default

    def positive(self, column: str, default: float | None = None) -> float:
        if (number := self.number(column, default)) <= 0:
            raise self.error(f"its `{column}` is {number:g}. Give a value above 0.")
        return number

    def flag(self, column: str, *, default: bool) -> bool:
        if (word := self.text(column, str(default)).lower()) not in _FLAGS:
            raise self.error(f"its `{column}`, '{word:.40}', is neither true nor false. Correct it.")
        return _FLAGS[word]

    def bus(self, column: str, buses: Mapping[Hashable, Bus]) -> str:
        if not (key := self.text(column)):
            raise self.error(f"it has no `{column}`. Give it one, or remove the row.")
        if key not in buses:
            raise self.error(f"its `{column}`, '{key}', is not among the file's buses. Correct it, or add the bus.")
        return key
