# The entry game: every case in each realisation and in all together, the plan, and the waste by number of rivals.

from gridstake._games.entry import jobs as entry_jobs
from gridstake._games.entry import tables as entry_tables

ENTRY = STUDY.entry
ENTRY_WORK = {sampler: entry_jobs.Work.of(ENTRY, STUDY, sampler) for sampler in SAMPLING.samplers}
ENTRY_CHUNKS = {sampler: work.chunks() for sampler, work in ENTRY_WORK.items()}
ENTRY_ROWS = ENTRY.rows() * sum(work.realisations + 1 for work in ENTRY_WORK.values())
ENTRY_FILE = {kind: RUN.work(f"entry/{kind}/{{sampler}}/{{chunk}}.parquet") for kind in ("equilibria", "lines")}
ENTRY_FILES = {
    kind: [file.format(sampler=sampler, chunk=chunk) for sampler, chunks in ENTRY_CHUNKS.items() for chunk in chunks]
    for kind, file in ENTRY_FILE.items()
}

entry_chunk = lambda w: ENTRY_CHUNKS[w.sampler][w.chunk]
entry_draw = lambda sampler: as_param({"uses": ENTRY.uses(STUDY).model_dump(), **RUN.sampling(sampler)})

RUN.publish("entry", chunks=ENTRY_FILES["equilibria"] + ENTRY_FILES["lines"], disk_bytes=150 * ENTRY_ROWS)
RUN.notices += entry_jobs.notices(ENTRY, list(ENTRY_WORK.values()))


rule entry_solve:
    """Solve some lines and fees under every rule, in some realisations or in all of them together."""
    input:
        record=RUN.record,
    output:
        **ENTRY_FILE,
    resources:
        **needs(
            mb=lambda w: ENTRY_WORK[w.sampler].megabytes(entry_chunk(w)),
            seconds=lambda w: 10 + ENTRY_WORK[w.sampler].seconds(entry_chunk(w)),
        ),
    params:
        entry=settings(ENTRY, without=("currency",)),
        draw=lambda w: entry_draw(w.sampler),
        realisations=lambda w: (entry_chunk(w).realisations.start, entry_chunk(w).realisations.stop),
        cases=lambda w: (entry_chunk(w).cases.start, entry_chunk(w).cases.stop),
        pool=lambda w: SAMPLING.count(w.sampler) if entry_tables.POOLED in entry_chunk(w).realisations else None,
    script:
        "../scripts/steps/entry/solve.py"


rule entry_gather:
    """Gather the equilibria, band them, pick each rule's line and fee, and voice any doubts."""
    input:
        **ENTRY_FILES,
        record=RUN.record,
    output:
        **RUN.paths(*(table for table in entry_tables.TABLES if table is not entry_tables.RIVALS)),
    resources:
        **needs(mb=300 + ENTRY_ROWS * 1e-3, seconds=2 + ENTRY_ROWS * 1e-5),
    params:
        entry=settings(ENTRY),
    script:
        "../scripts/steps/entry/gather.py"


rule entry_rivals:
    """Share the same projects out among more and more firms, and find what each number of them wastes."""
    input:
        **RUN.paths(entry_tables.PLAN),
        record=RUN.record,
    output:
        RUN.path(entry_tables.RIVALS),
    resources:
        **needs(
            mb=max(work.megabytes() for work in ENTRY_WORK.values()),
            seconds=10 + sum(10 * work.case_seconds(work.pooled_hours) for work in ENTRY_WORK.values()),
        ),
    params:
        entry=settings(ENTRY),
        draws=[(entry_draw(sampler), work.realisations) for sampler, work in ENTRY_WORK.items()],
    script:
        "../scripts/steps/entry/rivals.py"
