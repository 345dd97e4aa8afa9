"""Which of a plan's tasks must run, what they will cost, and whether that fits."""

import os
import resource
import shutil
from collections.abc import Container, Iterator
from pathlib import Path

from gridstake._core.cost import Cost, size
from gridstake._core.errors import GridstakeError
from gridstake._core.stage import Link, Task
from gridstake._core.table import UNFINISHED
from gridstake._report.stages import page
from gridstake._workflow import receipts, stages
from gridstake._workflow.doubts import doubts
from gridstake._workflow.plan import Plan
from gridstake._workflow.receipts import Receipt, folder_of
from gridstake._workflow.unfinished import Unfinished

_NOTABLE = Cost(seconds=600, memory_mb=4000, disk_mb=5000)
"""A game that passes any of these says so before it starts."""
_SPARE_DISK_MB = 20
_GROUP_LIMIT = Path("/sys/fs/cgroup/memory.max")


class Backlog:
    def __init__(self, plan: Plan, forced: Container[Link] = ()) -> None:
        self.plan, self.stale = plan, dict[Link, Task]()
        self.unfinished = {variant: Unfinished([], {}, []) for variant in plan.versions}
        self.unfinished[""].variants.extend(filter(None, plan.versions))
        stamps: dict[Link, str] = {}
        # Nothing reads image files or compiled kernels, and a folder is finished without them.
        read = {link for task in plan.tasks for link in task.inputs}
        for task in plan.tasks:
            folder, unfinished = folder_of(plan.root, task.variant), self.unfinished[task.variant]
            receipt = Receipt.read(folder, task.name)
            try:
                sources = receipts.sources_of(task)
            except GridstakeError:  # A host workflow has yet to make them.
                sources = {"": {}}
            stamps[task.link] = receipts.stamp(task, sources, map(stamps.get, task.inputs))
            unfinished.tasks.append(task.name)
            if task.link in forced or not (receipt and receipt.holds(folder, stamps[task.link])):
                self.stale[task.link] = task
                if task.link in read or task.stage is page:
                    makes = [table.name for table in task.stage.makes]
                    unfinished.stale[task.name] = receipt.serial if receipt else None, makes
            elif task.stage is stages.answers and (folder / UNFINISHED).exists():
                self.stale[task.link] = task  # Some job must run to mark the folder as finished.

    def _by_family(self) -> dict[str, Cost]:
        families = dict.fromkeys(task.stage.family for task in self.stale.values())
        return {
            family: Cost.total(self.plan.cost(task) for task in self.stale.values() if task.stage.family == family)
            for family in families
        }

    def notices(self) -> Iterator[str]:
        """What to say before any task starts."""
        said: dict[str, str] = {}
        for variant, study in self.plan.versions.items() if self.stale else ():
            prefix = f"variants.{variant}: " if variant else ""
            for notice in (notice for section in study.games.values() for notice in section.notices(study)):
                said.setdefault(notice, prefix + notice)
            for doubt in doubts(study):
                said.setdefault(doubt, f"warning: {prefix}{doubt}")
        yield from said.values()
        for family, cost in self._by_family().items():
            if any(getattr(cost, each) > getattr(_NOTABLE, each) for each in ("seconds", "memory_mb", "disk_mb")):
                yield f"{family}: this will take {cost}.{cost.cure and f' {cost.cure}.'}"

    def check_room(self, *, here: bool) -> None:
        """Refuse work that cannot fit on the disk, or in the memory of this machine if it runs `here`."""
        root, costs = self.plan.root, self._by_family()
        whole = Cost.total(costs.values())
        replaced = {
            folder / path
            for task in self.stale.values()
            if (receipt := Receipt.read(folder := folder_of(root, task.variant), task.name))
            for path in receipt.files
        }
        free_mb = (shutil.disk_usage(root).free + sum(path.stat().st_size for path in replaced if path.exists())) / 1e6
        if self.stale and whole.disk_mb + _SPARE_DISK_MB > free_mb:
            cure = max(costs.values(), key=lambda cost: cost.disk_mb).cure or "Or make the study smaller"
            raise GridstakeError(
                f"{root}: the study needs about {size(whole.disk_mb + _SPARE_DISK_MB)} and the disk has "
                f"{size(free_mb)}. Free some space. {cure}."
            )
        for family, cost in costs.items() if here else ():
            if cost.memory_mb > _memory_mb():
                raise GridstakeError(
                    f"{family}: one job needs about {size(cost.memory_mb)} of memory, and this machine allows "
                    f"{size(_memory_mb())}. Run it on a larger one.{cost.cure and f' {cost.cure}.'}"
                )


def _memory_mb() -> float:
    """The least of what the machine has, what its container allows, and `ulimit -v`."""
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"), resource.getrlimit(resource.RLIMIT_AS)[0]]
    if _GROUP_LIMIT.exists() and (text := _GROUP_LIMIT.read_text().strip()).isdigit():
        limits.append(int(text))
    return min(limit for limit in limits if limit > 0) / 1e6
