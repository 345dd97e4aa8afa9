"""What a format says about one of its tables. Whatever it leaves unset is found as for a user's own table."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from gridstake._series.quantities import Sky


class Stated(NamedTuple):
    format: str = "table"
    times: Sequence[int] | None = None
    """The columns that make a stamp. An empty list means that rows are consecutive steps of `year`."""
    clock: str | int | None = None
    """A zone's name, or minutes ahead of UTC."""
    standard_time: bool = False
    """The clock is local, but never changes for summer."""
    stamps: str | None = None
    """`start`, `end` or `instant`."""
    year: int | None = None
    """For a table whose stamps have none."""
    step_minutes: int | None = None
    """The length of a settlement period, or of a row that has no stamp."""
    hour_ends: bool = False
    """The hour runs from 1 to 24, and the minute counts within the hour that it ends."""
    shift_minutes: float = 0
    """How long after its stamp a value was measured."""
    whole_year: bool = False
    """Rows with no stamps make one year, so their number gives their step."""
    keys: Mapping[str, object] = {}
    """Values for the study's keys, where it sets none."""
    columns: Mapping[str, Sequence[int]] = {}
    """By quantity, the column to read unless the study names one. Several are added together."""
    only_where: int | None = None
    """A column that is 0 or false in the rows that have no value."""
    missing: Sequence[float] = ()
    """Marks for no value, in place of the usual guesses."""
    standard_height_m: float | None = None
    rated_mw: float | None = None
    """The rating of the plant whose output the table holds."""
    sky: Sky = Sky()
    modelled: bool = False
    """Its wind is a model's, not a measurement."""
    credit: str | None = None
