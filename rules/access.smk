# The comparison of access rules: from wind files or Weibull draws to what each generator loses.

from gridstake._games.access import jobs as access_chunks
from gridstake._series.study import CurveFile
from gridstake._games.access import tables as access_tables

ACCESS = STUDY.access
ACCESS_CHUNKS = access_chunks.chunks(ACCESS, STUDY.sampling)
ACCESS_MW = [generator.capacity_mw for generator in ACCESS.generators]
ACCESS_SITES = {generator.name: generator.wind for generator in ACCESS.generators if generator.wind}
ACCESS_DEMAND = [ACCESS.demand] if ACCESS.demand else []
ACCESS_CURVES = [(generator.wind and generator.wind.curve) or STUDY.turbine.curve for generator in ACCESS.generators]
ACCESS_CURVE_FILES = [curve for curve in dict.fromkeys(ACCESS_CURVES) if isinstance(curve, CurveFile)]
ACCESS_SOURCES = [*dict.fromkeys(ACCESS_SITES.values()), *ACCESS_DEMAND, *ACCESS_CURVE_FILES]
ACCESS_ROWS = sum(chunk.rows for chunk in ACCESS_CHUNKS.values())

ACCESS_DRAWN = {
    table.name: RUN.work(f"access/{table.name}/{{sampler}}/{{chunk}}.parquet") for table in access_tables.DRAWN
}
access_chunk = lambda w: ACCESS_CHUNKS[w.sampler, w.chunk]
access_files = lambda pattern: [pattern.format(sampler=sampler, chunk=chunk) for sampler, chunk in ACCESS_CHUNKS]

RUN.publish(
    "access",
    chunks=sum(map(access_files, ACCESS_DRAWN.values()), [RUN.path(access_tables.CALENDAR)] if ACCESS.weibull else []),
    disk_bytes=30 * ACCESS_ROWS + 10 * len(ACCESS_SITES) * access_chunks.RECORD_HOURS,
)
if ACCESS.has_files and "gibbs" in STUDY.sampling.samplers:
    ACCESS_SAMPLERS = " and ".join(access_chunks.record_samplers(ACCESS, STUDY.sampling))
    RUN.notices.append(f"access: gibbs draws only two sites, so the generators' wind is sampled by {ACCESS_SAMPLERS}.")


rule access_record:
    """Read every generator's wind and the limit into the hours that all have."""
    output:
        hourly=RUN.path(access_tables.HOURLY),
        limits=RUN.path(access_tables.LIMITS),
        quality=RUN.path(access_tables.QUALITY),
    resources:
        **needs(
            mb=lambda _: reading_mb(*ACCESS_SOURCES) + len(ACCESS_SITES) * access_chunks.RECORD_HOURS * 5e-5,
            seconds=lambda _: 5 + megabytes(*ACCESS_SOURCES) / 10,
        ),
    params:
        sites=lambda _: [(name, settings(site, without=("download",))) for name, site in ACCESS_SITES.items()],
        limit_mw=ACCESS.limit_mw,
        demand=ACCESS.demand and settings(ACCESS.demand, without=("download",)),
        turbine=settings(STUDY.turbine),
        max_gap_hours=ACCESS.max_gap_hours,
        resolution_kn=ACCESS.resolution_kn,
        contents=lambda _: contents(*ACCESS_SOURCES),
    script:
        "../scripts/steps/access/record.py"


rule access_on_record:
    """Apply each rule to some realisations of the generators' own wind."""
    input:
        hourly=RUN.path(access_tables.HOURLY),
        limits=RUN.path(access_tables.LIMITS),
    output:
        **ACCESS_DRAWN,
    wildcard_constraints:
        sampler="blocks|historic",
    resources:
        **needs(mb=lambda w: access_chunk(w).megabytes, seconds=lambda w: access_chunk(w).seconds),
    params:
        seed=lambda w: 0 if w.sampler == "historic" else STUDY.seed,
        sampling=settings(STUDY.sampling, without=("samplers", "realisations", "demand", "min_bin_hours")),
        realisations=lambda w: list(access_chunk(w).realisations),
        capacity_mw=ACCESS_MW,
        rules=ACCESS.rules,
    script:
        "../scripts/steps/access/on_record.py"


if ACCESS.weibull:

    rule access_calendar:
        """List the hours that Weibull wind is drawn for, and the limit in each."""
        output:
            RUN.path(access_tables.CALENDAR),
        resources:
            **needs(mb=lambda _: reading_mb(*ACCESS_DEMAND), seconds=lambda _: 5 + megabytes(*ACCESS_DEMAND) / 10),
        params:
            limit_mw=ACCESS.limit_mw,
            demand=ACCESS.demand and settings(ACCESS.demand, without=("download",)),
            years=ACCESS.weibull.years,
            contents=lambda _: contents(*ACCESS_DEMAND),
        script:
            "../scripts/steps/access/calendar.py"

    rule access_on_weibull:
        """Apply each rule to some realisations of Weibull wind, at every correlation."""
        input:
            calendar=RUN.path(access_tables.CALENDAR),
        output:
            **ACCESS_DRAWN,
        wildcard_constraints:
            sampler="mixture|copula",
        resources:
            **needs(mb=lambda w: access_chunk(w).megabytes, seconds=lambda w: access_chunk(w).seconds),
        params:
            seed=STUDY.seed,
            weibull=settings(ACCESS.weibull, without=("methods", "years")),
            turbines=lambda _: [
                settings(STUDY.turbine.model_copy(update={"curve": curve}), without=("hub_height_m", "roughness_m"))
                for curve in ACCESS_CURVES
            ],
            realisations=lambda w: list(access_chunk(w).realisations),
            capacity_mw=ACCESS_MW,
            rules=ACCESS.rules,
            contents=lambda _: contents(*ACCESS_CURVE_FILES),
        script:
            "../scripts/steps/access/on_weibull.py"


rule access_summary:
    """Price each generator's loss, measure fairness, and summarise both over the realisations."""
    input:
        **{name: access_files(pattern) for name, pattern in ACCESS_DRAWN.items()},
    output:
        **{table.name: RUN.path(table) for table in access_tables.SUMMARIES},
    resources:
        **needs(mb=300 + ACCESS_ROWS * 3e-4, seconds=ACCESS_ROWS * 2e-6),
    params:
        drawn=STUDY.sampling.realisations if {sampler for sampler, _ in ACCESS_CHUNKS} != {"historic"} else 0,
        access=settings(ACCESS, without=("currency",)),
    script:
        "../scripts/steps/access/summary.py"
