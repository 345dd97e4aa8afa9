"""Every task of a study and of its variants, each after its inputs."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from gridstake._core.cost import Cost
from gridstake._core.stage import Link, Task
from gridstake._finance.tables import RETURNS
from gridstake._grid.network import stages as network
from gridstake._grid.network.tables import LOADING
from gridstake._report import stages as report
from gridstake._report.stages import Author
from gridstake._sampling import stages as sampling
from gridstake._sampling.tables import CONVERGENCE, DIAGNOSTICS, SITE_RISK
from gridstake._series import stages as series
from gridstake._series.tables import RECORD, YIELD
from gridstake._study.basis import Basis
from gridstake._workflow import stages
from gridstake._workflow.registry import GAMES
from gridstake._workflow.study import Study, Versions

SHARED_CHAPTERS = {
    "finance": RETURNS,
    "network": LOADING,
    "net_yield": YIELD,
    "risk": SITE_RISK,
    "convergence": CONVERGENCE,
    "sampling": DIAGNOSTICS,
    "inputs": RECORD,
}
"""These follow the games' chapters: decisions first, then the evidence. Each has a table that it cannot do without."""
_WITHOUT_ANSWERS = ("finance", "sampling", "inputs")
VARIANTS = Author.of("gridstake._report.chapters.variants", "chapter")
_WRITING, _DRAWING = Cost(seconds=1.5, memory_mb=500), Cost(seconds=2, memory_mb=900)
"""Of a game's chapter."""
_SHARED_CHAPTER_SHARE = 0.25


@dataclass(frozen=True)
class Plan:
    versions: Versions
    root: Path
    reported: bool = True
    """It goes on from the tables to the report."""

    @cached_property
    def tasks(self) -> list[Task]:
        found: list[Task] = []
        for variant, study in self.versions.items():
            found += (_of_variant(task, variant) for task in _tasks(study, variant, reported=self.reported))
        if len(self.versions) == 1:
            return found
        concluded = [task for task in found if task.stage is stages.answers]
        compared = replace(stages.comparison(concluded, self.versions.differences()), lane=report.page.family)
        if not self.reported:
            return [*found, compared]
        page = next(task for task in found if task.stage is report.page)
        found.remove(page)
        written = report.chapter(compared, "variants", VARIANTS)
        written = written.sized(_of_chapter(_WRITING, "variants"), "variants")
        names = ["variants", *page.settings["names"]]
        page = replace(page, inputs=(*page.inputs, written.link), settings={"names": names})
        return [*found, compared, written, page, *_images(self.versions[""], [written])]

    @cached_property
    def twins(self) -> dict[Link, Link]:
        """For each task that an earlier variant has too, that variant's. Its files are shared, not made again."""
        first: dict[str, Link] = {}
        return {task.link: twin for task in self.tasks if (twin := first.setdefault(task.key, task.link)) != task.link}

    def cost(self, task: Task) -> Cost:
        return Cost(seconds=0, memory_mb=0) if task.link in self.twins else task.cost


def by_chapter(study: Study) -> dict[str, list[Task]]:
    """The tasks that make the tables of each chapter of the report."""
    found: dict[str, list[Task]] = {}
    record, shared = None, list(study.shared_feeds())
    if feeds := study.feeds():
        rosters = [task for name, section in study.games.items() for task in GAMES[name].rosters(section, study)]
        reading = series.solve(feeds, [feed.name for feed in shared], study.uses(), rosters)
        *_, record = found["inputs"] = [*rosters, *reading]
        pair = study.wind_pair and study.wind_pair.model_copy(update={"priced": False})
        winds = sampling.winds(record, [feed.name for feed in shared if feed.wind], pair)
        found["inputs"].append(winds)
        if study.draws_pair and study.pair:
            found["sampling"] = sampling.sample(record, study.pair, study.sampling, study.seed, windy=bool(pair))
        if (risk := study.site_risk) and (sites := list(study.all_sites)):
            found["risk"] = [sampling.risk(record, sites, study.horizons, risk.persistence, risk.energy or 0)]
        if study.convergence:
            found["convergence"] = sampling.converge(winds, study.convergence, study.sampling, study.seed)
    if study.network:
        found["network"] = network.solve(study.network, record)
    return found | {name: GAMES[name].solve(section, study, record) for name, section in study.games.items()}


def authors(study: Study, function: str) -> dict[str, Author]:
    """Who writes each `chapter`, or each chapter's `answers`, in the order of the page."""
    basis = study.part(Basis).without("name", "images")
    found = {
        name: Author.of(f"gridstake._games.{name}.report.{function}", function, section, basis)
        for name, section in study.games.items()
    }
    return found | {name: Author.of(f"gridstake._report.chapters.{name}", function, basis) for name in SHARED_CHAPTERS}


def _tasks(study: Study, variant: str, *, reported: bool) -> list[Task]:
    parts = by_chapter(study)
    found = list({task.link: task for tasks in parts.values() for task in tasks}.values())
    # A stage that only compiles kernels makes no table, and nothing waits for it.
    parts = {name: [task for task in tasks if task.stage.makes] for name, tasks in parts.items()}
    every = [task for tasks in parts.values() for task in tasks]
    if any(feed.is_site for feed in study.feeds()):
        parts["net_yield"] = parts.get("risk", [])
    answered = parts.keys() - _WITHOUT_ANSWERS
    answering = {name: author for name, author in authors(study, "answers").items() if name in answered}
    found.append(concluded := replace(stages.answers(every, study, variant, answering), lane=report.page.family))
    if not reported:
        return found
    if study.has_accounts:
        parts["finance"] = [concluded]
    chapters, libraries = list(_chapters(study, parts)), report.libraries([])
    for task in (libraries, *chapters):
        _insert(task, found, not_before=parts.get("inputs", found[:1])[-1])
    page = report.page([concluded, libraries, *chapters], [chapter.part for chapter in chapters])
    return [*found, page, *_images(study, [task for task in found if task.stage is report.chapter])]


def _chapters(study: Study, parts: dict[str, list[Task]]) -> Iterator[Task]:
    record = [task for task in parts.get("inputs", ()) if task.stage is series.record]
    for name, author in authors(study, "chapter").items():
        if name in parts:
            reads = record if name not in GAMES or study.games[name].uses(study) else []
            reads = [*reads, *parts.get("network", ())] if name in GAMES else reads
            yield report.chapter([*reads, *parts[name]], name, author).sized(_of_chapter(_WRITING, name), name)


def _insert(task: Task, tasks: list[Task], not_before: Task) -> None:
    """Put `task` straight after the last of its inputs and in the same lane, so that it needs no job of its own."""
    last = max(place for place, each in enumerate(tasks) if each.link in task.inputs or each is not_before)
    tasks.insert(last + 1, replace(task, lane=tasks[last].lane))


def _images(study: Study, chapters: list[Task]) -> list[Task]:
    drawn = (report.figures(each, each.part).sized(_of_chapter(_DRAWING, each.part), each.part) for each in chapters)
    return [replace(task, lane="figures") for task in drawn if study.images]


def _of_chapter(cost: Cost, name: str) -> Cost:
    return cost if name in GAMES else replace(cost, seconds=cost.seconds * _SHARED_CHAPTER_SHARE)


def _of_variant(task: Task, variant: str) -> Task:
    links = tuple(link._replace(variant=variant) for link in task.inputs)
    return replace(task, inputs=links, variant=variant) if variant else task
