"""How the cases and realisations are shared out among jobs, and about what they cost."""

from typing import NamedTuple, Self

from gridstake._core.errors import counted
from gridstake._games.entry.study import Entry
from gridstake._games.entry.tables import POOLED
from gridstake._sampling.basis import Basis
from gridstake._sampling.parts import even_ranges, label

_SECONDS_A_JOB = 15
_MOST_JOBS = 48
"""The approximate limit on jobs for each sampler."""
_LEADER_SIZES = 250
"""About how many of its sizes a leader tries."""
_LONG_SECONDS = 1200


class Chunk(NamedTuple):
    realisations: range
    """Just POOLED, for all of them together."""
    cases: range


class Work(NamedTuple):
    """Estimates of time and memory for one sampler."""

    entry: Entry
    realisations: int
    hours: int
    pooled_hours: int

    @classmethod
    def of(cls, entry: Entry, basis: Basis, sampler: str) -> Self:
        count, hours = basis.sampling.count(sampler), basis.sampling.hours(sampler)
        # Hours that are drawn twice are merged, but a Gibbs chain pairs winds with hourly demands anew.
        anew = sampler == "gibbs" and basis.demand is not None and basis.demand.shape == "hourly"
        return cls(entry, count, hours, count * hours if anew else min(count * hours, basis.sampling.hours("historic")))

    @property
    def sites(self) -> int:
        return len({investor.site for investor in self.entry.investors})

    def case_seconds(self, hours: int) -> float:
        investors, slopes = len(self.entry.names), 1e-9 * hours * self.sites * (10 + self.sites / 5)
        solving = 2e-3 + 3e-5 * investors + hours * (1.2e-7 * len(self.entry.investors) + 3e-8 * investors) + 4 * slopes
        return solving + (_LEADER_SIZES * (5e-4 + slopes + 1e-8 * hours * investors) if self.entry.leader else 0)

    def seconds(self, chunk: Chunk) -> float:
        return len(chunk.realisations) * len(chunk.cases) * self.case_seconds(self._hours(chunk))

    def megabytes(self, chunk: Chunk | None = None) -> float:
        """Without a chunk, for the pooled hours."""
        hours = self._hours(chunk) if chunk else self.pooled_hours
        return 200 + hours * (300 + 80 * self.sites) * 1e-6 + self.entry.rows() * 1e-3

    def _hours(self, chunk: Chunk) -> int:
        return self.pooled_hours if POOLED in chunk.realisations else self.hours

    def chunks(self) -> dict[str, Chunk]:
        """Each job's share, by the stem of its files. A lone realisation is its own pool."""
        cases, each = len(self.entry.cases()), self.case_seconds(self.hours)
        a_job = max(_SECONDS_A_JOB, self.realisations * cases * each / _MOST_JOBS)
        found = {
            f"realisations-{label(numbers)}_cases-{label(some)}": Chunk(numbers, some)
            for numbers in even_ranges(self.realisations, int(a_job / (cases * each)))
            for some in even_ranges(cases, int(a_job / each))
        }
        pooled = even_ranges(cases, int(a_job / self.case_seconds(self.pooled_hours))) if self.realisations > 1 else []
        return found | {f"pooled_cases-{label(some)}": Chunk(range(POOLED, 0), some) for some in pooled}


def notices(entry: Entry, works: list[Work]) -> list[str]:
    seconds = sum(work.seconds(chunk) for work in works for chunk in work.chunks().values())
    if seconds < _LONG_SECONDS:
        return []
    return [
        f"entry: solving {counted(len(entry.cases()), 'case')} in "
        f"{counted(sum(work.realisations for work in works), 'realisation')} may take {seconds / 60:,.0f} core-minutes"
        f"{', mostly in the search for the leader' if entry.leader else ''}. To shorten that, use fewer lines, fees or "
        "sampling.realisations, or `sampling.years: 1`."
    ]
