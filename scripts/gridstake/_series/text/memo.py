"""Lets many series come from one file while its text, cells and stamps are each parsed once.

Only work that gives no warning is held, so each series still voices its own doubts.
"""

import functools
import inspect
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, NamedTuple, ParamSpec, TypeVar

import polars as pl

MOST_BYTES = 400 << 20
_CELL_BYTES = 16
"""What polars spends on a short text. It keeps a longer one elsewhere as well."""
_Given = ParamSpec("_Given")
_Made = TypeVar("_Made")


class _Entry(NamedTuple):
    value: Any
    size: int
    files: Hashable


@dataclass
class _Memo:
    entries: dict[Hashable, _Entry] = field(default_factory=dict)
    size: int = 0
    files: Hashable = None
    """Those of the source that is being read."""

    def drop(self, key: Hashable) -> None:
        if key in self.entries:
            self.size -= self.entries.pop(key).size


_memo: ContextVar[_Memo | None] = ContextVar("memo", default=None)


@contextmanager
def parsed_once() -> Iterator[None]:
    """Within this, reads of the same files share their work, in up to MOST_BYTES. Larger files still stream."""
    outer = _memo.get()
    _memo.set(outer or _Memo())
    try:
        yield
    finally:
        _memo.set(outer)


def is_remembering() -> bool:
    return _memo.get() is not None


def turn_to(files: Hashable) -> None:
    """Name the files that are now being read. What is held for others may go to make room."""
    if memo := _memo.get():
        memo.files = files


def recall(key: Hashable) -> Any:
    """What is held under `key`, or None."""
    memo = _memo.get()
    return memo.entries[key].value if memo and key in memo.entries else None


def hold(key: Hashable, value: object, size: int) -> None:
    """Keep `value`, if there is room. Files never push out their own entries, or a long list would reuse none."""
    if (memo := _memo.get()) is None:
        return
    memo.drop(key)
    if memo.size + size > MOST_BYTES:
        for other in [other for other, entry in memo.entries.items() if entry.files != memo.files]:
            memo.drop(other)
    if memo.size + size <= MOST_BYTES:
        memo.entries[key] = _Entry(value, size, memo.files)
        memo.size += size


def size_of(*values: object) -> int:
    """The bytes of the tables among `values`."""
    tables = [value for value in values if isinstance(value, pl.Series | pl.DataFrame)]
    cells = sum(len(table) * (table.width if isinstance(table, pl.DataFrame) else 1) for table in tables)
    return _CELL_BYTES * cells + sum(int(table.estimated_size()) for table in tables)


def remembered(function: Callable[_Given, _Made]) -> Callable[_Given, _Made]:
    """Reuse a function's result for equal arguments. One named `sheet` serves only to word errors, and is ignored."""
    names = list(inspect.signature(function).parameters)

    @functools.wraps(function)
    def reusing(*args: _Given.args, **kwargs: _Given.kwargs) -> _Made:
        if not is_remembering():
            return function(*args, **kwargs)
        given = {name: value for name, value in (*zip(names, args, strict=False), *kwargs.items()) if name != "sheet"}
        tables: list[Any] = [value for value in given.values() if isinstance(value, pl.Series | pl.DataFrame)]
        key = (function, *((name, _outline(value)) for name, value in given.items()))
        if (held := recall(key)) and all(table.equals(its) for table, its in zip(tables, held[0], strict=True)):
            return held[1]
        made = function(*args, **kwargs)
        hold(key, (tables, made), size_of(*tables, *(made if isinstance(made, tuple) else [made])))
        return made

    return reusing


def _outline(value: Any) -> Hashable:
    """Enough of a table to tell it from most others, quickly."""
    if isinstance(value, pl.Series):
        return value.name, len(value), *value.head(1)
    if isinstance(value, pl.DataFrame):
        return tuple(value.columns), len(value), *value.head(1).rows()
    return value
