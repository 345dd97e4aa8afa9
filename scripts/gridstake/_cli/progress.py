"""Follows a run through the events of the logger plugin, and shows its progress in place of Snakemake's log."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from gridstake._core.errors import listing
from gridstake._workflow.terminal import EVENT, PREFIX

_LOG_LINES_SHOWN = 30
_DISK_FULL = ("No space left on device", "Disk quota exceeded")
"""The system's words. Snakemake's own files can be what does not fit, and it has no event for that."""


@dataclass
class Followed:
    """What is known of a run so far."""

    log: list[str] = field(default_factory=list)
    """What Snakemake would have printed."""
    said: list[str] = field(default_factory=list)
    """gridstake's own messages."""
    folder: Path | None = None
    executed: bool = False
    """Snakemake set out to run the workflow, and not just to list or check it."""
    dry_run: bool = False
    rules: dict[int, str] = field(default_factory=dict)
    """The rule of each job that has started."""
    running: set[int] = field(default_factory=set)
    failed: dict[int, str] = field(default_factory=dict)
    finished: list[str] = field(default_factory=list)
    total: int | None = None

    def note(self, event: dict[str, Any]) -> None:
        self.log += [f"{line}\n" for line in event["text"].splitlines()]
        self.dry_run = event["dry_run"]
        if "results_folder" in event:
            self.folder = Path(event["results_folder"])
        match None if self.dry_run else event.get("event"):
            case "workflow_started":
                self.executed = True
            case "run_info":
                self.total = event["stats"].get("total")
            case "job_info":
                self.rules[event["jobid"]] = event["rule_name"]
                self.running.add(event["jobid"])
            case "job_finished":
                self.running.discard(event["job_id"])
                self.failed.pop(event["job_id"], None)
                self.finished.append(self.rules.get(event["job_id"], ""))
            case "job_error" | "group_error":
                for job in event.get("job_error_info", [event]):
                    self.running.discard(job["jobid"])
                    self.failed[job["jobid"]] = self.rules.get(job["jobid"], "a job")

    @property
    def disk_full(self) -> bool:
        return any(words in line for line in self.log for words in _DISK_FULL)

    def why_it_stopped(self, *, interrupted: bool) -> tuple[str, Sequence[str]]:
        """The cause of a failure that no job explained, and the lines of Snakemake's log that bear on it."""
        if interrupted:
            return "the run was stopped.", []
        if self.disk_full:
            return "no room left on the disk. Free some space.", []
        if self.failed:
            rules = listing(dict.fromkeys(self.failed.values()))
            cause = f"{rules} was killed or could not start. It may have run out of memory or time."
            return cause, self.log[-_LOG_LINES_SHOWN:]
        return "Snakemake stopped, for the reason above.", self.log[-_LOG_LINES_SHOWN:]


def follow(lines: Iterable[str]) -> Followed:
    """Read a run's standard error to its end, showing its progress and gridstake's own messages."""
    console = Console(stderr=True, markup=False, highlight=False, soft_wrap=True)
    columns = SpinnerColumn(), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), TextColumn("{task.description}")
    run = Followed()
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as progress:
        task = progress.add_task("checking the study", total=None)
        for line in lines:
            # Jobs share the stream, so an event may follow a line that one of them left open.
            text, _, event = line.partition(EVENT)
            if text.startswith(PREFIX):
                if (message := text.removeprefix(PREFIX).rstrip("\n")) not in run.said:
                    console.print(PREFIX + message)
                run.said.append(message)
            elif text:
                run.log.append(text)
            if event:
                done = len(run.finished)
                try:
                    run.note(json.loads(event))
                except json.JSONDecodeError:
                    continue  # A job wrote into the middle of it.
                if len(run.finished) > done and not console.is_terminal:
                    console.print(f"[{len(run.finished)}/{run.total}] {run.finished[-1]}")
                if busy := dict.fromkeys(run.rules[job] for job in sorted(run.running)):
                    progress.update(task, total=run.total, completed=len(run.finished), description=", ".join(busy))
    return run
