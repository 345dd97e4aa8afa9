"""How the reading of a study's series is shared out among jobs."""

import hashlib
from collections.abc import Sequence

from gridstake._series.study import Feed

_MOST_JOBS = 12
SHAPING_KEYS = {
    **dict.fromkeys(("turbine", "max_gap_hours", "resolution_kn"), True),
    "wind": {"download", "curve"},
    "solar": {"download"},
    "demand": {"download", "shape", "peak_mw"},
}
"""The keys of a feed that play no part until its files have been read."""


def reading_jobs(feeds: Sequence[Feed]) -> dict[str, list[Feed]]:
    """Series of the same files go together. A job is named by its files, so that it outlasts changes to others."""
    crowded = len({feed.source.files for feed in feeds}) > _MOST_JOBS
    jobs: dict[str, list[Feed]] = {}
    for feed in feeds:
        digest = hashlib.sha256(repr(feed.source.files).encode()).hexdigest()[:8]
        jobs.setdefault(f"part-{int(digest, 16) % _MOST_JOBS}" if crowded else digest, []).append(feed)
    return jobs
