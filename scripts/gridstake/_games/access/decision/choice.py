"""Which design to build, in figures and in a sentence. The report and `ask` both give these."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import polars as pl

from gridstake._core.errors import listing
from gridstake._games.access.decision.value import FIRM, OFFERED, SIZES
from gridstake._games.access.parts import Design
from gridstake._games.access.study import Access
from gridstake._report.answers import FRACTION, Answers
from gridstake._report.words import amount, chance

Row = dict[str, Any]
"""Of `access_value`."""
_CLOSE_CALL = 0.3
"""With this chance of loss or more, an NPV above 0 is not enough to say "accept"."""


def design_of(row: Row) -> Design:
    return Design._make(row[key] for key in Design._fields)


def best_of(values: pl.DataFrame) -> Row:
    """The design with the highest NPV. Of equals, the one that costs least."""
    return values.sort("npv", "outlay", descending=[True, False], maintain_order=True).row(0, named=True)


def described(design: Design, access: Access) -> str:
    """Such as `40 MW at 'hill' with 10 MW at 'field' and no battery`. It names only what some design has."""
    sweeps, beside, parts = access.sweeps(), access.own.beside, []
    where = f" at '{access.own.site}'" if design.beside_mw and access.own.site else ""
    if beside and any(sweeps["beside_mw"]):
        parts.append(f"{design.beside_mw:g} MW at '{beside.site}'" if design.beside_mw else "no second plant")
    if any(sweeps["battery_mwh"]):
        parts.append(f"a battery of {design.battery_mwh:g} MWh" if design.battery_mwh else "no battery")
    return f"{design.capacity_mw:g} MW{where}" + (f" with {listing(parts)}" if parts else "")


def on_these_flows(sentence: str, access: Access) -> str:
    """A headline, with how far off it may be where flows are approximate."""
    if error := access.flow_error:
        sentence += f"; but the flows are approximate, and such flows have misjudged a loss by {error:g} times"
    return f"{sentence}."


def chance_of_loss(row: Row) -> str:
    """To the digits of the headline figure, but never as 0% or 100%."""
    share = row["chance_of_loss"]
    return f"{share:.1%}" if 0.01 <= share <= 0.99 else chance(share)


@dataclass(frozen=True)
class Choice:
    """Among the designs in the candidate's own place in the queue, under one rule."""

    offered: pl.DataFrame
    firm: pl.DataFrame
    access: Access

    @classmethod
    def of(cls, values: pl.DataFrame, access: Access, rule: str) -> Self:
        rows = values.filter(access_rule=rule, place=access.offer().place)
        return cls(rows.filter(connection=OFFERED), rows.filter(connection=FIRM), access)

    @cached_property
    def best(self) -> Row:
        return best_of(self.offered)

    @cached_property
    def best_firm(self) -> Row:
        return best_of(self.firm)

    @cached_property
    def asked(self) -> Row:
        """The candidate's own design."""
        return self.value_of(self.access.offer())

    def value_of(self, design: Design, connection: str = OFFERED) -> Row:
        return (self.firm if connection == FIRM else self.offered).filter(**design._asdict()).row(0, named=True)

    @property
    def firm_worth(self) -> float:
        """Each connection at its own best design, or at building nothing if none pays."""
        return max(self.best_firm["npv"], 0) - max(self.best["npv"], 0)

    def edges(self, best: Row) -> dict[str, str]:
        """Each size of a design that is the `largest` or `smallest` of several, where going further may pay.

        The smallest of designs that all lose is only the nearest to building nothing.
        """
        found = {}
        for key, sizes in self.access.sweeps().items():
            if key in SIZES and len(sizes) > 1 and best[key] == sizes[-1]:
                found[key] = "largest"
            elif key in SIZES and len(sizes) > 1 and best[key] == sizes[0] > 0 and best["npv"] > 0:
                found[key] = "smallest"
        return found

    def doubts(self) -> Iterator[str]:
        for key, end in self.edges(self.best).items():
            yield (
                f"access.candidate.{key}: the best design has {self.best[key]:g}, the {end} that was tried, so a "
                f"{end.removesuffix('st')}r one may be better. Widen the range."
            )

    def sentence(self) -> str:
        best, access = self.best, self.access
        design, npv = described(design_of(best), access), amount(best["npv"], access.currency)
        if self.edges(best):
            design += ", at the edge of the sizes tried,"
        risk = "" if best["chance_of_loss"] is None else f" and a chance of loss of {chance_of_loss(best)}"
        if best["npv"] <= 0:
            told = f"Do not accept on these terms: no design pays, and even {design} has an NPV of {npv}"
        elif (best["chance_of_loss"] or 0) >= _CLOSE_CALL:
            told = f"It is a close call: at best, {design} has an NPV of {npv}{risk}"
        else:
            told = f"Accept the connection, and build {design} for an NPV of {npv}{risk}"
        return on_these_flows(told, access)

    def add_figures(self, found: Answers) -> None:
        best, asked, currency = self.best, self.asked, self.access.currency

        def money(quantity: str, label: str, value: float | None, unit: str = "", *, headline: bool = True) -> None:
            found.figure(quantity, label, value, unit, currency=currency, headline=headline)

        def npv(quantity: str, label: str, row: Row, *, headline: bool) -> None:
            band = row["npv_p10"], row["npv_p90"]
            found.figure(quantity, label, row["npv"], "", band, currency=currency, headline=headline)

        npv("npv", "NPV of the best design", best, headline=True)
        known = best["chance_of_loss"] is not None
        found.figure("chance_of_loss", "Its chance of loss", best["chance_of_loss"], FRACTION, headline=known)
        money("break_even_price", "Its break-even price", best["break_even_price"], "per MWh")
        found.figure("irr", "Its IRR", best["irr"], FRACTION)
        found.figure("capacity_mw", "Its capacity", best["capacity_mw"], "MW")
        if any(self.access.sweeps()["beside_mw"]):
            found.figure("beside_mw", "Its second plant", best["beside_mw"], "MW")
        if any(self.access.sweeps()["battery_mwh"]):
            found.figure("battery_mwh", "Its battery", best["battery_mwh"], "MWh")
        money("firm_worth", "A firm connection would add", self.firm_worth)
        npv("asked_npv", "NPV of your design", asked, headline=asked != best)
