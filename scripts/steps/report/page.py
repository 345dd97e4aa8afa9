import json
from pathlib import Path

from gridstake._core.atomic import write_bytes
from gridstake._core.parquet import Notes
from gridstake._report.page import page, summary
from gridstake._workflow.folder import finish
from gridstake._workflow.provenance import provenance
from gridstake._workflow.step import Job, running
from gridstake._workflow.study import Study

snakemake: Job

with running(snakemake) as step:
    study, output = Study.model_validate_json(snakemake.params.study), snakemake.output
    chapters = [json.loads(Path(path).read_bytes()) for path in snakemake.input.chapters]
    for chapter in chapters:
        step.notes.absorb(Notes(chapter["synthetic"], chapter["warnings"]))
    run = provenance(study, step.notes, json.loads(snakemake.params.inputs))
    write_bytes(output.page, page(chapters, run, Path(snakemake.input.libraries).read_text("utf-8")).encode())
    write_bytes(output.record, json.dumps(run, indent=2, ensure_ascii=False).encode())
    write_bytes(output.summary, summary(chapters, run, Path(output.page)).encode())
    finish(Path(study.folder), snakemake.input.unread, [chapter["name"] for chapter in chapters])
