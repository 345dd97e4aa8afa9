# One job draws each chapter of the report, and a last one binds them and records the run.

from importlib import metadata

from gridstake._core.fingerprint import fingerprint
from gridstake._workflow.provenance import input_files
from gridstake._workflow.terminal import SUMMARY


rule report_chapter:
    """Draw one chapter's charts, for the page and as SVG and PNG."""
    input:
        lambda w: RUN.chapters[w.chapter].tables,
    output:
        chapter=RUN.work("chapters/{chapter}.json"),
        figures=report(directory(RUN.path("figures/{chapter}")), patterns=["{figure}.svg"], category="{chapter}"),
    group:
        "report"
    resources:
        **needs(mb=900, seconds=15),
    params:
        chapter_code=lambda w: fingerprint(RUN.chapters[w.chapter].source),
        basis=lambda w: RUN.chapters[w.chapter].basis,
        section=lambda w: RUN.chapters[w.chapter].section,
    script:
        "../scripts/steps/report/chapter.py"


rule report_libraries:
    """Bundle the chart libraries. That takes seconds, so it is done once, beside the reading of inputs."""
    output:
        RUN.work("vega.js"),
    group:
        "report"
    resources:
        **needs(seconds=3),
    params:
        version=metadata.version("vl-convert-python"),
    script:
        "../scripts/steps/report/libraries.py"


rule report:
    """Write the page and run.json, and remove the tables that the study no longer makes."""
    input:
        chapters=[RUN.work(f"chapters/{chapter}.json") for chapter in RUN.chapters],
        libraries=RUN.work("vega.js"),
        # This job removes any table that is not among these.
        unread=RUN.results,
    output:
        page=RUN.path("report.html"),
        record=RUN.path("run.json"),
        summary=RUN.path(SUMMARY),
    group:
        "report"
    resources:
        **needs(mb=300, seconds=5),
    params:
        study=as_param(STUDY.resolved()),
        inputs=lambda _: as_param(input_files(STUDY)),
    script:
        "../scripts/steps/report/page.py"
