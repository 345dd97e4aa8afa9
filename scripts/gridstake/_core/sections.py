"""What every part of a study file is made of: strict sections, sweeps and scenarios."""

import itertools
import math
from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from typing import Annotated, Any, Literal, Self, TypeVar, cast, get_args, get_origin

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    ValidationError,
    model_validator,
)
from pydantic_core import PydanticCustomError

from gridstake._core.errors import listing, suggestion

MAX_SWEEP = 10_001
MAX_CASES = 5_000

_Section = TypeVar("_Section", bound="Section")
_Items = TypeVar("_Items", bound=Sequence[object])


class Whole(int):
    """A number in a study, with its text: `00161` is 161 to a key that wants a number, and itself to any other."""

    text: str


class Fractional(float):
    text: str


def _leaves(kind: object) -> set[object]:
    """The types that the values of a key can have, within any lists, unions and mappings."""
    if get_origin(kind) is Literal:
        return {type(option) for option in get_args(kind)}
    parts = get_args(kind)[:1] if get_origin(kind) is Annotated else get_args(kind)[get_origin(kind) is dict :]
    return {leaf for part in parts for leaf in _leaves(part)} or {kind}


def _as_typed(value: Any) -> Any:
    if isinstance(value, list):
        return [_as_typed(item) for item in value]
    return value.text if isinstance(value, Whole | Fractional) else value


def mistake(key: str, message: str) -> PydanticCustomError:
    """An error that belongs to one key of the section being checked, or to `/finance.key` at the study's top."""
    return PydanticCustomError("key", "{message}", {"key": key, "message": message})


def mistake_in(keys: tuple[str | int, ...], key: str, message: str) -> ValidationError:
    """A mistake in one `key` of the part that `keys` lead to."""
    return ValidationError.from_exception_data("Study", [{"type": mistake(key, message), "loc": keys, "input": None}])


class Section(BaseModel):
    """A frozen part of the study that refuses keys it does not know."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        validate_default=True,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        read = {}
        for key, value in given.items():
            if key not in cls.model_fields:
                raise mistake(str(key), f"unknown key. {suggestion(str(key), cls.model_fields)}")
            kinds = _leaves(cls.model_fields[key].annotation)
            if isinstance(value, bool) and bool not in kinds:
                raise mistake(key, "this cannot be true or false. Give a number, or text.")
            read[key] = _as_typed(value) if kinds & {str, datetime} and not kinds & {int, float} else value
        return read

    def without(self, *keys: str) -> Self:
        """With `keys` blanked, for a stage that does not read them and so need not run again when they change."""
        return self.model_copy(update=dict.fromkeys(keys))

    def part(self, kind: type[_Section]) -> _Section:
        """Just the keys that it has from the section `kind`."""
        return cast(_Section, kind.model_construct(**{key: getattr(self, key) for key in kind.model_fields}))


def not_a_percentage(given: Any) -> Any:
    try:
        number = float(str(given).strip().removesuffix("%"))
    except ValueError:
        return given
    cure = f"For {number:g}%, write {number / 100:g}. It takes a fraction, not a percentage."
    if "%" in str(given):
        raise ValueError(cure)
    if 1 <= abs(number) <= 100:
        raise ValueError(f"{number:g} would be {100 * number:,g}%. {cure}")
    return given


Fraction = Annotated[float, Field(ge=0, lt=1), BeforeValidator(not_a_percentage)]


def _exact(number: float) -> Decimal:
    return Decimal(repr(number))


class Range(Section):
    """Evenly spaced values, both ends included."""

    min: float
    max: float
    step: float = Field(gt=0)

    @model_validator(mode="after")
    def _check_steps(self) -> Self:
        if self.max < self.min:
            raise mistake("max", f"{self.max:g} is below min, {self.min:g}. Swap them.")
        steps = (self.max - self.min) / self.step
        if steps + 1 > MAX_SWEEP:
            raise mistake(
                "step",
                f"{self.step:g} makes {steps + 1:,.0f} values; the limit is {MAX_SWEEP:,}. Use a larger step, or a "
                "narrower range.",
            )
        if steps < 1 - 1e-6 and self.max > self.min:
            raise mistake(
                "step", f"{self.step:g} overshoots the range from {self.min:g} to {self.max:g}. Use a smaller step."
            )
        if abs(steps - round(steps)) > 1e-6:
            nearest = self.min + math.ceil(steps) * self.step
            raise mistake(
                "max",
                f"steps of {self.step:g} from {self.min:g} do not land on {self.max:g}. "
                f"Change the step, or end at {nearest:g}.",
            )
        return self


def values(sweep: float | tuple[float, ...] | Range) -> list[float]:
    """The values of a sweep, rising. Decimal steps make 0.1 + 0.2 the 0.3 that a query will ask for."""
    if isinstance(sweep, Range):
        steps = round((sweep.max - sweep.min) / sweep.step)
        start, step = _exact(sweep.min), _exact(sweep.step)
        return [*(float(start + index * step) for index in range(steps)), sweep.max]
    return sorted(sweep) if isinstance(sweep, tuple) else [sweep]


def distinct(items: _Items) -> _Items:
    """Refuse a list that is empty or names something twice."""
    if not items:
        raise ValueError("the list is empty. Give at least one value.")
    if len(set(items)) < len(items):
        twice = next(item for item in items if items.count(item) > 1)
        raise ValueError(f"'{twice}' is given twice. Remove or rename one.")
    return items


def _not_negative(sweep: float | tuple[float, ...] | Range) -> float | tuple[float, ...] | Range:
    if (lowest := values(sweep)[0]) < 0:
        raise ValueError(f"{lowest:g} is negative. Give values of 0 or more.")
    return sweep


def _form(given: object) -> str:
    if isinstance(given, dict | Range):
        return "<range>"
    return "<list>" if isinstance(given, list | tuple) else "<number>"


Sweep = Annotated[
    Annotated[float, Tag("<number>")]
    | Annotated[tuple[float, ...], Field(max_length=MAX_SWEEP), AfterValidator(distinct), Tag("<list>")]
    | Annotated[Range, Tag("<range>")],
    Discriminator(_form),
    AfterValidator(_not_negative),
]
"""A number, a list or a range, none of it negative."""


class _OneOrMore(BeforeValidator):
    def __get_pydantic_json_schema__(self, core: Any, handler: Any) -> dict[str, Any]:
        many = handler(core)
        return {"anyOf": [many, many["items"]]}


OneOrMore = _OneOrMore(lambda given: given if isinstance(given, list | tuple) else [given])
"""Lets a list of one be written without brackets."""


class Scenario(Section):
    """A named set of cases. Every other key of a subclass is a Sweep, and the cases are their product."""

    name: str = Field(min_length=1, description="Names the scenario in tables and charts.")

    def sweeps(self) -> dict[str, list[float]]:
        return {key: values(sweep) for key, sweep in self if key != "name"}

    def swept(self) -> list[str]:
        """The keys that take more than one value."""
        return [key for key, taken in self.sweeps().items() if len(taken) > 1]


def cases(scenarios: Sequence[Scenario]) -> list[dict[str, Any]]:
    """One row for each case: the name of its scenario, and its values."""
    rows = []
    for scenario in scenarios:
        sweeps = scenario.sweeps()
        for case in itertools.product(*sweeps.values()):
            rows.append({"scenario": scenario.name, **dict(zip(sweeps, case, strict=True))})
    return rows


def check_scenarios(scenarios: Sequence[Scenario]) -> Sequence[Scenario]:
    distinct([scenario.name for scenario in scenarios])
    sizes = {scenario.name: math.prod(map(len, scenario.sweeps().values())) for scenario in scenarios}
    if sum(sizes.values()) > MAX_CASES:
        raise ValueError(
            f"they make {sum(sizes.values()):,} cases ({listing(f'{n}: {c:,}' for n, c in sizes.items())}); "
            f"the limit is {MAX_CASES:,}. Use larger steps, or sweep fewer values at once."
        )
    return scenarios
