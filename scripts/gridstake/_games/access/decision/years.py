"""The table `access_years` as arrays, and the risk method of docs/risk.md applied to them.

Each way of building the queue gives a Student-t distribution, and a band is that of their mixture.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats
from gridstake._games.access.parts import Design
from gridstake._games.access.tables import DESIGN, DESIGN_ENERGY
from gridstake._sampling.risk import Outlook, outlook
from gridstake._sampling.study import Risk


@dataclass(frozen=True)
class Years:
    """Under one rule, or on a firm connection.

    An *outcome* is an array by period, queue and design. The periods are the whole record, each whole year of it, and
    each of those again in better weather.
    """

    designs: pl.DataFrame
    chances: Floats
    """By queue. In the first, everyone is built."""
    energy: dict[str, Floats]
    """The outcome for each column of `DESIGN_ENERGY`."""
    whole_record: bool
    """What to expect is the record's sums, and not the mean of its whole years."""

    @classmethod
    def of(cls, table: pl.DataFrame, rule: str | None, *, whole_record: bool) -> Self:
        weather = pl.col("weather").cast(pl.Enum(["record", "actual", "better"]))
        rows = table.filter(pl.col("access_rule").eq_missing(rule)).sort(weather, "year", "queue", *Design._fields)
        record = rows.filter(weather="record")
        designs = record.filter(queue=0).select(column.name for column in DESIGN)
        chances = record["chance"].gather_every(designs.height).to_numpy()
        energy = {
            each.name: rows[each.name].to_numpy().reshape(-1, len(chances), designs.height) for each in DESIGN_ENERGY
        }
        return cls(designs, chances, energy, whole_record or rows.height == record.height)

    @property
    def count(self) -> int:
        """Of whole years."""
        return len(self.energy["generated_mwh"]) // 2

    def only(self, *designs: Design) -> Self:
        every = self.designs.select(Design._fields).rows()
        rows = [every.index(design) for design in designs]
        energy = {name: outcome[..., rows] for name, outcome in self.energy.items()}
        return replace(self, designs=self.designs[rows], energy=energy)

    def all_built(self) -> Self:
        return replace(self, chances=np.ones(1), energy={name: each[:, :1] for name, each in self.energy.items()})

    def _by_queue(self, outcome: Floats) -> Floats:
        return outcome[0] if self.whole_record else outcome[1 : self.count + 1].mean(axis=0)

    def expected(self, outcome: Floats) -> Floats:
        """By design."""
        return self.chances @ self._by_queue(outcome)

    def outlook(self, outcome: Floats, years: float, risk: Risk, discount_rate: float = 0) -> Outlook:
        """By queue and design, the outcome's mean over `years` to come."""
        actual, usual_sd = outcome[1 : self.count + 1], np.abs(self._gain(outcome))
        ahead = outlook(actual, years, persistence=risk.persistence, usual_sd=usual_sd, discount_rate=discount_rate)
        return ahead._replace(mean=self._by_queue(outcome))

    def bias(self, outcome: Floats, risk: Risk) -> Floats:
        """The standard deviation that `risk.energy` gives it. All sites are off together, as in the weather."""
        generated = self.energy["generated_mwh"]
        share = self._gain(generated) / np.maximum(generated[1 : self.count + 1].mean(axis=0), 1e-300)
        return (risk.energy or 0) * np.abs(self._gain(outcome)) / np.where(share > 0, share, np.inf)

    def _gain(self, outcome: Floats) -> Floats:
        """What better weather adds."""
        return (outcome[self.count + 1 :] - outcome[1 : self.count + 1]).mean(axis=0)
