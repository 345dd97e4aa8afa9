import math
import re
import time
from collections import Counter
from dataclasses import dataclass

_TASK = re.compile(r"^(\w+)(?:/.*)?: ([\d.]+) s$", re.MULTILINE)


@dataclass
class Measurement:
    what: str
    value: float
    unit: str
    at_least: float = -math.inf
    at_most: float = math.inf

    @property
    def met(self):
        return self.at_least <= self.value <= self.at_most

    def __str__(self):
        bounds = {"at least": self.at_least, "at most": self.at_most}
        target = " and ".join(f"{words} {bound:g}" for words, bound in bounds.items() if math.isfinite(bound))
        verdict = f" (target: {target}; {'met' if self.met else 'MISSED'})" if target else ""
        return f"{self.what}: {self.value:,.4g} {self.unit}{verdict}"


def seconds(action, repeats=1):
    """The shortest of some timings."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        action()
        times.append(time.perf_counter() - started)
    return min(times)


def job_costs(folder):
    """The rule, seconds, peak MB and allowed MB that each job of a run logged."""
    costs = []
    for log in sorted((folder / "logs").rglob("*.log")):
        if found := re.search(r"peak_mb=(\S+) allowed_mb=(\S+)", text := log.read_text()):
            spent = sum(float(taken) for _, taken in _TASK.findall(text))
            costs.append((log.parents[1].name, spent, *map(float, found.groups())))
    return costs


def stage_seconds(folder):
    """What each stage of a run took, apart from starting its jobs."""
    spent = Counter()
    for log in (folder / "logs").rglob("*.log"):
        for stage, taken in _TASK.findall(log.read_text()):
            spent[stage] += float(taken)
    return spent
