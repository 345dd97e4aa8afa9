"""What the workflow needs to know of a game."""

import importlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any, Self

from pydantic import Field

from gridstake._core.sections import Section
from gridstake._core.stage import Task
from gridstake._core.table import Table
from gridstake._sampling.study import Pair
from gridstake._series.study.feeds import Feed, Uses
from gridstake._study.basis import Basis


class GameSection(Section):
    """A game's keys. A game that reads the record says here which series it needs."""

    def within(self, basis: Basis) -> Self:
        """Check these keys against the shared sections, and fill in any default that depends on them."""
        return self

    def feeds(self, basis: Basis) -> Sequence[Feed]:
        """Series that this section names itself, to be added to the record."""
        return ()

    def uses(self, basis: Basis) -> Uses | None:
        """The series that must all have a value for the game to use an hour."""
        return None

    def risks(self) -> tuple[str, ...]:
        """Which of `risk.energy`, `risk.price` and `risk.capex` its ranges allow for."""
        return ()

    def doubts(self, basis: Basis) -> Iterable[str]:
        """Reasons to doubt these keys, which go with the results. Slips of unit are found without this."""
        return ()

    def usual_price(self) -> float | None:
        """About what a MWh sells for, by these keys. Sums of money are judged against it."""
        return getattr(self, "price_per_mwh", None)

    def notices(self, basis: Basis) -> Iterable[str]:
        """What to say before the game starts, such as a key that it does not use."""
        return ()

    @property
    def life_years(self) -> float | None:
        """The life of the project, where the game has one."""
        return None


class PairSection(GameSection):
    """The keys of a game between a leader and a follower, each at one site."""

    leader_site: str = Field("leader", description="The site where the leader builds.")
    follower_site: str = Field("follower", description="The site where the follower builds.")

    def pair(self, basis: Basis) -> Pair:
        return Pair(leader=self.leader_site, follower=self.follower_site)

    def within(self, basis: Basis) -> Self:
        basis.check_pair(self.pair(basis))
        return self

    def uses(self, basis: Basis) -> Uses:
        return self.pair(basis).uses()


@dataclass(frozen=True)
class Game:
    name: str
    """Names its folder, its section of a study and its chapter of the report."""
    description: str
    section: type[GameSection]
    tables: Sequence[Table]
    """Every result table that it can make."""
    solve: Callable[[Any, Basis, Any], list[Task]]
    """Its tasks, each after its inputs: from its section, the shared sections and the task that makes the record."""
    starter: str | None = None
    """What `gridstake new --for` calls its `starter.yaml`, if not by the game's name."""
    rosters: Callable[[Any, Basis], list[Task]] = lambda *_: []
    """The tasks that come before the record, as they say which series are wanted of a feed `by_roster`."""

    def source(self, module: str) -> Path:
        """The file of a module in the game's folder, such as `report.chapter`."""
        return Path(__file__).parent.joinpath(self.name, *module.split(".")).with_suffix(".py")

    def load(self, module: str) -> ModuleType:
        """Import a module from the game's folder. Charts and kernels are slow to import, so this waits until needed."""
        return importlib.import_module(f"{__package__}.{self.name}.{module}")
