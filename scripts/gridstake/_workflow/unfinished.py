"""What a run has yet to do in a folder, and so which of its tables are out of date."""

import json
import shutil
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Self

from gridstake._core.atomic import atomic
from gridstake._core.table import UNFINISHED
from gridstake._workflow import receipts
from gridstake._workflow.receipts import Receipt


def _table_files(folder: Path) -> dict[str, set[Path]]:
    from gridstake._workflow.registry import all_tables  # Only a run's last job need import every game.

    return {table.name: set(table.files(folder)) for table in all_tables()}


@dataclass(frozen=True)
class Unfinished:
    """Every job writes this into the folder before it changes anything, and the one that completes it removes it."""

    tasks: list[str]
    """The names of all the study's tasks."""
    stale: dict[str, tuple[str | None, list[str]]]
    """For those that must run, the serial of the receipt that they had, and the tables that they can make."""
    variants: list[str]

    @classmethod
    def read(cls, folder: Path) -> Self | None:
        """None if the folder is finished. One that does not say what it lacks counts as wholly out of date."""
        try:
            return cls(**json.loads((folder / UNFINISHED).read_bytes()))
        except FileNotFoundError:
            return None
        except (OSError, ValueError, TypeError):
            return cls([], {}, [])

    def write(self, folder: Path) -> None:
        with atomic(folder / UNFINISHED) as draft:
            draft.write_text(json.dumps(asdict(self)), encoding="utf-8")

    def waiting(self, folder: Path) -> set[str]:
        found = ((name, serial, Receipt.read(folder, name)) for name, (serial, _) in self.stale.items())
        return {name for name, serial, receipt in found if receipt is None or receipt.serial == serial}

    def current_files(self, folder: Path) -> set[Path]:
        waiting = self.waiting(folder)
        found = (Receipt.read(folder, name) for name in self.tasks if name not in waiting)
        return {folder / path for receipt in found if receipt for path in receipt.files}

    def awaited(self, folder: Path) -> set[str]:
        """The tables that are still to be made."""
        return {table for name in self.waiting(folder) for table in self.stale[name][1]}

    def outdated(self, folder: Path) -> list[str]:
        """The tables that are there, but are wholly or partly from an earlier study, or not yet whole."""
        current, awaited = self.current_files(folder), self.awaited(folder)
        return [name for name, files in _table_files(folder).items() if files and (name in awaited or files - current)]

    def settle(self, folder: Path) -> None:
        """If nothing is left to do, remove what an earlier study made and this one does not. Other files stay."""
        if self.waiting(folder):
            return
        current = self.current_files(folder)
        for name in set(receipts.names(folder)) - set(self.tasks):
            receipts.discard(folder, name, keeping=(path.relative_to(folder).as_posix() for path in current))
        for path in set[Path]().union(*_table_files(folder).values()) - current:
            path.unlink(missing_ok=True)
        for dropped in (path for path in folder.glob("variants/*/") if path.name not in self.variants):
            if receipts.names(dropped):
                Unfinished([], {}, []).settle(dropped)
                shutil.rmtree(dropped / Path(UNFINISHED).parent, ignore_errors=True)
        (folder / UNFINISHED).unlink(missing_ok=True)
