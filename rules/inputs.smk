# From raw files to the hourly record.

from gridstake.study._inputs import CurveFile
from gridstake.tables._inputs import FITS, HOURLY, POWER_CURVES, QUALITY

SITES = {"leader": STUDY.wind.leader, "follower": STUDY.wind.follower}
SOURCES = SITES | {"demand": STUDY.demand}
CURVES = {name: site.curve or STUDY.turbine.curve for name, site in SITES.items()}
CURVE_FILES = [curve for curve in CURVES.values() if isinstance(curve, CurveFile)]

RUN.publish(
    "inputs",
    [HOURLY, QUALITY, POWER_CURVES, FITS],
    keys=("wind", "demand", "turbine"),
    chunks=[RUN.work(f"inputs/{source}.hours.parquet") for source in SOURCES]
    + [RUN.path("example")] * any(source.synthetic for source in SOURCES.values()),
)


rule example_data:
    """Write synthetic wind and demand as MIDAS and NESO files."""
    input:
        RUN.remembered,
    output:
        directory(RUN.path("example")),
    log:
        RUN.log("example_data"),
    benchmark:
        RUN.benchmark("example_data")
    group:
        "inputs"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(mb=100, seconds=2),
    params:
        code=RUN.code("example_data"),
    script:
        "../scripts/steps/example_data.py"


rule ingest:
    """Read one source's files into hours."""
    input:
        raw=lambda w: [RUN.path("example")] if SOURCES[w.source].synthetic else files(SOURCES[w.source]),
        remembered=RUN.remembered,
    output:
        hours=RUN.work("inputs/{source}.hours.parquet"),
        rows=RUN.work("inputs/{source}.rows.parquet"),
    log:
        RUN.log("ingest/{source}"),
    benchmark:
        RUN.benchmark("ingest/{source}")
    group:
        "inputs"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(
            mb=lambda w: reading_mb(SOURCES[w.source]),
            seconds=lambda w: 2 + megabytes(SOURCES[w.source]) / 10,
        ),
    params:
        code=RUN.code("ingest"),
        source=lambda w: settings(SOURCES[w.source], without=("download", "curve", "shape", "peak_mw")),
        stamps=lambda w: stamps(SOURCES[w.source]),
    script:
        "../scripts/steps/ingest.py"


rule record:
    """Fill gaps, align the sites, and shape demand."""
    input:
        hours=[RUN.work(f"inputs/{source}.hours.parquet") for source in SOURCES],
        rows=[RUN.work(f"inputs/{source}.rows.parquet") for source in SOURCES],
    output:
        hourly=RUN.path(HOURLY),
        quality=RUN.path(QUALITY),
    log:
        RUN.log("record"),
    benchmark:
        RUN.benchmark("record")
    group:
        "inputs"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(mb=300, seconds=1),
    params:
        code=RUN.code("record"),
        max_gap_hours=STUDY.wind.max_gap_hours,
        resolution_kn=STUDY.wind.resolution_kn,
        shape=STUDY.demand.shape,
        peak_mw=STUDY.demand.peak_mw,
    script:
        "../scripts/steps/record.py"


rule power_curves:
    """Tabulate each site's output by wind speed, and fit the distributions of both."""
    input:
        hourly=RUN.path(HOURLY),
        sites=[RUN.work(f"inputs/{site}.hours.parquet") for site in SITES],
        raw=lambda _: files(*CURVE_FILES),
    output:
        curves=RUN.path(POWER_CURVES),
        fits=RUN.path(FITS),
    log:
        RUN.log("power_curves"),
    benchmark:
        RUN.benchmark("power_curves")
    priority: 1
    group:
        "inputs"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(mb=200, seconds=1),
    params:
        code=RUN.code("power_curves"),
        turbines=[settings(STUDY.turbine.model_copy(update={"curve": curve})) for curve in CURVES.values()],
        resolution_kn=STUDY.wind.resolution_kn,
        stamps=stamps(*CURVE_FILES),
    script:
        "../scripts/steps/power_curves.py"
