"""The keys that every game's battery has. They are apart from `battery`, so that checking a study needs no numba."""

from typing import Self

from pydantic import Field, model_validator

from gridstake._core.sections import Section, mistake

_LEAST_ROUND_TRIP = 1e-6
"""Below this, what an hour adds to a battery is lost in the rounding of what it holds."""


class Efficiencies(Section):
    charge_efficiency: float = Field(0.9, gt=0, le=1, description="The fraction of what it takes in that it keeps.")
    discharge_efficiency: float = Field(0.9, gt=0, le=1, description="The fraction of what it gives up that arrives.")

    @model_validator(mode="after")
    def _check_round_trip(self) -> Self:
        if self.round_trip < _LEAST_ROUND_TRIP:
            raise mistake(
                "charge_efficiency" if self.charge_efficiency <= self.discharge_efficiency else "discharge_efficiency",
                "the battery would give back under a millionth of what it takes in. Give a fraction, such as 0.9.",
            )
        return self

    @property
    def round_trip(self) -> float:
        return self.charge_efficiency * self.discharge_efficiency

    def deliverable(self, stored_mwh: float) -> float:
        """What some stored energy would deliver, which is how `battery` counts it."""
        return stored_mwh * self.discharge_efficiency
