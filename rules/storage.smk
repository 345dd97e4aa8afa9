# The storage game: the followers' outcomes for each strategy of the leader, the leader's choice, and its bands.

from gridstake.sampling._parts import even_ranges, label
from gridstake.storage import _chunks as storage_chunks
from gridstake.tables import _storage as storage_tables

STORAGE = STUDY.storage
STORAGE_SIZE = storage_chunks.Size.of(STORAGE)
STORAGE_SETTINGS = settings(STORAGE, without=("currency", "strategies_per_job"))
STORAGE_CHUNKS = {sampler: storage_chunks.chunks(STORAGE, SAMPLING.count(sampler)) for sampler in SAMPLING.samplers}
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
# A sampler's files that hold any of a range of realisations.
storage_outcome_files = lambda sampler, realisations: [
    STORAGE_OUTCOME_FILE.format(sampler=sampler, chunk=name)
    for name, (held, _) in STORAGE_CHUNKS[sampler].items()
    if overlap(held, realisations)
]

RUN.publish(
    "storage",
    [storage_tables.EQUILIBRIA, storage_tables.BANDS, storage_tables.DISPATCH],
    keys=("wind", "demand", "sampling", "storage"),
    chunks=STORAGE_CHOICE_FILES
    + [path for name in SAMPLING.samplers for path in storage_outcome_files(name, range(SAMPLING.count(name)))],
    disk_bytes=STORAGE_SIZE.disk_bytes(sum(map(SAMPLING.count, SAMPLING.samplers))),
)
RUN.notices += storage_chunks.notices(STORAGE, SAMPLING)


rule clear_storage_outcomes:
    """Empty the folders of chunks that are about to be remade, so that old and new never mix."""
    input:
        lambda w: sample_files(w.sampler),
        RUN.path(POWER_CURVES),
    output:
        touch(RUN.work("cleared/storage/{sampler}")),
    log:
        RUN.log("clear_storage_outcomes/{sampler}"),
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(),
    params:
        folders=lambda w: [RUN.path(f"storage/outcomes/{w.sampler}"), RUN.work(f"storage/choices/{w.sampler}")],
        layout=lambda w: list(STORAGE_CHUNKS[w.sampler]),
        storage=STORAGE_SETTINGS,
    shell:
        "rm -rf -- {params.folders:q} 2> {log:q}"


rule storage_outcomes:
    """Simulate and solve the followers' game, for one chunk of leader capacities and realisations."""
    input:
        samples=lambda w: sample_files(w.sampler, storage_chunk(w).realisations),
        curves=RUN.path(POWER_CURVES),
        cleared=RUN.work("cleared/storage/{sampler}"),
    output:
        STORAGE_OUTCOME_FILE,
    log:
        RUN.log("storage_outcomes/{sampler}/{chunk}"),
    benchmark:
        RUN.benchmark("storage_outcomes/{sampler}/{chunk}")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(
            mb=lambda w: 150 + STORAGE_SIZE.megabytes() + hours(w.sampler) * 1e-4,
            seconds=lambda w: 10
            + len(storage_chunk(w).realisations) * STORAGE_SIZE.seconds(len(storage_chunk(w).rows), hours(w.sampler)),
        ),
    params:
        code=RUN.code("storage_outcomes"),
        storage=STORAGE_SETTINGS,
        realisations=lambda w: storage_ends(storage_chunk(w).realisations),
        rows=lambda w: storage_ends(storage_chunk(w).rows),
    script:
        "../scripts/steps/storage_outcomes.py"


rule storage_choices:
    """Make the leader's choice in some realisations, and find its energy flows and the followers' regrets."""
    input:
        outcomes=lambda w: storage_outcome_files(w.sampler, storage_part(w)),
        samples=lambda w: sample_files(w.sampler, storage_part(w)),
        curves=RUN.path(POWER_CURVES),
    output:
        STORAGE_CHOICE_FILE,
    log:
        RUN.log("storage_choices/{sampler}/{part}"),
    benchmark:
        RUN.benchmark("storage_choices/{sampler}/{part}")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(
            mb=200 + STORAGE_SIZE.alternatives() * 2e-4,
            seconds=lambda w: 5 + len(storage_part(w)) * STORAGE_SIZE.alternatives() * hours(w.sampler) * 2e-9,
        ),
    params:
        code=RUN.code("storage_choices"),
        storage=STORAGE_SETTINGS,
        realisations=lambda w: storage_ends(storage_part(w)),
    script:
        "../scripts/steps/storage_choices.py"


rule storage_equilibria:
    """Gather the equilibria, voice any doubts, and summarise them over the realisations."""
    input:
        STORAGE_CHOICE_FILES,
    output:
        equilibria=RUN.path(storage_tables.EQUILIBRIA),
        bands=RUN.path(storage_tables.BANDS),
    log:
        RUN.log("storage_equilibria"),
    benchmark:
        RUN.benchmark("storage_equilibria")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(mb=300 + STORAGE_EQUILIBRIA * 4e-3, seconds=STORAGE_EQUILIBRIA * 1e-4),
    params:
        code=RUN.code("storage_equilibria"),
        storage=STORAGE_SETTINGS,
    script:
        "../scripts/steps/storage_equilibria.py"


rule storage_dispatch:
    """Write out every hour of the base case, in the first realisation of each sampler."""
    input:
        equilibria=RUN.path(storage_tables.EQUILIBRIA),
        samples=[sample_files(sampler)[0] for sampler in SAMPLING.samplers],
        curves=RUN.path(POWER_CURVES),
    output:
        RUN.path(storage_tables.DISPATCH),
    log:
        RUN.log("storage_dispatch"),
    benchmark:
        RUN.benchmark("storage_dispatch")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(mb=100 + max(map(hours, SAMPLING.samplers)) * 1.3e-3 + STORAGE_EQUILIBRIA * 5e-4, seconds=5),
    params:
        code=RUN.code("storage_dispatch"),
        storage=STORAGE_SETTINGS,
        samplers=list(SAMPLING.samplers),
    script:
        "../scripts/steps/storage_dispatch.py"
