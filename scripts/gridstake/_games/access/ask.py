"""`gridstake ask`: a new price, cost, risk or finance for a connection, answered from its stored energies."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import polars as pl

from gridstake._core.errors import GridstakeError, suggestion, warn
from gridstake._core.store.csv import csv_text
from gridstake._core.store.tables import Tables
from gridstake._core.study_file import overridden
from gridstake._finance.study import Finance
from gridstake._finance.terms import Terms
from gridstake._games.access.decision.choice import Choice, best_of, described, design_of
from gridstake._games.access.decision.losses import expected_losses, loss_bands
from gridstake._games.access.decision.prices import candidate_terms
from gridstake._games.access.decision.value import Appraisal, value_table
from gridstake._games.access.decision.years import Years
from gridstake._games.access.parts import Candidate, CandidateCosts, Design
from gridstake._games.access.study import Access
from gridstake._games.access.tables import DESIGNS, VALUE, YEARS
from gridstake._report.answers import Answers
from gridstake._report.words import RULE_NAMES
from gridstake._sampling.study import Risk
from gridstake._series.tables import RECORD
from gridstake._study.basis import Basis
from gridstake._study.question import Question

_MONEY_KEYS = ("price_per_mwh", "horizon_years", "discount_rate", "candidate", "finance", "risk")


@dataclass(frozen=True)
class _Case:
    years: pl.DataFrame
    access: Access
    terms: Terms
    risk: Risk

    def appraisal(self, rule: str | None) -> Appraisal:
        return Appraisal.of(self.years, rule, self.access, self.terms, self.risk)

    @cached_property
    def values(self) -> pl.DataFrame:
        """As offered, in the candidate's own place, and with no bands."""
        return self.appraisal(self.access.rules[0]).values().filter(place=self.access.offer().place)

    def choice(self, *others: Design) -> Choice:
        """Bands take the time, so only the best design, the candidate's own and any `others` get one."""
        some = self.appraisal(self.access.rules[0]).only(
            *{design_of(best_of(self.values)), self.access.offer(), *others}
        )
        bands = some.years.designs.select(Design._fields).hstack(some.bands())
        offered = self.values.join(bands, on=Design._fields, how="left", maintain_order="left")
        return Choice(offered, self.appraisal(None).values(), self.access)

    def losses(self, rule: str) -> Years:
        return Years.of(self.years, rule, whole_record=self.access.costs is not None)

    def answers(self, held: Design | None) -> Answers:
        """`held` is the best design of the stored case, which may be too late to change."""
        found, access = Answers(""), self.access
        if access.costs:
            choice = self.choice(*filter(None, [held]))
            found.decision, found.left_out = choice.sentence(), list(choice.doubts())
            choice.add_figures(found)
            if held:
                row, label = choice.value_of(held), f"NPV of {described(held, access)}"
                found.figure(
                    "held_npv", label, row["npv"], "", (row["npv_p10"], row["npv_p90"]), currency=access.currency
                )
        own = self.losses(access.rules[0]).only(access.offer())
        bands = loss_bands(own, access.offer(), self.terms.level, self.risk, ["lost_revenue"])
        *_, low, _, high = [(None,) * 3, *bands][-1]
        lost = expected_losses(own, self.terms.level)["lost_revenue"].item()
        found.figure(
            "lost_revenue", "Revenue that your design loses", lost, "a year", (low, high), currency=access.currency
        )
        found.figure("price", "Price level", self.terms.level, "per MWh", currency=access.currency)
        return found

    def rows(self) -> pl.DataFrame:
        """`access_value`; or `access_designs`, where there are no costs."""
        if self.access.costs:
            return pl.concat(value_table(self.years, self.access, self.terms, self.risk)).select(VALUE.names)
        return pl.concat(
            expected_losses(self.losses(rule), self.terms.level).with_columns(access_rule=pl.lit(rule))
            for rule in self.access.rules
        ).select(DESIGNS.names)


def ask(question: Question) -> str:
    access, results = question.stored("access", Access), question.results
    if not (access and access.candidate and access.on_record):
        raise GridstakeError(
            f"{results}: `ask` values a candidate on the record, and this study has none. Add `access.candidate`, give "
            "each generator a `site`, and run it again."
        )
    files = YEARS.files(results) or [results / YEARS.path.partition("/*")[0]]
    synthetic = True in list(map(question.check, files))
    tables = Tables(results, {RECORD.name: [results / RECORD.path]})
    years, risk = pl.read_parquet(files, glob=False), question.stored("risk", Risk) or Risk()
    if years.select(Design._fields).n_unique() != len(access.designs()):
        raise GridstakeError(f"{results}: part of the table {YEARS.name} is missing. Run the study again.")
    stored = _Case(years, access, candidate_terms(tables, access, question.stored("finance", Finance)), risk)

    changes = _money_changes(question.changes)
    base = access
    terms = question.changes.get("finance")
    if "price_per_mwh" in changes or (isinstance(terms, dict) and "price_curve" in terms):
        # The price that is asked about is the candidate's, even if it had one of its own.
        base = access.model_copy(update={"generators": tuple(g.without("price_per_mwh") for g in access.generators)})
    changed, finance = question.asked(base, changes)
    question.warn_of_slips(base, changed, finance, stored.terms.level)
    if not changed.costs and (question.changes.keys() & {"finance", "horizon_years", "discount_rate"}):
        warn("ask: the candidate has no costs, so nothing is valued. Add costs.capex_per_kw=... to the question.")
    asked = _Case(years, changed, candidate_terms(tables, changed, finance), question.section("risk", Risk) or Risk())
    if question.csv:
        return csv_text(asked.rows())

    held = design_of(best_of(stored.values)) if access.costs and changed.costs else None
    if held and held in (access.offer(), design_of(best_of(asked.values))):
        held = None
    before, after = stored.answers(held), asked.answers(held)
    for doubt in after.left_out:
        warn(doubt)
    source = " (synthetic example data)" if synthetic else ""
    heading = f"'{access.own.name}' under {RULE_NAMES[access.rules[0]]}{source}, with P10 to P90 in brackets."
    verdict = ["", f"As asked: {after.decision}"] if after.decision else []
    return "\n".join([heading, "", *_side_by_side(before, after), *verdict, ""])


def _money_changes(given: dict[str, Any]) -> dict[str, Any]:
    """The changes to the section's keys. `costs` is short for `candidate.costs`."""
    if "costs" in given:
        given = overridden(
            {key: each for key, each in given.items() if key != "costs"}, {"candidate": {"costs": given["costs"]}}
        )
    candidate = given.get("candidate", {})
    others = [key for key in given if key not in _MONEY_KEYS]
    others += (
        [f"candidate.{key}" for key in candidate if key != "costs"] if isinstance(candidate, dict) else ["candidate"]
    )
    for key in others:
        name = key.removeprefix("candidate.")
        if name in CandidateCosts.model_fields:
            raise GridstakeError(f"ask {key}: this is one of the candidate's costs. Write costs.{name}.")
        if name in {*Access.model_fields, *Candidate.model_fields, *Basis.model_fields}:
            raise GridstakeError(f"ask {key}: stored energies cannot answer this. Change the study and run it again.")
        raise GridstakeError(f"ask {key}: unknown key. {suggestion(name, [*_MONEY_KEYS, 'costs'])}")
    return {key: value for key, value in given.items() if key not in ("finance", "risk")}


def _side_by_side(before: Answers, after: Answers) -> list[str]:
    cells = [
        {each.quantity: each.worded + (each.range and f" ({each.range})") for each in found.figures}
        for found in (before, after)
    ]
    grid = [["", "Stored", "Asked"]]
    grid += [[each.label, *(its.get(each.quantity, "-") for its in cells)] for each in after.figures]
    widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in grid]
