# The line game: payoffs, best responses, equilibria, and the decisions drawn from them.

from gridstake._games.line.jobs import BATCH, chunks, cost_notice, disk_bytes, job_cells, payoff_seconds
from gridstake._core.sections import cases, values
from gridstake._games.line import tables as line_tables

LINE = STUDY.line
LINE_MW = values(LINE.capacity_mw)
LINE_CASES = len(cases(LINE.scenarios))
LINE_VARIANTS = [(sampler, access_rule) for sampler in SAMPLING.samplers for access_rule in LINE.access_rules]
LINE_CHUNKS = {
    (sampler, access_rule): chunks(
        SAMPLING.count(sampler), len(LINE_MW), job_cells(access_rule, SAMPLING.hours(sampler), LINE.cells_per_job)
    )
    for sampler, access_rule in LINE_VARIANTS
}
LINE_TABLES = sum(SAMPLING.count(sampler) for sampler, _ in LINE_VARIANTS)

PAYOFF_FILE = RUN.path("line/payoffs/{sampler}/{access_rule}/{chunk}.parquet")
SUM_FILE = RUN.work("line/sums/{sampler}/{access_rule}/{chunk}.parquet")
CONTENDER_FILE = RUN.work("line/contenders/{sampler}/{access_rule}/{chunk}.parquet")
line_chunk = lambda w: LINE_CHUNKS[w.sampler, w.access_rule][w.chunk]
line_cells = lambda w: len(line_chunk(w).realisations) * len(line_chunk(w).rows) * len(LINE_MW)
line_files = lambda pattern, variants=LINE_VARIANTS: [
    pattern.format(sampler=sampler, access_rule=access_rule, chunk=chunk)
    for sampler, access_rule in variants
    for chunk in LINE_CHUNKS[sampler, access_rule]
]

RUN.publish(
    "line",
    chunks=line_files(PAYOFF_FILE) + line_files(CONTENDER_FILE),
    disk_bytes=sum(disk_bytes(SAMPLING.count(sampler), len(LINE_MW)) for sampler, _ in LINE_VARIANTS),
)
if LINE_COST := cost_notice(
    LINE.access_rules,
    len(LINE_MW),
    [(SAMPLING.count(sampler), SAMPLING.hours(sampler)) for sampler in SAMPLING.samplers],
):
    RUN.notices.append(LINE_COST)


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
        folders=lambda w: [
            str(Path(pattern.format(chunk="any", **w)).parent) for pattern in (PAYOFF_FILE, SUM_FILE, CONTENDER_FILE)
        ],
        draw=lambda w: RUN.draw(LINE.pair(STUDY), w.sampler),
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
    resources:
        **needs(
            mb=lambda w: 400 + min(BATCH, SAMPLING.count(w.sampler)) * SAMPLING.hours(w.sampler) * 1.5e-4,
            seconds=lambda w: 5 + payoff_seconds(w.access_rule, line_cells(w), SAMPLING.hours(w.sampler)),
        ),
    params:
        draw=lambda w: RUN.draw(LINE.pair(STUDY), w.sampler),
        realisations=lambda w: list(line_chunk(w).realisations),
        leader_mw=lambda w: [LINE_MW[row] for row in line_chunk(w).rows],
        follower_mw=LINE_MW,
    script:
        "../scripts/steps/line/payoffs.py"


rule line_responses:
    """Find the follower's best responses within one chunk."""
    input:
        PAYOFF_FILE,
    output:
        CONTENDER_FILE,
    priority: 1
    resources:
        **needs(mb=500 + LINE_CASES * 0.15, seconds=lambda w: line_cells(w) * (1e-7 + LINE_CASES / len(LINE_MW) * 1e-6)),
    params:
        money=settings(LINE.money()),
        capacity_mw=LINE_MW,
        realisations=lambda w: (line_chunk(w).realisations.start, line_chunk(w).realisations.stop),
        rows=lambda w: len(line_chunk(w).rows),
    script:
        "../scripts/steps/line/responses.py"


rule line_equilibria:
    """Make the leader's choice over all chunks, and summarise it over the realisations."""
    input:
        line_files(CONTENDER_FILE),
    output:
        equilibria=RUN.path(line_tables.EQUILIBRIA),
        bands=RUN.path(line_tables.BANDS),
        crossings=RUN.path(line_tables.CROSSINGS),
        fee_shares=RUN.path(line_tables.FEE_SHARES),
        fee_range=RUN.path(line_tables.FEE_RANGE),
    priority: 1
    resources:
        **needs(mb=500 + LINE_TABLES * LINE_CASES * 1.5e-3, seconds=LINE_TABLES * LINE_CASES * 1e-4),
    params:
        money=settings(LINE.money()),
        capacity_mw=LINE_MW,
        confidence=LINE.confidence,
    script:
        "../scripts/steps/line/equilibria.py"


rule line_mean_payoffs:
    """Average the payoffs over the realisations."""
    input:
        line_files(SUM_FILE),
    output:
        RUN.path(line_tables.MEAN_PAYOFFS),
    priority: 2
    resources:
        **needs(mb=100, seconds=LINE_TABLES * len(LINE_MW) ** 2 * 1e-8),
    params:
        # For each variant and chunk of leader capacities: how many realisations, and the files of their sums.
        groups=lambda _: [
            (
                SAMPLING.count(sampler),
                [
                    SUM_FILE.format(sampler=sampler, access_rule=access_rule, chunk=name)
                    for name, chunk in LINE_CHUNKS[sampler, access_rule].items()
                    if chunk.rows == rows
                ],
            )
            for sampler, access_rule in LINE_VARIANTS
            for rows in dict.fromkeys(chunk.rows for chunk in LINE_CHUNKS[sampler, access_rule].values())
        ],
    script:
        "../scripts/steps/line/mean_payoffs.py"


rule line_plans:
    """Solve the game once on mean payoffs, try that plan in every realisation, and find its yardsticks."""
    input:
        means=RUN.path(line_tables.MEAN_PAYOFFS),
        payoffs=line_files(PAYOFF_FILE),
    output:
        responses=RUN.path(line_tables.RESPONSES),
        plan_outcomes=RUN.path(line_tables.PLAN_OUTCOMES),
        plan=RUN.path(line_tables.PLAN),
        yardsticks=RUN.path(line_tables.YARDSTICKS),
    priority: 2
    resources:
        **needs(
            mb=800 + LINE_CASES * (len(LINE_MW) + LINE_TABLES) * 5e-4,
            seconds=(LINE_TABLES + LINE_CASES * len(LINE_VARIANTS)) * len(LINE_MW) ** 2 * 5e-8,
        ),
    params:
        money=settings(LINE.money()),
        capacity_mw=LINE_MW,
        variants=lambda _: [(*variant, line_files(PAYOFF_FILE, [variant])) for variant in LINE_VARIANTS],
    script:
        "../scripts/steps/line/plans.py"
