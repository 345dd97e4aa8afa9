# One job draws each section of the report, and a last one binds them and records the run.

from importlib import metadata

from gridstake._source import PACKAGE
from gridstake.workflow._terminal import SUMMARY


rule report_section:
    """Draw one section's charts, for the page and as SVG and PNG."""
    input:
        lambda w: RUN.sections[w.section].tables,
    output:
        section=RUN.work("sections/{section}.json"),
        figures=report(directory(RUN.path("figures/{section}")), patterns=["{figure}.svg"], category="{section}"),
    log:
        RUN.log("report_section/{section}"),
    benchmark:
        RUN.benchmark("report_section/{section}")
    group:
        "report"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(mb=900, seconds=15),
    params:
        code=lambda w: RUN.code("report_section", PACKAGE / "report" / f"_{w.section}.py"),
        study=lambda w: RUN.sections[w.section].study,
    script:
        "../scripts/steps/report_section.py"


rule report_libraries:
    """Bundle the chart libraries. That takes seconds, so it is done once, beside the reading of inputs."""
    input:
        RUN.remembered,
    output:
        RUN.work("vega.js"),
    log:
        RUN.log("report_libraries"),
    benchmark:
        RUN.benchmark("report_libraries")
    group:
        "report"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(seconds=3),
    params:
        code=RUN.code("report_libraries"),
        version=metadata.version("vl-convert-python"),
    script:
        "../scripts/steps/report_libraries.py"


rule report:
    """Write the page and run.json, and remove the tables that the study no longer makes."""
    input:
        sections=[RUN.work(f"sections/{section}.json") for section in RUN.sections],
        libraries=RUN.work("vega.js"),
        # Not read, only spared when the tables that the study no longer makes are removed.
        raw=RUN.results,
    output:
        page=RUN.path("report.html"),
        record=RUN.path("run.json"),
        summary=RUN.path(SUMMARY),
    log:
        RUN.log("report"),
    benchmark:
        RUN.benchmark("report")
    group:
        "report"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(mb=300, seconds=5),
    params:
        code=RUN.code("report"),
        study=as_param(STUDY.resolved()),
    script:
        "../scripts/steps/report.py"
