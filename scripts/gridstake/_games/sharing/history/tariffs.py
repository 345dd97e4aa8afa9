"""Tariffs that are stated, flat or by time of use, in place of those that follow the wholesale price."""

import itertools
from typing import Annotated, Literal

from pydantic import AfterValidator, Discriminator, Field, Tag

from gridstake._core.sections import OneOrMore, Section, distinct

MAX_PERIODS = 600
_SLOTS = tuple(itertools.product(range(1, 13), ("weekdays", "weekends"), range(24)))


class Period(Section):
    """A rate, and when it applies. Of periods that cover an hour, the first in the list counts."""

    per_kwh: float = Field(ge=0, description="The rate.")
    hours: Annotated[tuple[Annotated[int, Field(ge=0, le=23)], ...], OneOrMore, AfterValidator(distinct)] = Field(
        tuple(range(24)), description="The hours, each named by its start on the feeder's clock."
    )
    days: Literal["all", "weekdays", "weekends"] = Field("all", description="A weekend is Saturday and Sunday.")
    months: Annotated[tuple[Annotated[int, Field(ge=1, le=12)], ...], OneOrMore, AfterValidator(distinct)] = Field(
        tuple(range(1, 13)), description="The months, from 1 for January."
    )

    def covers(self, month: int, days: str, hour: int) -> bool:
        return month in self.months and self.days in ("all", days) and hour in self.hours


def timetable(periods: tuple[Period, ...]) -> list[int]:
    """The period that applies in each hour of a weekday and then of a weekend, month by month."""
    applying = []
    for month, days, hour in _SLOTS:
        found = next((index for index, period in enumerate(periods) if period.covers(month, days, hour)), None)
        if found is None:
            raise ValueError(
                f"no period covers hour {hour} on {days} in month {month}. End the list with the rate for all other "
                "times, as `{per_kwh: 0.12}`."
            )
        applying.append(found)
    return applying


def _check_periods(periods: tuple[Period, ...]) -> tuple[Period, ...]:
    if unused := set(range(len(periods))) - set(timetable(periods)):
        raise ValueError(
            f"the rate of {periods[min(unused)].per_kwh:g} never applies, as earlier periods cover all its hours. "
            "Move it up the list, or remove it."
        )
    return periods


Tariff = Annotated[
    Annotated[float, Field(ge=0), Tag("<number>")]
    | Annotated[tuple[Period, ...], Field(max_length=MAX_PERIODS), AfterValidator(_check_periods), Tag("<list>")],
    Discriminator(lambda given: "<list>" if isinstance(given, list | tuple) else "<number>"),
]


class Tariffs(Section):
    retail_per_kwh: Tariff | None = Field(
        None,
        description=(
            f"What everyone pays the grid: one rate, or up to {MAX_PERIODS} periods. Unset: the wholesale price plus "
            "`markup_per_kwh`."
        ),
    )
    export_per_kwh: Tariff | None = Field(
        None, description="What the grid pays for surplus: one rate, or periods. Unset: the wholesale price."
    )
