"""What the Snakefile's rules are filled in with.

Snakemake schedules the jobs, but the receipts decide which are needed. A job's one output is an empty *marker*, named
after the run that made it. A job that is current is asked for the marker that it has, and any other for this run's. So
to Snakemake a stale job is a missing file, under any rerun triggers and wherever it keeps its own records.
"""

import contextlib
import math
import re
import uuid
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from snakemake.io import ancient
from snakemake.io import report as in_report

from gridstake._core.errors import GridstakeError
from gridstake._core.stage import Task
from gridstake._core.table import WORK
from gridstake._report import stages as report
from gridstake._workflow import stages
from gridstake._workflow.backlog import Backlog
from gridstake._workflow.batch.jobs import Job, jobs
from gridstake._workflow.batch.order import FORCED, Order
from gridstake._workflow.plan import Plan
from gridstake._workflow.receipts import folder_of

_START_UP_MB, _START_UP_SECONDS = 500, 120
_SLOW_NODE = 4
"""How many times slower than a typical core a cluster's may be."""


class Schedule:
    def __init__(self, plan: Plan, *, hosted: bool, force_all: bool = False, force: Collection[str] = ()) -> None:
        """A `hosted` study is a module of another workflow. `force` names rules to run even if they are current."""
        self.root, self.hosted, self._plan = plan.root, hosted, plan
        counts, self.names = Counter[str](), dict[Job, str]()
        for job in jobs(plan):
            counts[job.rule] += 1
            self.names[job] = f"{job.rule}/{counts[job.rule]}"
        forced = [job for job in self.names if force_all or job.rule in force]
        self.backlog = Backlog(plan, {task.link for job in forced for task in job.tasks})
        self.run = f"{datetime.now(UTC):%Y%m%dT%H%M%S}-{uuid.uuid4().hex[:6]}"
        self.runs: dict[Job, str] = {}
        for job in self.names:
            stale = any(task.link in self.backlog.stale for task in job.tasks)
            self.runs[job] = self.run + FORCED if job in forced else (not stale and self.last_run(job)) or self.run
        self.chains = _chains(list(self.names))
        self.rules = [Rule(self, name, [job for job in self.names if job.rule == name]) for name in counts]
        self._makers = {path: (job, task) for job in self.names for task in job.tasks for path in self._results(task)}
        self.nudge = f"{self.root}/{WORK}/nudge"
        """Snakemake remakes a file that it was asked for by name only if an input is newer. This is that input."""
        if any(task.link in self.backlog.stale and Path(path).exists() for path, (_, task) in self._makers.items()):
            with contextlib.suppress(OSError):
                Path(self.nudge).write_text(self.run)

    def _results(self, task: Task) -> list[str]:
        """The files that can be asked for by name."""
        files = [table.file(task.part) for table in task.stage.makes if not table.path.startswith(WORK)]
        files += {stages.answers: [report.RUN], report.page: [report.PAGE]}.get(task.stage, [])
        return [f"{folder_of(self.root, task.variant)}/{file}" for file in files]

    def marker(self, job: Job, run: str | None = None) -> str:
        return f"{self.root}/{WORK}/jobs/{self.names[job]}/{run or self.runs[job]}"

    def last_run(self, job: Job) -> str | None:
        return max((path.name for path in Path(self.marker(job, "any")).parent.glob("*")), default=None)

    @property
    def markers(self) -> list[str]:
        return list(map(self.marker, self.names))

    @property
    def figures(self) -> list[str]:
        """For Snakemake's own `--report`, which is of a finished run."""
        found = () if self.backlog.stale else sorted(self.root.glob("figures/*/*.svg"))
        return [in_report(str(path), category=path.parent.name) for path in found]

    @property
    def results(self) -> str:
        """A pattern for the files that can be asked for by name, within the folder."""
        return "|".join(re.escape(path.removeprefix(f"{self.root}/")) for path in self._makers)

    def maker(self, wildcards: Any) -> list[str]:
        job, task = self._makers[f"{self.root}/{wildcards.file}"]
        if task.link in self.backlog.stale:
            return [self.marker(job), self.nudge]
        return [self.edge(self.marker(job)), ancient(self.nudge)]

    def folder(self, wildcards: Any) -> str:
        return str(folder_of(self.root, self._makers[f"{self.root}/{wildcards.file}"][1].variant))

    def edge(self, marker: str) -> str:
        """Times are ignored, except in a host workflow, whose rules may remake an input after this is planned."""
        return marker if self.hosted else ancient(marker)

    def order(self, job: Job) -> Order:
        twins = {task.link: self._plan.twins[task.link] for task in job.tasks if task.link in self._plan.twins}
        return Order(self.root, job.tasks, twins, self.backlog.unfinished)


def _chains(jobs: list[Job]) -> dict[Job, float]:
    """The seconds of the longest chain of work from the start of each job to the end of the run."""
    found = dict.fromkeys(jobs, 0.0)
    for later in reversed(jobs):
        found[later] += later.cost.seconds
        for earlier in later.after:
            found[earlier] = max(found[earlier], found[later])
    return found


@dataclass(frozen=True)
class Rule:
    """The jobs of one name. Its wildcards are `job`, which numbers them from 1, and `run`."""

    schedule: Schedule
    name: str
    jobs: list[Job]

    @property
    def marker(self) -> str:
        return f"{self.schedule.root}/{WORK}/jobs/{self.name}/{{job}}/{{run}}"

    def log(self, suffix: str) -> str:
        return f"{self.schedule.root}/logs/{self.name}/{{job}}/{{run}}{suffix}"

    @property
    def priority(self) -> int:
        return round(max(self.schedule.chains[job] for job in self.jobs))

    def _job(self, wildcards: Any) -> Job:
        return self.jobs[int(wildcards.job) - 1]

    def inputs(self, wildcards: Any) -> list[str]:
        schedule, job = self.schedule, self._job(wildcards)
        # A cluster's node plans afresh, under another name for the run. By then every earlier job has its marker.
        on_node = wildcards.run != schedule.runs[job]
        markers = [schedule.marker(each, schedule.last_run(each) if on_node else None) for each in job.after]
        files = [path for task in job.tasks for source in task.sources for path in _named(source) if schedule.hosted]
        return [*map(schedule.edge, markers), *dict.fromkeys(files)]

    def order(self, wildcards: Any) -> Order:
        return self.schedule.order(self._job(wildcards))

    def threads(self, wildcards: Any) -> int:
        return self._job(wildcards).cost.threads

    def mem_mb(self, wildcards: Any, attempt: int) -> int:
        """Each retry asks for twice as much."""
        return math.ceil((_START_UP_MB + self._job(wildcards).cost.memory_mb) * 2.0 ** (attempt - 1))

    def runtime(self, wildcards: Any, attempt: int) -> int:
        seconds = _START_UP_SECONDS + _SLOW_NODE * self._job(wildcards).cost.seconds
        return math.ceil(seconds * 2.0 ** (attempt - 1) / 60)


def _named(source: Any) -> list[str]:
    """A source's files. Those that are not there yet go by their names, for a host's rule to make."""
    found: list[str] = []
    for pattern in () if source.synthetic else source.files:
        try:
            found += map(str, source.model_copy(update={"files": (pattern,)}).paths())
        except GridstakeError:
            found.append(pattern)
    return found
