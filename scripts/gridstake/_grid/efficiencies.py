"""The keys that every game's battery has. They are apart from `battery`, so that checking a study needs no numba."""

from pydantic import Field

from gridstake._core.sections import Section


class Efficiencies(Section):
    charge_efficiency: float = Field(0.9, gt=0, le=1, description="The fraction of what it takes in that it keeps.")
    discharge_efficiency: float = Field(0.9, gt=0, le=1, description="The fraction of what it gives up that arrives.")

    @property
    def round_trip(self) -> float:
        return self.charge_efficiency * self.discharge_efficiency

    def deliverable(self, stored_mwh: float) -> float:
        """What some stored energy would deliver, which is how `battery` counts it."""
        return stored_mwh * self.discharge_efficiency
