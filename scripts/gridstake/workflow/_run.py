"""One run of a study, as the rules see it: where things go, and what the run must make."""

import json
import re
from dataclasses import dataclass, field
from pathlib import Path

from gridstake._source import fingerprint
from gridstake.study._base import Section
from gridstake.study._sources import Source
from gridstake.study._study import Study
from gridstake.tables._model import WORK, Table

_JSON_STRING = re.compile(r'"(?:[^"\\]|\\.)*"')


@dataclass
class ReportSection:
    tables: list[str]
    study: str
    """The keys of the study that it uses, as JSON."""


@dataclass
class Run:
    study: Study
    steps: Path
    sections: dict[str, ReportSection] = field(default_factory=dict)
    results: list[str] = field(default_factory=list)
    disk_bytes: int = 20_000_000
    notices: list[str] = field(default_factory=list)
    """Said before any job starts."""

    def path(self, what: Table | str) -> str:
        return f"{self.study.folder}/{what if isinstance(what, str) else what.path}"

    def work(self, name: str) -> str:
        """A file that only passes between jobs."""
        return self.path(f"{WORK}/{name}")

    @property
    def remembered(self) -> str:
        """A file that lasts as long as Snakemake's memory of this study. Every rule that starts afresh reads it."""
        return f".snakemake/gridstake/{Path(self.study.folder).name}"

    def log(self, job: str) -> str:
        return self.path(f"logs/{job}.log")

    def benchmark(self, job: str) -> str:
        return self.path(f"logs/{job}.tsv")

    def code(self, step: str, *more: Path) -> str:
        """As a param, this reruns a rule when its step changes, or any module or SQL that the step uses."""
        return fingerprint(self.steps / f"{step}.py", *more)

    def publish(
        self,
        section: str,
        tables: list[Table],
        *,
        keys: tuple[str, ...],
        chunks: list[str] | None = None,
        disk_bytes: int = 0,
    ) -> None:
        """Have the run make `tables`, a section of the report from them, and `chunks`: all its jobs' other files.

        The section is drawn by `report/_<section>.py`, which sees only the study's `keys`.
        """
        paths = [self.path(table) for table in tables]
        self.sections[section] = ReportSection(paths, as_param(self.study.resolved(*keys)))
        self.results += [*paths, *(chunks or []), self.work(f"sections/{section}.json")]
        self.disk_bytes += disk_bytes


def settings(section: Section, *, without: tuple[str, ...] = ()) -> str:
    """A section as a param, which the step reads back with `model_validate_json`."""
    return as_param(section.model_dump(mode="json", exclude=set(without)))


def as_param(data: object) -> str:
    """JSON with the braces in its strings escaped, as Snakemake would take a user's {text} for a wildcard."""
    return _JSON_STRING.sub(lambda text: text[0].replace("{", r"\u007b").replace("}", r"\u007d"), json.dumps(data))


def files(*sources: Source) -> list[str]:
    return [str(path) for source in sources for path in source.paths()]


def stamps(*sources: Source) -> list[tuple[int, int]]:
    """As a param, this reruns a rule when a file is replaced, even by an older one."""
    return [(path.stat().st_size, path.stat().st_mtime_ns) for source in sources for path in source.paths()]


def megabytes(*sources: Source) -> float:
    return sum(size for size, _ in stamps(*sources)) / 1e6


def reading_mb(*sources: Source) -> float:
    """The memory to read sources one after another. Large files are read a block at a time."""
    return 200 + min(12 * max(map(megabytes, sources), default=0), 1300)
