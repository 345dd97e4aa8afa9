# From the record to realisations, checks on them, and the weather risk at each site.

from gridstake._sampling import tables as sampling_tables
from gridstake._sampling.parts import convergence_parts, parts

DIAGNOSTIC_TABLES = (sampling_tables.DIAGNOSTICS, sampling_tables.AUTOCORRELATION, sampling_tables.DISTRIBUTIONS)
SAMPLED_HOURS = sum(SAMPLING.count(sampler) * SAMPLING.hours(sampler) for sampler in SAMPLING.samplers)
SAMPLE_FILES = [
    RUN.path(f"samples/{sampler}/{stem}.parquet")
    for sampler in (SAMPLING.samplers if STUDY.wind_pair else ())
    for stem in parts(SAMPLING, sampler)
]

if STUDY.draws_pair:
    RUN.publish("sampling", DIAGNOSTIC_TABLES, chunks=SAMPLE_FILES, disk_bytes=10 * SAMPLED_HOURS * bool(SAMPLE_FILES))

    rule samples:
        """Write out some of one sampler's realisations. Games draw the same ones for themselves."""
        input:
            record=RUN.record,
        output:
            RUN.path("samples/{sampler}/{part}.parquet"),
        resources:
            **needs(mb=lambda w: 100 + SAMPLING.hours(w.sampler) * 3e-4, seconds=5),
        params:
            draw=lambda w: RUN.draw(STUDY.pair, w.sampler),
            realisations=lambda w: list(parts(SAMPLING, w.sampler)[w.part]),
        script:
            "../scripts/steps/sampling/samples.py"

    rule diagnostics:
        """Compare every sampler with the record."""
        input:
            record=RUN.record,
        output:
            **RUN.paths(*DIAGNOSTIC_TABLES),
        resources:
            **needs(mb=200 + SAMPLING.steps() * 2e-4, seconds=SAMPLED_HOURS * 5e-7),
        params:
            draws=[(RUN.draw(STUDY.pair, sampler), SAMPLING.count(sampler)) for sampler in SAMPLING.samplers],
        script:
            "../scripts/steps/sampling/diagnostics.py"


if STUDY.risk and STUDY.all_sites:
    RUN.publish("risk", sampling_tables.RISK_TABLES)

    rule risk:
        """Give each site's capacity factor a range for the years to come, and test that on the record."""
        input:
            record=RUN.record,
        output:
            **RUN.paths(*sampling_tables.RISK_TABLES),
        resources:
            **needs(mb=100, seconds=1 + 0.2 * len(FEEDS)),
        params:
            sites=as_param(list(STUDY.all_sites)),
            horizons=STUDY.horizons,
            persistence=STUDY.risk.persistence,
        script:
            "../scripts/steps/sampling/risk.py"


if STUDY.convergence:
    CHAINS = convergence_parts(STUDY.convergence)
    CHAIN_FILES = [RUN.work(f"chain_means/{part}.parquet") for part in CHAINS]
    RUN.publish("convergence", [sampling_tables.CONVERGENCE], chunks=CHAIN_FILES)

    rule chain_means:
        """Draw some of the convergence study's chains, keeping only their means."""
        input:
            RUN.path(series_tables.HOURLY),
        output:
            RUN.work("chain_means/{part}.parquet"),
        resources:
            **needs(mb=200, seconds=STUDY.convergence.steps() / len(CHAINS) * 2e-7),
        params:
            seed=STUDY.seed,
            sampling=settings(SAMPLING, without=("samplers", "realisations", "samples", "years", "block_days")),
            convergence=settings(STUDY.convergence),
            chains=lambda w: (CHAINS[w.part].start, CHAINS[w.part].stop, CHAINS[w.part].step),
        script:
            "../scripts/steps/sampling/chain_means.py"

    rule convergence:
        """Tabulate how the chains' means settle."""
        input:
            hourly=RUN.path(series_tables.HOURLY),
            means=CHAIN_FILES,
        output:
            RUN.path(sampling_tables.CONVERGENCE),
        resources:
            **needs(mb=100),
        params:
            convergence=settings(STUDY.convergence),
        script:
            "../scripts/steps/sampling/convergence.py"
