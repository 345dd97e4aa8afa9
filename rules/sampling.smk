# From the hourly record to many futures, and checks on them.

from gridstake.sampling._parts import convergence_parts
from gridstake.tables._sampling import AUTOCORRELATION, CONVERGENCE, DIAGNOSTICS, DISTRIBUTIONS

SAMPLING = STUDY.sampling
SAMPLE_FILES = {sampler: sample_files(sampler) for sampler in SAMPLING.samplers}
SAMPLED_HOURS = sum(SAMPLING.count(sampler) * hours(sampler) for sampler in SAMPLING.samplers)
# Each sampler is given only the keys that it reads, so that the others do not rerun it.
UNUSED_KEYS = {
    "gibbs": ("block_days",),
    "blocks": ("demand", "min_bin_hours"),
    "historic": tuple(type(SAMPLING).model_fields),
}

if STUDY.needs_samples:
    RUN.publish(
        "sampling",
        [DIAGNOSTICS, AUTOCORRELATION, DISTRIBUTIONS],
        keys=("wind", "demand", "sampling"),
        chunks=sum(SAMPLE_FILES.values(), []),
        disk_bytes=10 * SAMPLED_HOURS,
    )


rule clear_samples:
    """Empty a sampler's folder when its files are to be split another way, so that none is counted twice."""
    input:
        RUN.path(HOURLY),
    output:
        touch(RUN.work("cleared/samples/{sampler}")),
    log:
        RUN.log("clear_samples/{sampler}"),
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(),
    params:
        folder=lambda w: RUN.path(f"samples/{w.sampler}"),
        layout=lambda w: list(parts(SAMPLING, w.sampler)),
    shell:
        "rm -rf -- {params.folder:q} 2> {log:q}"


rule samples:
    """Draw some of one sampler's realisations."""
    input:
        hourly=RUN.path(HOURLY),
        cleared=RUN.work("cleared/samples/{sampler}"),
    output:
        RUN.path("samples/{sampler}/{part}.parquet"),
    log:
        RUN.log("samples/{sampler}/{part}"),
    benchmark:
        RUN.benchmark("samples/{sampler}/{part}")
    priority: 2
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(mb=lambda w: 100 + hours(w.sampler) * 3e-4, seconds=5),
    params:
        code=RUN.code("samples"),
        seed=lambda w: 0 if w.sampler == "historic" else STUDY.seed,
        sampling=lambda w: settings(SAMPLING, without=("samplers", "realisations", *UNUSED_KEYS[w.sampler])),
        realisations=lambda w: list(parts(SAMPLING, w.sampler)[w.part]),
    script:
        "../scripts/steps/samples.py"


rule diagnostics:
    """Compare every sampler with the record."""
    input:
        **SAMPLE_FILES,
        hourly=RUN.path(HOURLY),
    output:
        summary=RUN.path(DIAGNOSTICS),
        autocorrelation=RUN.path(AUTOCORRELATION),
        distributions=RUN.path(DISTRIBUTIONS),
    log:
        RUN.log("diagnostics"),
    benchmark:
        RUN.benchmark("diagnostics")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(mb=100 + SAMPLING.samples * 2e-4, seconds=SAMPLED_HOURS * 4e-7),
    params:
        code=RUN.code("diagnostics"),
        samplers=list(SAMPLING.samplers),
    script:
        "../scripts/steps/diagnostics.py"


if STUDY.convergence:
    CHAINS = convergence_parts(STUDY.convergence)
    CHAIN_FILES = [RUN.work(f"chain_means/{part}.parquet") for part in CHAINS]
    RUN.publish("convergence", [CONVERGENCE], keys=("wind", "demand", "sampling", "convergence"), chunks=CHAIN_FILES)

    rule chain_means:
        """Draw some of the convergence study's chains, keeping only their means."""
        input:
            RUN.path(HOURLY),
        output:
            RUN.work("chain_means/{part}.parquet"),
        log:
            RUN.log("chain_means/{part}"),
        benchmark:
            RUN.benchmark("chain_means/{part}")
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            **needs(mb=200, seconds=STUDY.convergence.steps() / len(CHAINS) * 2e-7),
        params:
            code=RUN.code("chain_means"),
            seed=STUDY.seed,
            sampling=settings(SAMPLING, without=("samplers", "realisations", "samples", "block_days")),
            convergence=settings(STUDY.convergence),
            chains=lambda w: (CHAINS[w.part].start, CHAINS[w.part].stop, CHAINS[w.part].step),
        script:
            "../scripts/steps/chain_means.py"

    rule convergence:
        """Tabulate how the chains' means settle."""
        input:
            hourly=RUN.path(HOURLY),
            means=CHAIN_FILES,
        output:
            RUN.path(CONVERGENCE),
        log:
            RUN.log("convergence"),
        benchmark:
            RUN.benchmark("convergence")
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            **needs(mb=100),
        params:
            code=RUN.code("convergence"),
            convergence=settings(STUDY.convergence),
        script:
            "../scripts/steps/convergence.py"
