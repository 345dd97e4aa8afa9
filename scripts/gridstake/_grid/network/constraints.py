"""What a game asks of a network, and what it gets back."""

from typing import NamedTuple

from gridstake._grid.relief import Limits


class Connection(NamedTuple):
    """A new plant, as the network sees it."""

    key: str
    """Where the study names its bus, for messages."""
    bus: str
    most_mw: float
    """The largest capacity that it will be given."""
    firm: bool = False
    has_battery: bool = False
    """It must keep within every limit that it affects, however little."""


class Constraints(NamedTuple):
    """Those that can bind, in the order of relief: the branch with least room first, and its worst outage first."""

    branches: list[str]
    outages: list[str | None]
    """None for the intact network."""
    limits: Limits

    @property
    def names(self) -> list[str]:
        return list(map(constraint_name, self.branches, self.outages))


def constraint_name(branch: str, outage: str | None) -> str:
    return f"{branch}, intact" if outage is None else f"{branch}, after loss of {outage}"
