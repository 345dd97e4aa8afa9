"""Which fees are viable, and which the leader would choose. Every range of fees in the report comes from here."""

from dataclasses import dataclass
from functools import cached_property

import polars as pl

from gridstake._core.errors import listing
from gridstake._games.line.report.view import LineView, Row
from gridstake._report.words import percent

Run = tuple[float, float]


def fee_runs(plans: pl.DataFrame, confidence: float | None) -> list[Run]:
    """Each unbroken run of viable fees among the leader's `plans`. With no `confidence`, the mean decides."""
    pays = pl.col("mean") >= 0
    if confidence is not None:
        pays &= (1 - pl.col("chance_of_loss") >= confidence).fill_null(True)
    rows = plans.sort("fee").with_columns(viable=pays & (pl.col("follower_mw") > 0))
    rows = rows.with_columns(run=pl.col("viable").rle_id()).filter("viable")
    return rows.group_by("run", maintain_order=True).agg(low=pl.min("fee"), high=pl.max("fee"))["low", "high"].rows()


def spans(runs: list[Run]) -> str:
    """Such as `13% to 68%`."""
    return listing(" to ".join(map(percent, dict.fromkeys(run))) for run in runs)


@dataclass(frozen=True)
class FeeChoice:
    """At the headline case's costs."""

    view: LineView

    @cached_property
    def curve(self) -> pl.DataFrame:
        """Both players' rows, at every fee."""
        return self.view.nearby.filter(arrangement="leader_first", leader_scale=1, follower_scale=1).sort("fee")

    @cached_property
    def viable(self) -> list[Run]:
        return self._ranges(self.view.line.confidence)

    @cached_property
    def paying(self) -> list[Run]:
        return self._ranges(None)

    def _ranges(self, confidence: float | None) -> list[Run]:
        """Two quite different plans can be level at one fee. Such a lone fee, away from the rest, is no range."""
        runs = fee_runs(self.curve.filter(player="leader"), confidence)
        return [(low, high) for low, high in runs if low < high or low == self.view.case["fee"]] or runs

    @cached_property
    def best(self) -> Row | None:
        """The leader's row at the fee that pays it most, among those at which the follower builds."""
        shared = self.curve.filter(pl.col("follower_mw") > 0, player="leader")
        return max(shared.iter_rows(named=True), key=lambda row: row["mean"], default=None)

    @cached_property
    def alone(self) -> Row | None:
        """The leader's row on a private line, if the grid lets the follower build nothing."""
        return next(self.view.arranged("leader_alone").iter_rows(named=True), None)
