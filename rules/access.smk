# A queue of generators behind constraints: from the record or Weibull draws to what each one loses.

from gridstake._games.access import drawn as access_drawn
from gridstake._games.access import jobs as access_jobs
from gridstake._games.access import tables as access_tables
from gridstake._sampling.study import Risk
from gridstake._series.study import CurveFile
from gridstake._series.tables import ALL_QUALITY, RECORD, SERIES

ACCESS = STUDY.access
ACCESS_CHUNKS = access_jobs.chunks(ACCESS, STUDY)
ACCESS_ROWS = sum(chunk.rows for chunk in ACCESS_CHUNKS.values())
ACCESS_DRAWN = {
    table.name: RUN.work(f"access/{table.name}/{{sampler}}/{{chunk}}.parquet") for table in access_drawn.drawn(ACCESS)
}
ACCESS_HOURS = RUN.paths(*[access_drawn.HOURS] * ACCESS.on_record)
ACCESS_RISK = RUN.paths(*[access_drawn.RISK] * (access_tables.RISK in access_tables.summaries(ACCESS)))
ACCESS_TURBINE = settings(STUDY.turbine, without=("curve",))
access_chunk = lambda w: ACCESS_CHUNKS[w.sampler, w.chunk]
access_files = lambda pattern: [pattern.format(sampler=sampler, chunk=chunk) for sampler, chunk in ACCESS_CHUNKS]
access_keys = lambda **unused: settings(ACCESS, without=access_jobs.MONEY_KEYS | unused)

RUN.publish(
    "access",
    reads=[access_drawn.HOURS] * ACCESS.on_record,
    chunks=sum(map(access_files, ACCESS_DRAWN.values()), [*ACCESS_HOURS.values(), *ACCESS_RISK.values()]),
    disk_bytes=30 * ACCESS_ROWS + 10 * ACCESS.has_files * len(ACCESS.generators) * access_jobs.RECORD_HOURS,
)
if ACCESS.on_record and "gibbs" in SAMPLING.samplers and (ACCESS_FAULT := access_jobs.gibbs_fault(ACCESS, STUDY)):
    ACCESS_SAMPLERS = " and ".join(access_jobs.record_samplers(ACCESS, STUDY))
    RUN.notices.append(f"access: gibbs {ACCESS_FAULT}, so the generators' weather is sampled by {ACCESS_SAMPLERS}.")
if (ACCESS_MINUTES := sum(chunk.seconds for chunk in ACCESS_CHUNKS.values()) / 60) > 10:
    RUN.notices.append(
        f"access takes about {ACCESS_MINUTES:,.0f} core-minutes. Fewer realisations, rules or designs would shorten it."
    )


if ACCESS.on_record:

    rule access_record:
        """Find the hours that the generators and constraints all have, and write out the generators' own wind."""
        input:
            **RUN.paths(RECORD, SERIES, ALL_QUALITY),
        output:
            **ACCESS_HOURS,
            **RUN.paths(*access_tables.inputs(ACCESS)),
        resources:
            **needs(mb=200, seconds=2 + 0.2 * len(FEEDS)),
        params:
            access=access_keys(weibull=True, candidate=True, rules=True),
            uses=settings(ACCESS.uses(STUDY)),
            turbine=ACCESS_TURBINE,
        script:
            "../scripts/steps/access/record.py"

    rule access_on_record:
        """Apply each rule to some realisations of the record."""
        input:
            **RUN.paths(RECORD, SERIES),
            **ACCESS_HOURS,
        output:
            **ACCESS_DRAWN,
        wildcard_constraints:
            sampler="gibbs|blocks|historic",
        resources:
            **needs(mb=lambda w: access_chunk(w).megabytes, seconds=lambda w: access_chunk(w).seconds),
        params:
            access=access_keys(weibull=True),
            draw=lambda w: as_param(RUN.sampling(w.sampler)),
            realisations=lambda w: list(access_chunk(w).realisations),
            priced=bool(STUDY.price),
            turbine=ACCESS_TURBINE,
        script:
            "../scripts/steps/access/on_record.py"


if ACCESS_RISK:

    rule access_risk:
        """Run the candidate through each whole year of the record, and give its losses a band for the years to come."""
        input:
            **ACCESS_HOURS,
            record=RUN.record,
        output:
            **ACCESS_RISK,
        resources:
            **needs(mb=200 + access_jobs.record_megabytes(ACCESS), seconds=access_jobs.risk_seconds(ACCESS)),
        params:
            access=access_keys(weibull=True, candidate={"capacity_mw", "battery_mwh", "place"}),
            risk=settings(STUDY.risk or Risk(), without=("capex",)),
            seed=STUDY.seed,
            priced=bool(STUDY.price),
        script:
            "../scripts/steps/access/risk.py"


if ACCESS.weibull:
    ACCESS_WINDS = [each.wind or (each.site and STUDY.all_sites[each.site].wind) for each in ACCESS.generators]
    ACCESS_CURVES = [(wind and wind.curve) or STUDY.turbine.curve for wind in ACCESS_WINDS]

    rule access_on_weibull:
        """Apply each rule to some realisations of Weibull wind, at every correlation."""
        input:
            **RUN.paths(*[RECORD] * bool(ACCESS.demand or ACCESS.flows)),
        output:
            **ACCESS_DRAWN,
        wildcard_constraints:
            sampler="mixture|copula",
        resources:
            **needs(mb=lambda w: access_chunk(w).megabytes, seconds=lambda w: access_chunk(w).seconds),
        params:
            access=access_keys(weibull={"methods"}, generators={"__all__": {"price_per_mwh", "wind", "site"}}),
            seed=STUDY.seed,
            turbines=lambda _: [
                settings(STUDY.turbine.model_copy(update={"curve": curve}), without=("hub_height_m", "roughness_m"))
                for curve in ACCESS_CURVES
            ],
            realisations=lambda w: list(access_chunk(w).realisations),
            contents=lambda _: contents(*(c for c in dict.fromkeys(ACCESS_CURVES) if isinstance(c, CurveFile))),
        script:
            "../scripts/steps/access/on_weibull.py"


rule access_summary:
    """Price each generator's loss, measure fairness, and summarise both over the realisations."""
    input:
        **{name: access_files(pattern) for name, pattern in ACCESS_DRAWN.items()},
        **{name: [path] for name, path in ACCESS_RISK.items()},
        record=[RUN.record] * (ACCESS.price_per_mwh is None),
    output:
        **RUN.paths(*access_tables.summaries(ACCESS)),
    resources:
        **needs(mb=300 + ACCESS_ROWS * 3e-4, seconds=ACCESS_ROWS * 2e-6),
    params:
        drawn=SAMPLING.realisations if {sampler for sampler, _ in ACCESS_CHUNKS} != {"historic"} else 0,
        access=settings(ACCESS, without=("currency",)),
    script:
        "../scripts/steps/access/summary.py"
