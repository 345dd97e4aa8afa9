"""Shares a plan's tasks out among jobs. Starting a job takes about a second, so small tasks go together."""

from collections import defaultdict
from dataclasses import dataclass, field

from gridstake._core.cost import Cost
from gridstake._core.stage import Link, Task
from gridstake._report.stages import page
from gridstake._workflow.plan import Plan

_JOB_SECONDS = 12
_VARIANTS_SECONDS = 40
"""Variants that each fit in a job share one, up to this."""


@dataclass(eq=False)
class Job:
    tasks: list[Task] = field(default_factory=list)
    after: list["Job"] = field(default_factory=list)
    behind: set["Job"] = field(default_factory=set)
    """Every job that ends before it starts."""
    cost: Cost = field(default_factory=lambda: Cost.total([]))

    @property
    def rule(self) -> str:
        """Named after its stage; or after its lane, if it has several."""
        if len({task.lane for task in self.tasks}) > 1:
            return "variant"
        stages = {task.stage.name for task in self.tasks}
        return stages.pop() if len(stages) == 1 else self.tasks[0].lane

    def takes(self, task: Task, cost: Cost, after: list["Job"], small: dict[str, float]) -> bool:
        """A task joins its like, unless that would hold up the job. `small` has the seconds of each small variant."""
        first = self.tasks[0]
        if first.variant in small and task.variant in small:
            return (
                task.variant == self.tasks[-1].variant or self.cost.seconds + small[task.variant] <= _VARIANTS_SECONDS
            )
        if task.variant != first.variant or self.cost.seconds + cost.seconds > _JOB_SECONDS:
            return False
        holds_up = task.stage is not page and not set(after) <= {self, *self.behind}
        return bool(task.variant) or (task.lane == first.lane and not holds_up)


def jobs(plan: Plan) -> list[Job]:
    """Each is a run of consecutive tasks, so no two wait for each other."""
    found: list[Job] = []
    home: dict[Link, Job] = {}
    seconds = defaultdict[str, float](float)
    for task in plan.tasks:
        seconds[task.variant] += plan.cost(task).seconds
    small = {variant: its for variant, its in seconds.items() if variant and its <= _JOB_SECONDS}
    for task in plan.tasks:
        cost, twin = plan.cost(task), plan.twins.get(task.link)
        after = list(dict.fromkeys(home[link] for link in (*task.inputs, twin) if link))
        if not (found and found[-1].takes(task, cost, after, small)):
            found.append(Job())
        home[task.link] = job = found[-1]
        job.tasks.append(task)
        job.after += (new := [each for each in after if each is not job and each not in job.after])
        job.behind.update(new, *(each.behind for each in new))
        job.cost = Cost.total([job.cost, cost])
    return found
