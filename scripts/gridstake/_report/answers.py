"""What a study found: the first screen of the report, the summary in the terminal, and the `answers` table.

A game's `report/answers.py` has `answers(tables, section, basis) -> Answers`. It draws nothing, so it is quick. All
text here is plain: the page escapes it.
"""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from gridstake._core.table import Column, Table
from gridstake._report.words import amount, chance, figure, megawatts

if TYPE_CHECKING:
    import polars as pl

    from gridstake._finance.accounts import Investment

ANSWERS = Table(
    "answers",
    "answers.parquet",
    "Each headline figure of the study. The terminal, the report's first screen and comparisons all read it.",
    (
        Column("game", "text", "", "The section that it answers for."),
        Column("quantity", "text", "", "Names it in the same way in every study, such as `leader_npv`."),
        Column("value", "number", "`unit`", "Null if it does not exist, as an IRR may not.", nullable=True),
        Column("p10", "number", "`unit`", "The low end of its range, if it has one.", nullable=True),
        Column("p90", "number", "`unit`", "The high end.", nullable=True),
        Column("unit", "text", "", "Such as `MW`, `£`, `£ a year`, `£ per MWh` or `fraction`."),
        Column("label", "text", "", "What the report calls it."),
        Column("currency", "text", "", "For money, the symbol that `unit` starts with.", nullable=True),
        Column("headline", "flag", "", "The report's first screen shows it large."),
    ),
)
COMPARISON = Table(
    "comparison",
    "comparison.parquet",
    "The `answers` of the study and of each of its variants.",
    (Column("variant", "text", "", "The variant's name, or `base` for the study itself."), *ANSWERS.columns),
)
DIFFERENCES = Table(
    "comparison_keys",
    "comparison_keys.parquet",
    "Each key in which a variant differs from the study.",
    (
        COMPARISON.columns[0],
        Column("key", "text", "", "Such as `turbine.hub_height_m`."),
        Column("base", "text", "", "Its value in the study, as YAML."),
        Column("value", "text", "", "Its value in the variant."),
    ),
)
TABLES = (ANSWERS, COMPARISON, DIFFERENCES)

FRACTION = "fraction"


class Figure(NamedTuple):
    """A row of `answers`, apart from its game."""

    quantity: str
    value: float | None
    p10: float | None
    p90: float | None
    unit: str
    label: str
    currency: str | None
    headline: bool

    def _number(self, value: float) -> str:
        if self.currency is not None:
            return amount(value, self.currency)
        if self.unit == FRACTION:
            extreme = "chance" in self.quantity and not 0.01 <= value <= 0.99
            return chance(value) if extreme else f"{value:.1%}"
        return megawatts(value).removesuffix(" MW") if self.unit == "MW" else figure(value)

    @property
    def _suffix(self) -> str:
        return "" if self.unit == FRACTION else f" {self.unit.removeprefix(self.currency or '').strip()}".rstrip()

    @property
    def worded(self) -> str:
        """Such as `£12.3m a year`."""
        return "none" if self.value is None else self._number(self.value) + self._suffix

    @property
    def range(self) -> str:
        """Such as `£9.1m to £15.5m`; or nothing."""
        if self.p10 is None or self.p90 is None or self._number(self.p10) == self._number(self.p90):
            return ""
        return f"{self._number(self.p10)} to {self._number(self.p90)}{self._suffix if self.currency is None else ''}"


@dataclass
class Answers:
    title: str
    decision: str = ""
    """What to do, or what happens, in one sentence."""
    premise: str = ""
    """The case that all the answers are for."""
    left_out: list[str] = field(default_factory=list)
    """What the figures do not allow for, in a short sentence each."""
    supporting: bool = False
    """They open the report only where no game's do."""
    figures: list[Figure] = field(default_factory=list)
    findings: list[tuple[str, str]] = field(default_factory=list)
    investments: list["Investment"] = field(default_factory=list)
    """What each player builds in the headline case. A study with `finance` draws up their accounts."""

    def figure(
        self,
        quantity: str,
        label: str,
        value: float | None,
        unit: str,
        band: tuple[float | None, float | None] = (None, None),
        *,
        currency: str | None = None,
        headline: bool = False,
    ) -> None:
        """With a `currency`, `unit` is what follows the sum, such as `a year`. Keep `headline` for three to six."""
        unit = unit if currency is None else f"{currency} {unit}".strip()
        value, low, high = (None if each is None else float(each) for each in (value, *band))
        self.figures.append(Figure(quantity, value, low, high, unit, label, currency, headline))

    def finding(self, question: str, text: str) -> None:
        """A further answer in plain words. These open the game's chapter."""
        self.findings.append((question, text))


def side_by_side(rows: "pl.DataFrame", by: str) -> tuple[list[str], list[list[str]]]:
    """The headings and the rows of a table of `answers` in words, with a column for each value of `by`."""
    names, cells = rows[by].unique(maintain_order=True).to_list(), dict[tuple[str, str], dict[str, str]]()
    labels: dict[tuple[str, str], str] = {}
    several = rows["game"].n_unique() > 1
    for name, game, *fields in rows.select(by, "game", *Figure._fields).rows():
        each = Figure(*fields)
        labels.setdefault((game, each.quantity), f"{game}: {each.label}" if several else each.label)
        cells.setdefault((game, each.quantity), {})[name] = each.worded + (each.range and f" ({each.range})")
    found = [[labels[key], *(its.get(name, "\N{EN DASH}") for name in names)] for key, its in cells.items()]
    return ["Figure (P10 to P90)", *names], found
