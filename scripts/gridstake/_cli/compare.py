"""`gridstake compare`: sets the answers of any results side by side, and names the keys that differ."""

from collections.abc import Sequence
from pathlib import Path

from gridstake._core.errors import GridstakeError, listing
from gridstake._core.store.csv import csv_text
from gridstake._report.answers import ANSWERS
from gridstake._workflow.results.compare import aligned, as_text
from gridstake._workflow.results.opened import Results
from gridstake._workflow.study import differences

_MOST_KEYS, _LONGEST_VALUE = 40, 40


def compare(folders: Sequence[Path], *, csv: bool) -> str:
    results = Results(list(folders))
    if lacking := [str(folder) for folder in folders if not ANSWERS.files(folder.expanduser())]:
        raise GridstakeError(f"{listing(lacking)}: there is no {ANSWERS.path} to compare. Run the study again.")
    answers = results.table(ANSWERS.name)
    if csv:
        return csv_text(answers)
    runs = results.run
    (first, base), *others = ((name, run["study"]) for name, run in runs.items())
    values: dict[str, dict[str, str]] = {}
    for name, study in others:
        for key, its_base, value in differences(base, study):
            values.setdefault(key, {first: its_base})[name] = value
    rows = [[key, *(_short(its.get(name, its[first])) for name in runs)] for key, its in values.items()]
    parts = [as_text(answers), aligned([["What differs", *runs], *rows[:_MOST_KEYS]]) if rows else ""]
    if rows[_MOST_KEYS:]:
        parts.append(f"{len(rows) - _MOST_KEYS:,} more keys differ. Each folder's run.json has them all.\n")
    if len({tuple(sorted(each["sha256"] for each in run["inputs"])) for run in runs.values()}) > 1:
        parts.append("The studies' input files differ.\n")
    if synthetic := [name for name, run in runs.items() if run["synthetic"]]:
        parts.append(f"Made with synthetic example data: {listing(synthetic)}.\n")
    return "\n".join(filter(None, parts))


def _short(value: str) -> str:
    return value if len(value) <= _LONGEST_VALUE else f"{value[: _LONGEST_VALUE - 3]}..."
