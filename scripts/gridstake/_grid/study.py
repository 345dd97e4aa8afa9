"""The keys of plant, batteries and constraints. They are apart from the kernels, so checking them needs no numba."""

import calendar
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Discriminator, Field, Tag, field_validator, model_validator

from gridstake._core.errors import listing, suggestion
from gridstake._core.sections import OneOrMore, Section, distinct, mistake, mistake_in
from gridstake._core.slips import FACTOR, PLANT, Kind
from gridstake._series.sources import TimeZone
from gridstake._series.study.sections import Flow

MAX_CONSTRAINTS = 1_000
_MAX_EFFECTS = 500_000
_MOST_MW = 1e6
_MONTHS = range(1, 13)
_LEAST_ROUND_TRIP = 1e-6
"""Below this, what an hour adds to a battery is lost in the rounding of what it holds."""

STORE = Kind("{} MWh", "Give it in MWh, not kWh", most=200, against="limit")
Trades = Literal["daily", "perfect"]
_Megawatts = Annotated[float, Field(ge=-_MOST_MW, le=_MOST_MW)]
Limit = Annotated[
    Annotated[_Megawatts, Tag("<number>")] | Annotated[dict[str, _Megawatts], Tag("<seasons>")],
    Discriminator(lambda given: "<seasons>" if isinstance(given, dict) else "<number>"),
]


class Battery(NamedTuple):
    """A battery as every game models it. Each game's keys are a spelling of this.

    Its energy is counted as the MWh that it would deliver: above its floor, and after the loss on the way out. So both
    losses are taken when it charges, and what it gives out is just what it ceases to hold. Power is on the grid's side.
    """

    power_mw: float = 0.0
    full_mwh: float = 0.0
    initial_mwh: float = 0.0
    round_trip: float = 1.0
    below_floor_mwh: float = 0.0
    self_discharge: float = 0.0


class BatteryKeys(Section):
    """What is said of a battery apart from its size."""

    charge_efficiency: float = Field(0.9, gt=0, le=1, description="The fraction of what it takes in that it keeps.")
    discharge_efficiency: float = Field(0.9, gt=0, le=1, description="The fraction of what it gives up that arrives.")
    floor: float = Field(0, ge=0, lt=1, description="The least that it holds, as a fraction of its size.")
    ceiling: float = Field(1, gt=0, le=1, description="The most that it holds, as a fraction of its size.")
    initial: float | None = Field(
        None, ge=0, le=1, description="What it holds in the first hour, as a fraction of its size. Unset: the floor."
    )

    @model_validator(mode="after")
    def _check_limits(self) -> Self:
        if self.charge_efficiency * self.discharge_efficiency < _LEAST_ROUND_TRIP:
            raise mistake(
                "charge_efficiency" if self.charge_efficiency <= self.discharge_efficiency else "discharge_efficiency",
                "the battery would give back under a millionth of what it takes in. Give a fraction, such as 0.9.",
            )
        if self.floor >= self.ceiling:
            raise mistake(
                "floor" if "floor" in self.model_fields_set else "ceiling",
                f"the floor, {self.floor:g}, is not below the ceiling, {self.ceiling:g}, so the battery could hold "
                "nothing. Lower the floor or raise the ceiling.",
            )
        if self.initial is not None and not self.floor <= self.initial <= self.ceiling:
            raise mistake(
                "initial",
                f"{self.initial:g} is outside the battery's limits. Give {self.floor:g} to {self.ceiling:g}.",
            )
        return self

    def sized(self, mwh: float, mw: float) -> Battery:
        initial = self.floor if self.initial is None else self.initial
        levels = self.ceiling - self.floor, initial - self.floor, self.floor
        full, held, below_floor = (mwh * level * self.discharge_efficiency for level in levels)
        return Battery(float(mw), full, held, self.charge_efficiency * self.discharge_efficiency, below_floor)


class PlantBattery(BatteryKeys):
    """A battery behind a generator's meter. It never charges from the grid."""

    mwh: Annotated[float, STORE] = Field(ge=0, le=1e7, description="Its size.")
    mw: Annotated[float, PLANT] = Field(
        ge=0, le=_MOST_MW, description="Its power limit either way, on the grid's side."
    )
    trades: Trades | None = Field(
        None,
        description=(
            "It may also hold back its plant's delivery for a dearer hour: planning `daily`, 48 hours ahead; or with "
            "`perfect` knowledge of every hour. Unset: it only stores what is cut."
        ),
    )

    def resized(self, mwh: float) -> Self:
        """A battery of `mwh` that lasts as many hours as this one, or two if this one has no size."""
        if mwh == self.mwh:
            return self
        return self.model_copy(update={"mwh": mwh, "mw": mwh * self.mw / self.mwh if self.mwh else mwh / 2})


class Beside(Section):
    """A second plant on a generator's connection."""

    site: str = Field(description="Where it stands: one of the study's `sites`.")
    capacity_mw: Annotated[float, PLANT] = Field(ge=0, le=_MOST_MW, description="Its rated capacity.")


class Plant(Section):
    """A generator on a connection."""

    name: str = Field(min_length=1, max_length=100, description="Names the generator in tables and charts.")
    capacity_mw: Annotated[float, PLANT] = Field(gt=0, le=_MOST_MW, description="Its rated capacity.")
    site: str | None = Field(None, description="Where it stands: one of the study's `sites`, of any kind.")
    bus: str | None = Field(None, description="Where it connects to the study's `network`, by the file's name.")
    firm: bool = Field(False, description="It is never curtailed.")
    battery: PlantBattery | None = Field(None, description="A battery that stores what is cut, and gives it out later.")
    beside: Beside | None = Field(None, description="A second plant on the same connection, such as solar by wind.")
    export_mw: Annotated[float | None, PLANT] = Field(
        None,
        gt=0,
        le=_MOST_MW,
        description="The connection's own size. Output above it is cut. Unset: both plants' MW.",
    )

    @property
    def beside_mw(self) -> float:
        return self.beside.capacity_mw if self.beside else 0.0


class Constraint(Section):
    """A line, transformer or boundary whose flow is limited."""

    name: str = Field(min_length=1, max_length=100, description="Names the constraint in tables and charts.")
    limit_mw: Limit = Field(description="The most that may flow: a number, or one for each name in `seasons`.")
    reverse_limit_mw: Limit | None = Field(
        None, description="The most that may flow the other way, as a positive number. Unset: no limit."
    )
    effects: Annotated[dict[str, Annotated[float, Field(ge=-100, le=100)]] | None, FACTOR] = Field(
        None, description="MW of flow for each MW of a generator's output, by its name. Not named: 0. Unset: 1 for all."
    )
    exempt: Annotated[tuple[str, ...], OneOrMore] = Field(
        (), description="Generators that add flow here, but are never cut for it."
    )
    flow: Flow | None = Field(None, description="What flows before these generators, in the limit's direction.")

    def effect(self, generator: str) -> float:
        return 1 if self.effects is None else self.effects.get(generator, 0)


class Constrained(Section):
    """The keys of a game whose generators stand behind constraints."""

    constraints: tuple[Constraint, ...] = Field(
        (), max_length=MAX_CONSTRAINTS, description="Limits on flows, which are relieved in this order."
    )
    seasons: dict[str, Annotated[tuple[Annotated[int, Field(ge=1, le=12)], ...], OneOrMore]] | None = Field(
        None, description="The months, from 1 to 12, of each season that a limit names."
    )
    timezone: TimeZone = Field("UTC", description="The clock by which the months of `seasons` begin.")
    threshold: float = Field(
        0.05, ge=0, le=1, description="A generator is cut for a constraint only if its effect there is at least this."
    )
    short_flows: Literal["refuse", "trim", "repeat"] = Field(
        "refuse",
        description=(
            "If a flow lacks over 1% of the sites' hours: `refuse`; `trim` the record to the flow's hours; or "
            "`repeat` the flow's latest value for the same date and hour."
        ),
    )

    @property
    def names(self) -> list[str]:
        """The generators that the constraints may name."""
        raise NotImplementedError

    @field_validator("constraints")
    @classmethod
    def _check_constraint_names(cls, constraints: tuple[Constraint, ...]) -> tuple[Constraint, ...]:
        if constraints:
            distinct([constraint.name for constraint in constraints])
        return constraints

    @field_validator("seasons")
    @classmethod
    def _check_seasons(cls, seasons: dict[str, tuple[int, ...]] | None) -> dict[str, tuple[int, ...]] | None:
        for month in _MONTHS if seasons is not None else ():
            homes = [f"'{name}'" for name, months in (seasons or {}).items() if month in months]
            if len(homes) != 1:
                where = f"is in {listing(homes)}" if homes else "is in no season"
                raise ValueError(f"month {month}, {calendar.month_name[month]}, {where}. Put it in exactly one.")
        return seasons

    @model_validator(mode="after")
    def _check_constraints(self) -> Self:
        if (effects := len(self.names) * len(self.constraints)) > _MAX_EFFECTS:
            raise ValueError(
                f"generators times constraints come to {effects:,}; the limit is {_MAX_EFFECTS:,}. Leave out "
                "constraints that cannot bind."
            )
        names = dict.fromkeys(self.names)
        for index, constraint in enumerate(self.constraints):
            place = ("constraints", index)
            for key in ("effects", "exempt"):
                for name in (name for name in getattr(constraint, key) or () if name not in names):
                    raise mistake_in(place, key, f"there is no generator named '{name}'. {suggestion(name, names)}")
            for key in ("limit_mw", "reverse_limit_mw"):
                if isinstance(limit := getattr(constraint, key), dict) and (problem := self._season_problem(limit)):
                    raise mistake_in(place, key, problem)
            if constraint.reverse_limit_mw is not None:
                forward, reverse = map(self.by_month, (constraint.limit_mw, constraint.reverse_limit_mw))
                if min(map(sum, zip(forward, reverse, strict=True))) < 0 or max(reverse) < 0 <= min(forward):
                    raise mistake_in(place, "reverse_limit_mw", "this is the size of the flow. Remove its minus sign.")
        return self

    def _season_problem(self, limit: dict[str, float]) -> str | None:
        if not self.seasons:
            return "a limit by season needs `seasons`. Add, for example, `seasons: {winter: [12, 1, 2], ...}`."
        for name in (name for name in limit if name not in self.seasons):
            return f"`seasons` has none named '{name}'. {suggestion(name, self.seasons)}"
        lacking = [f"'{name}'" for name in self.seasons if name not in limit]
        return f"there is no limit for {listing(lacking)}. Give one for every season." if lacking else None

    @property
    def flows(self) -> dict[Flow, str]:
        """The name in the record of each different flow."""
        named: dict[Flow, str] = {}
        for constraint in self.constraints:
            if constraint.flow:
                named.setdefault(constraint.flow, f"{type(self).__name__.lower()}: flow on {constraint.name}")
        return named

    def by_month(self, limit: Limit) -> list[float]:
        if not isinstance(limit, dict):
            return [limit for _ in _MONTHS]
        seasons = {month: name for name, months in (self.seasons or {}).items() for month in months}
        return [limit[seasons[month]] for month in _MONTHS]
