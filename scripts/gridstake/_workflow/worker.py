"""Carries out tasks. `gridstake.solve` and Snakemake's jobs both come here."""

import os
import shutil
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any
from uuid import uuid4

from gridstake._core.atomic import atomic, write_bytes
from gridstake._core.errors import GridstakeError, GridstakeWarning
from gridstake._core.stage import Link, Task
from gridstake._core.store.parquet import DamagedFileError, Notes, writer
from gridstake._core.store.tables import Tables
from gridstake._workflow import receipts
from gridstake._workflow.receipts import Made, Receipt, folder_of


class MissingInputError(GridstakeError):
    """A task that another one reads from has not finished."""


@dataclass(frozen=True)
class Worker:
    root: Path
    threads: int
    memory_mb: int | None = None
    _intact: set[Path] = field(default_factory=set)

    def carry_out(self, task: Task, twin: Link | None = None, *, forced: bool = False) -> Receipt:
        """Make a task's files, unless they are current or its `twin` in another variant has them."""
        folder, inputs, sources = folder_of(self.root, task.variant), self._inputs(task), receipts.sources_of(task)
        stamp = receipts.stamp(task, sources, (each.stamp if each else None for each in inputs.values()))
        receipt = Receipt.read(folder, task.name)
        if forced or not (receipt and receipt.holds(folder, stamp)):
            receipt = (twin and self._share(twin, folder, stamp)) or self._run(task, inputs, sources, stamp)
            receipts.discard(folder, task.name, keeping=receipt.files)
        replace(receipt, serial=uuid4().hex).write(folder, task.name)
        return receipt

    def _inputs(self, task: Task) -> dict[Link, Receipt | None]:
        """An input from another variant may be missing: that variant failed, and the study goes on without it."""
        found: dict[Link, Receipt | None] = {}
        for link in task.inputs:
            receipt = Receipt.read(folder_of(self.root, link.variant), link.name)
            found[link] = receipt if receipt and receipt.key == link.key else None
            if found[link] is None and link.variant == task.variant:
                raise MissingInputError(
                    f"{self.root}: the study or its results changed while it ran. Run the same command again."
                )
        return found

    def _share(self, twin: Link, folder: Path, stamp: str) -> Receipt | None:
        """Hard links take no room. A file is only ever replaced, never changed, so neither copy can spoil the other."""
        home = folder_of(self.root, twin.variant)
        if not ((receipt := Receipt.read(home, twin.name)) and receipt.holds(home, stamp)):
            return None
        for path in receipt.files:
            with atomic(folder / path) as draft:
                try:
                    os.link(home / path, draft)
                except OSError:
                    shutil.copy2(home / path, draft)
        return receipt

    def _run(self, task: Task, inputs: dict[Link, Receipt | None], sources: receipts.Sources, stamp: str) -> Receipt:
        tables, written = self._tables(task, inputs), dict[str, str | None]()
        with _noting(tables.notes), ExitStack() as files:
            appenders: dict[str, Any] = {}
            for what, content in task.stage.function(tables, **task.settings):
                if isinstance(what, str):
                    write_bytes(tables.folder / what, content)
                    written[what] = None
                    continue
                if (path := what.file(task.part)) not in appenders:
                    appenders[path] = files.enter_context(writer(what, tables.folder / path, tables.notes))
                    written[path] = what.name
                appenders[path](content)
                del content  # It may be large, and the next may be made before this name lets go of it.
            now = receipts.sources_of(task)
            for changed in (path for path in sources | now if sources.get(path) != now.get(path)):
                raise GridstakeError(f"{changed}: this file changed while it was being read. Run the study again.")
        made = {path: Made.of(tables.folder / path, table) for path, table in written.items()}
        return Receipt(task.key, stamp, made, sources, tables.notes.synthetic, tables.notes.warnings)

    def _tables(self, task: Task, inputs: dict[Link, Receipt | None]) -> Tables:
        notes, made, sources = Notes(), dict[str, list[Path]](), receipts.Sources()
        for link, receipt in ((link, receipt) for link, receipt in inputs.items() if receipt):
            prefix = "" if link.variant == task.variant else f"variants.{link.variant}: "
            notes.absorb(
                Notes(receipt.synthetic, [prefix + each for each in receipt.warnings if each not in notes.warnings])
            )
            sources |= receipt.sources
            for path, its in receipt.files.items():
                if its.table:
                    made.setdefault(its.table, []).append(folder_of(self.root, link.variant) / path)
        folder = folder_of(self.root, task.variant)
        return Tables(folder, made, notes, sources, self.threads, self.memory_mb, self._intact)


@contextmanager
def _noting(notes: Notes) -> Iterator[None]:
    """Keep gridstake's warnings in `notes`, and let others pass. Remove a damaged table, so that it is made again."""
    with warnings.catch_warnings(action="always", category=GridstakeWarning):
        usual = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *others: Any, **named: Any) -> None:
            if issubclass(category, GridstakeWarning):
                notes.absorb(Notes(warnings=[str(message)]))
            else:
                usual(message, category, *others, **named)

        warnings.showwarning = show
        try:
            yield
        except DamagedFileError as error:
            error.path.unlink(missing_ok=True)
            raise GridstakeError(
                f"{error.path} was damaged, and has been removed. Run the same command again to remake it."
            ) from error
