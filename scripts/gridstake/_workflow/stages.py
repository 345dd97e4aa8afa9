"""The stages that end a study: its answers with the record of the run, and the comparison of its variants."""

import json
import platform
import re
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from importlib import metadata
from typing import TYPE_CHECKING

from gridstake._core.errors import warn
from gridstake._core.stage import Products, stage
from gridstake._core.table import FORMAT_VERSION
from gridstake._finance.tables import TABLES as FINANCE_TABLES
from gridstake._report.answers import ANSWERS, COMPARISON, DIFFERENCES
from gridstake._report.stages import FINDINGS, RUN, Author
from gridstake._workflow.doubts import doubts, left_out
from gridstake._workflow.study import Study

if TYPE_CHECKING:
    from gridstake._core.store.tables import Tables

BASE = "base"
"""What a comparison calls the study itself."""


def _versions() -> dict[str, str]:
    required = [line for line in metadata.requires("gridstake") or () if "extra ==" not in line]
    packages = ["gridstake", *(re.split(r"[^\w-]", line)[0] for line in required)]
    return {"python": platform.python_version()} | {name: metadata.version(name) for name in packages}


@stage(ANSWERS, *FINANCE_TABLES)
def answers(tables: "Tables", study: Study, variant: str, authors: Mapping[str, Author]) -> Products:
    """Gather each game's answers and accounts, and record how the results were made."""
    import polars as pl

    from gridstake._finance.accounts import accounts
    from gridstake._series.record import Record

    for doubt in doubts(study, Record.of(tables).price_level() if study.price else None):
        warn(doubt)
    yield ANSWERS, None
    words = {}
    for name, author in authors.items():
        found = author.write(tables)
        if name in study.games:
            has_money = any(each.currency is not None for each in found.figures)
            found.left_out[:0] = left_out(study, study.games[name], has_money=has_money)
        if found.figures:
            yield (
                ANSWERS,
                pl.DataFrame([{"game": name, **each._asdict()} for each in found.figures], infer_schema_length=None),
            )
        for investment in found.investments if study.has_accounts else ():
            yield from accounts(name, investment)
        words[name] = {key: value for key, value in vars(found).items() if key not in ("figures", "investments")}
    yield FINDINGS, json.dumps(words).encode()
    run = {
        "format_version": FORMAT_VERSION,
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "synthetic": tables.notes.synthetic,
        "warnings": tables.notes.warnings,
        "study": study.resolved(),
        **({"variant": variant} if variant else {}),
        "versions": _versions(),
        "inputs": [{"path": path, **facts} for path, facts in sorted(tables.sources.items())],
    }
    yield RUN, json.dumps(run, indent=2, ensure_ascii=False).encode()


@stage(COMPARISON, DIFFERENCES)
def comparison(tables: "Tables", differences: Mapping[str, Sequence[tuple[str, str, str]]]) -> Products:
    """Set the answers of the study and of its variants side by side. A variant that failed is left out."""
    import polars as pl

    made = {"" if path.parent == tables.folder else path.parent.name: path for path in tables.files(ANSWERS)}
    for variant in ("", *differences):
        if variant in made:
            rows = pl.read_parquet(made[variant], glob=False)
            yield COMPARISON, rows.with_columns(variant=pl.lit(variant or BASE))
        else:
            warn(f"variants.{variant}: this variant failed, so the comparison leaves it out.")
    changed = [(variant, *change) for variant, changes in differences.items() for change in changes]
    yield DIFFERENCES, pl.DataFrame(changed, DIFFERENCES.names, orient="row") if changed else None
