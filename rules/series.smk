# From a user's files to the record.

from gridstake._series import tables as series_tables
from gridstake._series.jobs import SHAPING_KEYS, reading_jobs
from gridstake._series.study import CurveFile

READING_JOBS = reading_jobs(FEEDS)
SHARED_FEEDS = list(STUDY.shared_feeds())
EXAMPLES = sorted({feed.example for feed in FEEDS if feed.source.synthetic})
CURVE_FILES = [
    curve
    for curve in dict.fromkeys(feed.site_turbine.curve for feed in FEEDS if feed.wind)
    if isinstance(curve, CurveFile)
]
READ_FILES = {part: RUN.work(f"inputs/{{job}}.{part}.parquet") for part in ("hours", "rows", "facts")}
ALL_READ_FILES = {part: [path.format(job=job) for job in READING_JOBS] for part, path in READ_FILES.items()}
RECORD_TABLES = [
    series_tables.RECORD,
    series_tables.SERIES,
    series_tables.ALL_QUALITY,
    *[series_tables.QUALITY] * bool(SHARED_FEEDS),
    *[series_tables.HOURLY] * bool(STUDY.wind_pair),
    *[series_tables.POWER_CURVES, series_tables.FITS] * any(feed.wind for feed in SHARED_FEEDS),
]
job_sources = lambda w: list(dict.fromkeys(feed.source for feed in READING_JOBS[w.job]))

RUN.publish(
    "inputs",
    RECORD_TABLES,
    chunks=ALL_READ_FILES["hours"] + [RUN.path("example")] * bool(EXAMPLES),
    disk_bytes=3_000_000 * len(FEEDS),
)


rule example_data:
    """Write the synthetic series that the study asks for, wind as MIDAS files and demand as NESO's."""
    output:
        directory(RUN.path("example")),
    group:
        "inputs"
    resources:
        **needs(mb=100, seconds=2),
    params:
        parts=EXAMPLES,
    script:
        "../scripts/steps/series/example_data.py"


rule ingest:
    """Read the series of one set of files into hours."""
    input:
        example=lambda w: [RUN.path("example")] * any(source.synthetic for source in job_sources(w)),
        remembered=RUN.remembered,
    output:
        **READ_FILES,
    priority: 3
    group:
        "inputs"
    resources:
        **needs(
            mb=lambda w: reading_mb(*job_sources(w)) + 6 * len(job_sources(w)),
            seconds=lambda w: 2 + megabytes(*job_sources(w)) / 10,
        ),
    params:
        feeds=lambda w: [settings(feed, without=SHAPING_KEYS) for feed in READING_JOBS[w.job]],
        contents=lambda w: contents(*job_sources(w)),
    script:
        "../scripts/steps/series/ingest.py"


rule record:
    """Fill gaps, turn wind into output, shape demand, and check that each game's series overlap."""
    input:
        **ALL_READ_FILES,
    output:
        **RUN.paths(*RECORD_TABLES),
    priority: 3
    group:
        "inputs"
    resources:
        **needs(mb=250 + 20 * len(FEEDS), seconds=1 + 0.2 * len(FEEDS)),
    params:
        feeds=[settings(feed, without=dict.fromkeys(("wind", "solar", "demand"), {"download"})) for feed in FEEDS],
        shared=len(SHARED_FEEDS),
        uses=[settings(uses) for uses in STUDY.uses()],
        pair=STUDY.wind_pair and settings(STUDY.wind_pair.model_copy(update={"priced": False})),
        contents=lambda _: contents(*CURVE_FILES),
    script:
        "../scripts/steps/series/record.py"
