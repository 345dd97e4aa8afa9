"""Finds the running totals among a source's rows, and makes rates of them."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Literal

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats
from gridstake._core.errors import GridstakeError, counted, warn
from gridstake._series.timing.totals import Running, how_it_runs, increments

Amount = Literal["energy", "power", "headed as power"]
"""What a table's unit makes of values that might be a running total."""
_FEWEST_RISES = {"energy": 24, "sun": 6, "power": 48}
"""So many rises, with next to no falls, make a running total. Sunlight falls every afternoon."""
_LONGEST_MINUTES = 61


@dataclass(frozen=True)
class Registers:
    label: str
    files: Mapping[int, tuple[str, Amount]]
    """The name and the amount of each file that may hold a total."""
    cumulative: bool | None
    """What the study says."""
    is_sunlight: bool

    def read(self, rows: pl.DataFrame) -> pl.DataFrame:
        """A ledger's `rows`, with rates in place of the totals that the files make together, or some of them alone."""
        alone = [[file] for file in self.files] if len(self.files) > 1 else []
        for files in [list(self.files), *alone]:
            its = pl.col("file").is_in(files)
            readings = rows.filter(its, pl.col("total").is_finite(), pl.col("total_at").is_not_null())
            if not (readings["total_at"].diff() > timedelta(0)).all():
                readings = readings.group_by("total_at").agg(pl.mean("total")).sort("total_at")
            minutes, totals = readings["total_at"].dt.epoch("s").to_numpy() / 60, readings["total"].to_numpy()
            if len(totals) > 1 and (running := self._running(files[0], minutes, totals)):
                rates = self._rates(minutes, totals, running).with_columns(readings["total_at"])
                rows = pl.concat([rows.filter(~its), _with_rates(rows.filter(its), rates)], how="diagonal")
                if len(files) == len(self.files):
                    break
        return rows

    def _running(self, file: int, minutes: Floats, totals: Floats) -> Running | None:
        name, amount = self.files[file]
        kind = "power" if amount != "energy" else "sun" if self.is_sunlight else "energy"
        running = how_it_runs(minutes, totals, _FEWEST_RISES[kind]) or ("dial" if self.cumulative else None)
        if running is None:
            if kind == "energy" and len(totals) > 6 and (np.diff(totals) > 0).all():
                warn(
                    f"{self.label}: the few values of {name} only rise, and were read as each step's energy. If they "
                    "are a running total, set `cumulative`."
                )
            return None
        shape = "only rise" if running == "dial" else "rise all day and then start again"
        if amount == "energy":
            if not self.cumulative:
                warn(
                    f"{self.label}: the values of {name} {shape}, so they were read as a cumulative total, and each "
                    "step's energy as its rise. Set `cumulative` to confirm or correct that."
                )
            return running
        is_ramp = np.allclose(np.diff(totals), totals[1] - totals[0])
        if self.cumulative or (amount == "power" and running == "dial" and not is_ramp):
            raise GridstakeError(
                f"{name}: the values {shape}, as a cumulative total of energy does, but the unit is one of power. "
                "Set `unit` to the energy that they count."
            )
        warn(
            f"{self.label}: the values of {name} {shape}, as a cumulative total does, but were read as power. If they "
            "count energy, set `unit` to that."
        )
        return None

    def _rates(self, minutes: Floats, totals: Floats, running: Running) -> pl.DataFrame:
        found = increments(minutes, totals, running)
        if found.falls.size:
            first = datetime.fromtimestamp(60 * found.falls[0], UTC)
            warn(
                f"{self.label}: the total falls or leaps at {counted(found.falls.size, 'reading')}, the first at "
                f"{first:%Y-%m-%d %H:%M} UTC, as when a meter is replaced or misread. Those count as missing."
            )
        return pl.DataFrame({"value": found.amounts / (found.minutes / 60), "minutes": found.minutes}).fill_nan(None)


def _with_rates(rows: pl.DataFrame, rates: pl.DataFrame) -> pl.DataFrame:
    """Each reading ends the interval that the one before began. Its middle places it, as readings may come late."""
    joined = rows.drop("value", "minutes", strict=False).join(rates, on="total_at", how="left", maintain_order="left")
    too_long = pl.when(pl.col("minutes") > _LONGEST_MINUTES).then(pl.lit("not_hourly", rows["cause"].dtype))
    half = pl.duration(seconds=(30 * pl.col("minutes")).fill_null(0).cast(pl.Int64))
    return joined.with_columns(time=pl.col("total_at") - half, ends=True, cause=too_long)
