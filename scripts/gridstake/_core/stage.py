"""The steps that a study is made of. docs/architecture.md shows how a game uses them.

A *stage* is a function from earlier tables and some settings to new tables. Calling one runs nothing: it gives a
*task*, which `gridstake.solve` carries out in its own process and the workflow in one of Snakemake's jobs.
"""

import hashlib
import inspect
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, update_wrapper
from pathlib import Path
from typing import TYPE_CHECKING, Any, Concatenate, Generic, NamedTuple, ParamSpec, Protocol, Self

from gridstake._core.cost import Cost
from gridstake._core.fingerprint import fingerprint
from gridstake._core.table import Table

if TYPE_CHECKING:
    from gridstake._core.store.tables import Tables

Settings = ParamSpec("Settings")

Products = Iterable[tuple[Table, Any] | tuple[str, bytes]]
"""Rows to add to a table; or the path of another file within the results, and its content."""


class Files(Protocol):
    def paths(self) -> list[Path]: ...


class Link(NamedTuple):
    """Names the task that another one reads from."""

    variant: str
    name: str
    key: str


@dataclass(frozen=True, eq=False)
class Task:
    stage: "Stage[...]"
    inputs: tuple[Link, ...]
    settings: dict[str, Any]
    cost: Cost = field(default_factory=Cost)
    part: str = ""
    """Tells it from the stage's other tasks. It names its file in a table of many."""
    variant: str = ""
    """The version of the study that it is for. The study itself has no name."""
    sources: tuple[Files, ...] = ()
    """The user's files that it reads."""
    lane: str = ""
    """Small tasks that follow each other in one lane share a job. It starts in that of its stage's family."""

    def reading(self, *sources: Files) -> Self:
        return replace(self, sources=sources)

    def sized(self, cost: Cost, part: str = "") -> Self:
        return replace(self, cost=cost, part=part)

    @property
    def name(self) -> str:
        return f"{self.stage.name}/{self.part}" if self.part else self.stage.name

    @cached_property
    def key(self) -> str:
        """Changes with its code and its settings, and with those of every task before it."""
        parts = self.stage.code, self.name, self.settings, [link.key for link in self.inputs]
        return hashlib.sha256(ascii(parts).encode()).hexdigest()[:24]

    @property
    def link(self) -> Link:
        return Link(self.variant, self.name, self.key)


class Stage(Generic[Settings]):
    __name__: str

    def __init__(self, function: Callable[Concatenate["Tables", Settings], Products], makes: Sequence[Table]) -> None:
        self.function, self.makes = function, makes
        self.family = function.__module__.split(".")[-2].lstrip("_")
        """The game or the layer that it belongs to."""
        self.name = f"{self.family}_{function.__name__}"
        update_wrapper(self, function)

    def __call__(self, inputs: Task | Sequence[Task], /, *args: Settings.args, **kwargs: Settings.kwargs) -> Task:
        """`inputs` make the tables that it reads."""
        _, *settings = inspect.signature(self.function).bind(None, *args, **kwargs).arguments.items()
        links = (task.link for task in ([inputs] if isinstance(inputs, Task) else inputs))
        return Task(self, tuple(dict.fromkeys(links)), dict(settings), lane=self.family)

    @cached_property
    def code(self) -> str:
        """Stages import what is heavy within themselves, so one stage's imports do not count for its neighbours."""
        module = inspect.getsource(inspect.getmodule(self.function))  # type: ignore[arg-type]
        functions = re.split(r"\n\n\n(?=@stage)", module)
        own = f"def {self.function.__name__}("
        return fingerprint("\n".join([functions[0], *(text for text in functions[1:] if own in text)]))

    def __reduce__(self) -> str:
        """A job finds it by name, as it would a function."""
        return self.__name__


def stage(*makes: Table) -> Callable[[Callable[Concatenate["Tables", Settings], Products]], Stage[Settings]]:
    """Declare a stage, and the tables that it can make.

    Its first argument holds the tables of its inputs. The others are its settings: whatever else its result depends
    on, and no more, as a change in any of them runs it again. Stages come last in their module.
    """
    return lambda function: Stage(function, makes)
