"""What one of Snakemake's jobs is told to do, and how it reports a failure."""

import contextlib
import os
import resource
import sys
import time
import traceback
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING

from gridstake._core.errors import GridstakeError, SkippedError
from gridstake._core.stage import Link, Task
from gridstake._workflow import receipts
from gridstake._workflow.receipts import folder_of
from gridstake._workflow.terminal import PROBLEM, complain, tell
from gridstake._workflow.unfinished import Unfinished

if TYPE_CHECKING:
    from gridstake._workflow.worker import Worker

FORCED = "-forced"
"""Ends the name of a run whose jobs are to make their files even if those are current."""
_DATABASE_SHARE = 0.6
"""Of a job's memory."""


@dataclass(frozen=True)
class Order:
    root: Path
    tasks: Sequence[Task]
    twins: Mapping[Link, Link]
    unfinished: Mapping[str, Unfinished]

    def carry_out(self, marker: Path, log: Path, threads: int, memory_mb: int) -> None:
        """A task of the study that fails ends the job. One of a variant does not, so that the others are finished."""
        os.environ["POLARS_MAX_THREADS"] = str(threads)  # It takes every core unless told before it is imported.
        from gridstake._core.store.parquet import spare_pandas
        from gridstake._workflow.worker import Worker

        spare_pandas()
        worker, lines = Worker(self.root, threads, int(_DATABASE_SHARE * memory_mb)), list[str]()
        try:
            self._begin(marker, log)
            for variant, tasks in groupby(self.tasks, lambda task: task.variant):
                for task in tasks:
                    lines += self._attempt(worker, task, log, forced=marker.name.endswith(FORCED))
                self.unfinished[variant].settle(folder_of(self.root, variant))
        except Exception as error:
            lines.append(_report(error, log.parents[1].name, log))
            sys.exit(1)
        finally:
            peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> (20 if sys.platform == "darwin" else 10)
            with contextlib.suppress(OSError):
                log.write_text("\n".join([*lines, f"peak_mb={peak_mb} allowed_mb={memory_mb}\n"]), encoding="utf-8")

    def _attempt(self, worker: "Worker", task: Task, log: Path, *, forced: bool) -> list[str]:
        """Returns lines for the log."""
        from gridstake._workflow.worker import MissingInputError

        started, folder = time.perf_counter(), folder_of(self.root, task.variant)
        try:
            receipt = worker.carry_out(task, self.twins.get(task.link), forced=forced)
        except SkippedError as error:
            receipts.discard(folder, task.name)
            tell(f"warning: {error}")
            return []
        except Exception as error:
            if not task.variant:
                raise
            receipts.forget(folder, task.name)
            follows = isinstance(error, MissingInputError)  # From a failure that has been told already.
            return [] if follows else [_report(error, task.name, log, f"variants.{task.variant}: ")]
        return [f"{task.name}: {time.perf_counter() - started:.2f} s", *receipt.warnings]

    def _begin(self, marker: Path, log: Path) -> None:
        for old in (*marker.parent.iterdir(), *log.parent.iterdir()):
            if old.stem != marker.name or old.suffix == PROBLEM:
                old.unlink(missing_ok=True)
        own = {task.variant for task in self.tasks}
        for variant, unfinished in self.unfinished.items():
            if variant in own or unfinished.waiting(folder_of(self.root, variant)):
                unfinished.write(folder_of(self.root, variant))


def _report(error: Exception, name: str, log: Path, prefix: str = "") -> str:
    """Tell the user, and leave the message beside the log: on a cluster nobody is watching. Returns the details."""
    message, cause = str(error), f"{type(error).__name__}: {str(error).strip().partition(chr(10))[0]}"
    if isinstance(error, MemoryError) or "OutOfMemory" in cause:
        message = f"{name} ran out of memory. Run again with `--retries 2`, which asks for more, or shrink the study."
    elif not isinstance(error, GridstakeError):
        message = (
            f"{name} failed ({cause}). Finished work is kept; run the same command again after fixing the cause. "
            f"Details: {log}"
        )
    complain(prefix + message)
    with contextlib.suppress(OSError), log.with_suffix(PROBLEM).open("a", encoding="utf-8") as problems:
        problems.write(f"{prefix}{message}\n\n")
    return traceback.format_exc()


def hand_over(folder: Path, path: Path) -> None:
    """For a file that was asked for by name: check that the study made it, and say what to doubt about it."""
    unfinished = Unfinished.read(folder)
    made = [each for each in receipts.every(folder) if path.relative_to(folder).as_posix() in each.files]
    if not made or (unfinished and path not in unfinished.current_files(folder)):
        complain(f"{path}: this study does not make that file. `gridstake sql {folder}` lists its tables.")
        sys.exit(1)
    for warning in made[0].warnings:
        tell(f"warning: {warning}")
