"""What `gridstake ask` hands to a game. A game that can answer has an `ask.py` with `ask(question) -> str`."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import PydanticCustomError

from gridstake._core.errors import GridstakeError, warn
from gridstake._core.sections import Section
from gridstake._core.slips import slips
from gridstake._core.store.parquet import read_notes
from gridstake._core.study_file import explain, overridden
from gridstake._finance.study import Finance, Financed

_Section = TypeVar("_Section", bound=Section)
_Money = TypeVar("_Money", bound=Financed)


@dataclass(frozen=True)
class Question:
    results: Path
    study: dict[str, Any]
    """As `run.json` records it."""
    changes: dict[str, Any]
    """The keys asked, nested, and without the game's name. `finance` is the study's section of that name."""
    csv: bool

    def stored(self, key: str, kind: type[_Section]) -> _Section | None:
        """One section of the study that was run."""
        try:
            return kind.model_validate(self.study[key]) if key in self.study else None
        except ValidationError as error:
            raise GridstakeError(f"{self.results}: run.json is damaged. Run the study again.") from error

    def section(self, key: str, kind: type[_Section]) -> _Section | None:
        """One shared section, such as `risk`, with the question's changes to it."""
        with _explained(key):
            laid = overridden(self.study, self.changes).get(key)
            return None if laid is None else kind.model_validate(laid)

    def asked(self, stored: _Money, changes: Mapping[str, Any]) -> tuple[_Money, Finance | None]:
        """`stored` with `changes` to its keys, and the study's `finance` with those of the question."""
        finance, terms = self.stored("finance", Finance), self.changes.get("finance")
        if isinstance(terms, dict) and "currency" in terms:
            raise GridstakeError(
                "ask finance.currency: nothing is converted. Change it in the study and run that again."
            )
        keys = stored.model_dump(mode="json")
        if "finance" in self.changes:
            # run.json has every key filled in. Those that the stored `finance` gave must follow the new one.
            given = {"horizon_years": "life_years", "discount_rate": "discount_rate", "price_per_mwh": "price_curve"}
            for key in (key for key, name in given.items() if isinstance(terms, dict) and terms.get(name) is not None):
                keys.pop(key, None)
            with _explained("finance"):
                laid = overridden(self.study, {"finance": terms})["finance"]
                finance = None if laid is None else Finance.model_validate(laid)
        if finance and changes.get("price_per_mwh") is not None and not (terms and terms.get("price_curve")):
            finance = finance.without("price_curve")
        with _explained():
            money = type(stored).model_validate(overridden(keys, changes))
            money = money.under(finance, has_series="price" in self.study)
            money.check_terms(finance, money.players())
        return money, finance

    def warn_of_slips(self, stored: Section, asked: Section, finance: Finance | None, price: float) -> None:
        """Of those that the run has not warned of. Money is judged against the stored `price` of a MWh."""

        def found(section: Section, its: Finance | None) -> list[str]:
            return [*slips(section, "", price, "the stored price"), *slips(its, "finance", price, "the stored price")]

        known = found(stored, self.stored("finance", Finance))
        for slip in (slip for slip in found(asked, finance) if slip not in known):
            warn(f"ask {slip.replace('scenarios[0].', '')}")

    def check(self, path: Path) -> bool:
        """Refuse a stored table that is missing or damaged, and say whether it is synthetic."""
        if not path.is_file():
            raise GridstakeError(f"{path}: this table is missing. Run the study again.")
        return read_notes(path, verify=True).synthetic


@contextmanager
def _explained(*within: str) -> Iterator[None]:
    try:
        yield
    except PydanticCustomError as error:
        key = (error.context or {})["key"].lstrip("/")
        raise GridstakeError(f"ask {key}: {error.message()}") from error
    except ValidationError as error:
        place, problem = explain(error)
        names = [key for key in place if isinstance(key, str) and (key != "scenarios" or len(place) == 1)]
        raise GridstakeError(f"ask {'.'.join([*within, *names])}: {problem}") from error
