"""How realisations are shared out among files and jobs."""

import math
from typing import NamedTuple

from gridstake._sampling.study import Convergence, Sampling

_HOURS_PER_PART = 4_000_000
_STEPS_PER_JOB = 100_000_000


class Chunk(NamedTuple):
    """One job's share of a game between a leader and a follower."""

    realisations: range
    rows: range
    """Which of the leader's capacities."""


def even_ranges(count: int, most: int, multiple: int = 1) -> list[range]:
    """Cut range(count) into near-equal pieces of about `most`, each starting on a `multiple`."""
    pieces = math.ceil(count / max(most, 1))
    size = multiple * math.ceil(count / pieces / multiple)
    return [range(start, min(start + size, count)) for start in range(0, count, size)]


def overlap(these: range, those: range) -> bool:
    return these.start < those.stop and those.start < these.stop


def label(numbers: range) -> str:
    """A range as part of a file's name, with both ends included."""
    return f"{numbers[0]:05d}-{numbers[-1]:05d}"


def parts(sampling: Sampling, sampler: str) -> dict[str, range]:
    """The realisations in each of a sampler's files, by the file's stem."""
    most = _HOURS_PER_PART // max(sampling.kept(), 8760)
    return {label(part): part for part in even_ranges(sampling.count(sampler), most)}


def convergence_parts(convergence: Convergence) -> dict[str, range]:
    """The chains of each job. Jobs take every so-manyth chain, as the first few are much the longest."""
    count = max(convergence.at_realisations, *convergence.realisations)
    jobs = min(count, math.ceil(convergence.steps() / _STEPS_PER_JOB))
    return {f"{job + 1}-of-{jobs}": range(job, count, jobs) for job in range(jobs)}
