# The line game: payoffs, best responses, equilibria, and the decisions drawn from them.

from gridstake._core.sections import cases, values
from gridstake._games.line import tables as line_tables
from gridstake._games.line.jobs import (
    BATCH,
    FEW_PAIRS,
    Work,
    chunks,
    cost_notice,
    disk_bytes,
    job_cells,
    payoff_seconds,
)
from gridstake._sampling.study import Risk
from gridstake._series.tables import RECORD

LINE = STUDY.line
LINE_PAIR = LINE.pair(STUDY)
LINE_MW = values(LINE.capacity_mw)
LINE_CASES = len(cases(LINE.scenarios))
LINE_WORK = Work.of((STUDY.all_sites[name] for name in LINE_PAIR.uses().sites), LINE_PAIR.priced, len(LINE_MW))
LINE_VARIANTS = [(sampler, access_rule) for sampler in SAMPLING.samplers for access_rule in LINE.access_rules]
LINE_CHUNKS = {
    (sampler, access_rule): chunks(
        SAMPLING.count(sampler),
        len(LINE_MW),
        job_cells(access_rule, SAMPLING.hours(sampler), LINE.cells_per_job, LINE_WORK),
        LINE_PAIR.priced,
    )
    for sampler, access_rule in LINE_VARIANTS
}

# What solving costs. It holds one realisation's table at a time and, to refine, that realisation's hours.
LINE_TABLES = sum(SAMPLING.count(sampler) for sampler, _ in LINE_VARIANTS)
LINE_TABLE_MB = 50 + len(LINE_MW) ** 2 * 1.5e-4
LINE_HOURS = LINE.refine * sum(SAMPLING.count(sampler) * SAMPLING.hours(sampler) for sampler, _ in LINE_VARIANTS)
LINE_HOURS_MB = LINE_HOURS / LINE_TABLES * 2e-3
LINE_POOLED_MB = min(LINE_HOURS, 5e6) * 2e-4
LINE_SOLVING_SECONDS = LINE_TABLES * len(LINE_MW) * (len(LINE_MW) * 8e-8 + LINE_CASES * 3e-7) + LINE_HOURS * (
    2e-7 + LINE_CASES * 4e-8
)
LINE_THREADS = 1 + min(7, int(LINE_SOLVING_SECONDS / 60))

PAYOFF_FILE = RUN.path("line/payoffs/{sampler}/{access_rule}/{chunk}.parquet")
SUM_FILE = RUN.work("line/sums/{sampler}/{access_rule}/{chunk}.parquet")
line_chunk = lambda w: LINE_CHUNKS[w.sampler, w.access_rule][w.chunk]
line_cells = lambda w: len(line_chunk(w).realisations) * len(line_chunk(w).rows) * len(LINE_MW)
line_files = lambda pattern, variants=LINE_VARIANTS: [
    pattern.format(sampler=sampler, access_rule=access_rule, chunk=chunk)
    for sampler, access_rule in variants
    for chunk in LINE_CHUNKS[sampler, access_rule]
]
line_variants = lambda _: [
    (
        *variant,
        RUN.draw(LINE_PAIR, variant[0]) if LINE.refine else None,
        line_files(PAYOFF_FILE, [variant]),
        line_files(SUM_FILE, [variant]),
    )
    for variant in LINE_VARIANTS
]
# Many jobs fill the cores by themselves. A few share them out as threads, which continuous output can use.
PAYOFF_THREADS = max(1, 4 // len(line_files(PAYOFF_FILE))) if LINE_WORK.pairs > FEW_PAIRS else 1

RUN.publish(
    "line",
    reads=[line_tables.WHAT_IF, RECORD],
    chunks=[*line_files(PAYOFF_FILE), RUN.work("line/compiled")],
    disk_bytes=sum(disk_bytes(SAMPLING.count(sampler), len(LINE_MW), LINE_PAIR.priced) for sampler, _ in LINE_VARIANTS),
)
if LINE_COST := cost_notice(
    LINE.access_rules,
    len(LINE_MW),
    [(SAMPLING.count(sampler), SAMPLING.hours(sampler)) for sampler in SAMPLING.samplers],
):
    RUN.notices.append(LINE_COST)


rule compile_line_kernels:
    """Compile while the inputs are being read, so that later jobs need not each do so. None of them waits for this."""
    output:
        touch(RUN.work("line/compiled")),
    priority: 2
    localrule: True
    resources:
        **needs(seconds=10),
    params:
        access_rules=list(LINE.access_rules),
        continuous=LINE_WORK.pairs > FEW_PAIRS,
        refine=LINE.refine,
        gibbs="gibbs" in SAMPLING.samplers,
    script:
        "../scripts/steps/line/compile.py"


rule clear_line_payoffs:
    """Empty the folders of chunks that are about to be remade, so that old and new never mix."""
    input:
        RUN.record,
    output:
        touch(RUN.work("cleared/line/{sampler}/{access_rule}")),
    priority: 2
    localrule: True
    resources:
        **needs(),
    params:
        folders=lambda w: [str(Path(pattern.format(chunk="any", **w)).parent) for pattern in (PAYOFF_FILE, SUM_FILE)],
        draw=lambda w: RUN.draw(LINE_PAIR, w.sampler),
        layout=lambda w: (list(LINE_CHUNKS[w.sampler, w.access_rule]), LINE_MW),
    shell:
        "rm -rf -- {params.folders:q} 2> {log:q}"


rule line_payoffs:
    """Tabulate energy for one chunk of leader capacities and realisations."""
    input:
        record=RUN.record,
        cleared=RUN.work("cleared/line/{sampler}/{access_rule}"),
    output:
        payoffs=PAYOFF_FILE,
        sums=SUM_FILE,
    priority: 2
    threads: PAYOFF_THREADS
    resources:
        **needs(
            mb=lambda w: 500 + min(BATCH, SAMPLING.count(w.sampler)) * SAMPLING.hours(w.sampler) * 1.5e-4,
            seconds=lambda w: 5 + payoff_seconds(w.access_rule, line_cells(w), SAMPLING.hours(w.sampler), LINE_WORK),
        ),
    params:
        draw=lambda w: RUN.draw(LINE_PAIR, w.sampler),
        realisations=lambda w: list(line_chunk(w).realisations),
        leader_mw=lambda w: [LINE_MW[row] for row in line_chunk(w).rows],
        follower_mw=LINE_MW,
    script:
        "../scripts/steps/line/payoffs.py"


rule line_equilibria:
    """Solve every case in every realisation, and summarise the equilibria."""
    input:
        record=RUN.record,
        payoffs=line_files(PAYOFF_FILE),
    output:
        **RUN.paths(*line_tables.OF_EQUILIBRIA),
    priority: 1
    threads: LINE_THREADS
    resources:
        **needs(
            mb=300 + LINE_THREADS * (LINE_TABLE_MB + LINE_HOURS_MB) + LINE_TABLES * LINE_CASES * 1.5e-3,
            seconds=LINE_SOLVING_SECONDS,
        ),
    params:
        money=settings(LINE.money()),
        capacity_mw=LINE_MW,
        variants=line_variants,
        confidence=LINE.confidence,
    script:
        "../scripts/steps/line/equilibria.py"


rule line_plans:
    """Solve the game once on mean payoffs, and find that plan's outcomes, risk and yardsticks."""
    input:
        record=RUN.record,
        payoffs=line_files(PAYOFF_FILE),
        sums=line_files(SUM_FILE),
    output:
        **RUN.paths(*line_tables.OF_PLANS),
    priority: 2
    resources:
        **needs(
            mb=400 + 2 * LINE_TABLE_MB + LINE_POOLED_MB + LINE_CASES * (len(LINE_MW) + LINE_TABLES) * 5e-4,
            seconds=LINE_SOLVING_SECONDS + (LINE_CASES + 500) * len(LINE_VARIANTS) * (len(LINE_MW) ** 2 * 2e-8 + 0.01),
        ),
    params:
        money=settings(LINE.money()),
        capacity_mw=LINE_MW,
        variants=line_variants,
        lead=list(LINE.lead(SAMPLING.samplers).values()),
        pair=settings(LINE_PAIR),
        risk=settings(STUDY.risk or Risk(), without=["years"]),
    script:
        "../scripts/steps/line/plans.py"
