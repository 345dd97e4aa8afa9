"""What every step does around its work: check what it reads, keep notes, and report a failure plainly."""

import contextlib
import resource
import sys
import time
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from gridstake._core.errors import GridstakeError, GridstakeWarning
from gridstake._core.parquet import DamagedFileError, Notes, read_notes, spare_pandas, write, writer
from gridstake._core.table import Table
from gridstake._workflow.terminal import PROBLEM, complain

if TYPE_CHECKING:
    import polars as pl

    from gridstake._core.database import Database


class Job(Protocol):
    """The object that Snakemake hands to a step."""

    rule: str
    input: Any
    output: Any
    params: Any
    wildcards: Any
    resources: Any
    log: Any
    threads: int


class Step:
    """Reads and writes a job's tables. What it writes carries the notes of all that it read, and its own."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.notes = Notes()

    def read(self, files: str | list[str]) -> "pl.DataFrame":
        import polars as pl

        return pl.read_parquet(files if isinstance(files, str) else list(files), glob=False)

    def write(self, table: Table, path: str, rows: Any) -> None:
        write(table, path, rows, self.notes)

    def table(self, table: Table) -> "pl.DataFrame":
        """The input that is named after `table`."""
        return self.read(self.job.input[table.name])

    def save(self, tables: Iterable[tuple[Table, Any]]) -> None:
        """Write each table's rows to the output that is named after it."""
        for table, rows in tables:
            self.write(table, self.job.output[table.name], rows)

    def writer(self, table: Table, path: str) -> contextlib.AbstractContextManager[Callable[[Any], None]]:
        return writer(table, path, self.notes)

    def database(self) -> "Database":
        """A database that keeps within the job's threads and memory."""
        from gridstake._core.database import Database

        return Database(self.job.threads, memory_mb=int(0.6 * self.job.resources.mem_mb))

    def _check_inputs(self) -> None:
        """Check every table among the inputs, and take on its notes. Those named `unread` are only waited for."""
        unread = set(self.job.input.get("unread") or ())
        for path in (path for path in self.job.input if path.endswith(".parquet") and path not in unread):
            try:
                self.notes.absorb(read_notes(path, verify=True))
            except DamagedFileError as error:
                with contextlib.suppress(FileNotFoundError):
                    Path(path).unlink()
                raise GridstakeError(
                    f"{path} was damaged, and has been removed. Run the same command again to remake it."
                ) from error


@contextlib.contextmanager
def running(job: Job) -> Iterator[Step]:
    spare_pandas()
    step, log, started = Step(job), Path(job.log[0]), time.perf_counter()
    problem = log.with_suffix(PROBLEM)
    problem.unlink(missing_ok=True)
    lines: list[str] = []

    def note(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
        lines.append(f"{category.__name__}: {message}")
        if issubclass(category, GridstakeWarning):
            step.notes.absorb(Notes(warnings=[str(message)]))

    warnings.showwarning = note
    try:
        step._check_inputs()
        yield step
    except Exception as error:
        lines.append(traceback.format_exc())
        message = _explain(error, job.rule, log)
        complain(message)
        with contextlib.suppress(OSError):
            problem.write_text(message, encoding="utf-8")
        sys.exit(1)
    finally:
        peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> (20 if sys.platform == "darwin" else 10)
        lines.append(
            f"seconds={time.perf_counter() - started:.2f} peak_mb={peak_mb} allowed_mb={job.resources.mem_mb}\n"
        )
        with contextlib.suppress(OSError):
            log.write_text("\n".join(lines), encoding="utf-8")


def _explain(error: Exception, rule: str, log: Path) -> str:
    if isinstance(error, GridstakeError):
        return str(error)
    cause = f"{type(error).__name__}: {str(error).strip().partition(chr(10))[0]}"
    if isinstance(error, MemoryError) or "OutOfMemory" in cause:
        return f"{rule} ran out of memory. Run again with `--retries 2`, which asks for more, or shrink the study."
    return (
        f"{rule} failed ({cause}). Finished work is kept; run the same command again after fixing the cause. Details: "
        f"{log}"
    )
