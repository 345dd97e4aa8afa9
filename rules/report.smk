# Jobs draw the chapters of the report, and a last one binds them and records the run.

from importlib import metadata

from gridstake._core.fingerprint import fingerprint
from gridstake._workflow.provenance import input_files
from gridstake._workflow.registry import GAMES
from gridstake._workflow.terminal import SUMMARY

CHAPTER_FILE, FIGURES = RUN.work("chapters/{chapter}.json"), RUN.path("figures/{chapter}")
SHARED_CHAPTERS = [name for name, chapter in RUN.chapters.items() if chapter.section is None]
chapter_keys = lambda *names: [
    (name, chapter.basis, chapter.section, chapter.tables, fingerprint(chapter.source))
    for name, chapter in RUN.chapters.items()
    if name in names
]


rule report_chapter:
    """Draw one game's charts, for the page and as SVG and PNG."""
    input:
        lambda w: RUN.chapters[w.chapter].tables,
    output:
        CHAPTER_FILE,
        report(directory(FIGURES), patterns=["{figure}.svg"], category="{chapter}"),
    wildcard_constraints:
        chapter="|".join(GAMES),
    priority: 1
    group:
        "report"
    resources:
        **needs(mb=900, seconds=15),
    params:
        chapters=lambda w: chapter_keys(w.chapter),
    script:
        "../scripts/steps/report/chapter.py"


if SHARED_CHAPTERS:

    rule report_shared_chapters:
        """Draw the chapters that belong to no game. They share a job, as starting to draw takes longer than they do."""
        input:
            list(dict.fromkeys(path for name in SHARED_CHAPTERS for path in RUN.chapters[name].tables)),
        output:
            [CHAPTER_FILE.format(chapter=name) for name in SHARED_CHAPTERS],
            [
                report(directory(FIGURES.format(chapter=name)), patterns=["{figure}.svg"], category=name)
                for name in SHARED_CHAPTERS
            ],
        group:
            "report"
        resources:
            **needs(mb=900, seconds=30),
        params:
            chapters=lambda _: chapter_keys(*SHARED_CHAPTERS),
        script:
            "../scripts/steps/report/chapter.py"


rule report_libraries:
    """Bundle the chart libraries. That takes seconds the first time, so it waits for a core that is idle."""
    output:
        RUN.work("vega.js"),
    priority: -1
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
        chapters=[CHAPTER_FILE.format(chapter=name) for name in RUN.chapters],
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
