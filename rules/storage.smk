# The storage game: the followers' outcomes for each strategy of the leader, the leader's choice, and its bands.

from gridstake._sampling.parts import even_ranges, label, overlap
from gridstake._games.storage import jobs as storage_jobs
from gridstake._games.storage import tables as storage_tables
from gridstake._series.tables import RECORD

STORAGE = STUDY.storage
STORAGE_SIZE = storage_jobs.Size.of(STORAGE)
STORAGE_SETTINGS = settings(STORAGE, without=("currency", "strategies_per_job"))
STORAGE_CHUNKS = {sampler: storage_jobs.chunks(STORAGE, SAMPLING.count(sampler)) for sampler in SAMPLING.samplers}
STORAGE_PARTS = {
    sampler: {label(part): part for part in even_ranges(SAMPLING.count(sampler), max(8, SAMPLING.count(sampler) // 16))}
    for sampler in SAMPLING.samplers
}
STORAGE_EQUILIBRIA = STORAGE_SIZE.cases * sum(map(SAMPLING.count, SAMPLING.samplers))
STORAGE_OUTCOME_FILE = RUN.path("storage/outcomes/{sampler}/{chunk}.parquet")
STORAGE_CHOICE_FILE = RUN.work("storage/choices/{sampler}/{part}.parquet")
STORAGE_CHOICE_FILES = [
    STORAGE_CHOICE_FILE.format(sampler=sampler, part=part) for sampler, held in STORAGE_PARTS.items() for part in held
]

storage_chunk = lambda w: STORAGE_CHUNKS[w.sampler][w.chunk]
storage_part = lambda w: STORAGE_PARTS[w.sampler][w.part]
storage_ends = lambda numbers: (numbers.start, numbers.stop)
storage_record_hours = lambda: storage_jobs.record_hours(Path(RUN.record), STORAGE.uses(STUDY))
storage_hours = lambda sampler: storage_jobs.realisation_hours(SAMPLING, sampler, storage_record_hours())
# A job holds the whole record, as well as the realisation that it draws from it.
storage_hours_mb = lambda sampler: (storage_record_hours() + storage_hours(sampler)) * 3e-4
# A sampler's files that hold any of a range of realisations.
storage_outcome_files = lambda sampler, realisations: [
    STORAGE_OUTCOME_FILE.format(sampler=sampler, chunk=name)
    for name, (held, _) in STORAGE_CHUNKS[sampler].items()
    if overlap(held, realisations)
]

RUN.publish(
    "storage",
    reads=[RECORD] if STUDY.price else [],
    chunks=STORAGE_CHOICE_FILES
    + [path for name in SAMPLING.samplers for path in storage_outcome_files(name, range(SAMPLING.count(name)))],
    disk_bytes=STORAGE_SIZE.disk_bytes(sum(map(SAMPLING.count, SAMPLING.samplers))),
)
RUN.notices += storage_jobs.notices(STORAGE, STUDY)


rule clear_storage_outcomes:
    """Empty the folders of chunks that are about to be remade, so that old and new never mix."""
    input:
        RUN.record,
    output:
        touch(RUN.work("cleared/storage/{sampler}")),
    localrule: True
    resources:
        **needs(),
    params:
        folders=lambda w: [RUN.path(f"storage/outcomes/{w.sampler}"), RUN.work(f"storage/choices/{w.sampler}")],
        draw=lambda w: RUN.draw(STORAGE.pair(STUDY), w.sampler),
        layout=lambda w: list(STORAGE_CHUNKS[w.sampler]),
        storage=STORAGE_SETTINGS,
    shell:
        "rm -rf -- {params.folders:q} 2> {log:q}"


rule storage_outcomes:
    """Simulate and solve the followers' game, for one chunk of leader capacities and realisations."""
    input:
        record=RUN.record,
        cleared=RUN.work("cleared/storage/{sampler}"),
    output:
        STORAGE_OUTCOME_FILE,
    resources:
        **needs(
            mb=lambda w: 150 + STORAGE_SIZE.megabytes() + storage_hours_mb(w.sampler),
            seconds=lambda w: 10
            + len(storage_chunk(w).realisations)
            * STORAGE_SIZE.seconds(len(storage_chunk(w).rows), storage_hours(w.sampler)),
        ),
    params:
        storage=STORAGE_SETTINGS,
        draw=lambda w: RUN.draw(STORAGE.pair(STUDY), w.sampler),
        realisations=lambda w: storage_ends(storage_chunk(w).realisations),
        rows=lambda w: storage_ends(storage_chunk(w).rows),
    script:
        "../scripts/steps/storage/outcomes.py"


rule storage_choices:
    """Make the leader's choice in some realisations, and find its energy flows and the followers' regrets."""
    input:
        outcomes=lambda w: storage_outcome_files(w.sampler, storage_part(w)),
        record=RUN.record,
    output:
        STORAGE_CHOICE_FILE,
    resources:
        **needs(
            mb=lambda w: 200 + STORAGE_SIZE.alternatives() * 2e-4 + storage_hours_mb(w.sampler),
            seconds=lambda w: 5 + len(storage_part(w)) * STORAGE_SIZE.alternatives() * storage_hours(w.sampler) * 3e-9,
        ),
    params:
        storage=STORAGE_SETTINGS,
        draw=lambda w: RUN.draw(STORAGE.pair(STUDY), w.sampler),
        realisations=lambda w: storage_ends(storage_part(w)),
    script:
        "../scripts/steps/storage/choices.py"


rule storage_equilibria:
    """Gather the equilibria, voice any doubts, and summarise them over the realisations."""
    input:
        STORAGE_CHOICE_FILES,
    output:
        equilibria=RUN.path(storage_tables.EQUILIBRIA),
        bands=RUN.path(storage_tables.BANDS),
    resources:
        **needs(mb=300 + STORAGE_EQUILIBRIA * 4e-3, seconds=STORAGE_EQUILIBRIA * 1e-4),
    params:
        storage=STORAGE_SETTINGS,
    script:
        "../scripts/steps/storage/equilibria.py"


rule storage_dispatch:
    """Write out every hour of the base case, in the first realisation of each sampler."""
    input:
        equilibria=RUN.path(storage_tables.EQUILIBRIA),
        record=RUN.record,
    output:
        RUN.path(storage_tables.DISPATCH),
    resources:
        **needs(
            mb=lambda _: 100
            + STORAGE_EQUILIBRIA * 5e-4
            + max(storage_hours_mb(name) + storage_hours(name) * 2e-3 for name in SAMPLING.samplers),
            seconds=5,
        ),
    params:
        storage=STORAGE_SETTINGS,
        draws=[RUN.draw(STORAGE.pair(STUDY), sampler) for sampler in SAMPLING.samplers],
    script:
        "../scripts/steps/storage/dispatch.py"
