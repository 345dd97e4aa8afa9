import json
from pathlib import Path

from gridstake._atomic import write_bytes
from gridstake.report._page import in_order, page, summary
from gridstake.study._study import Study
from gridstake.tables._parquet import Notes
from gridstake.workflow._folder import finish
from gridstake.workflow._provenance import provenance
from gridstake.workflow._step import Job, running

snakemake: Job

with running(snakemake) as step:
    study, output = Study.model_validate_json(snakemake.params.study), snakemake.output
    sections = in_order(json.loads(Path(path).read_bytes()) for path in snakemake.input.sections)
    for section in sections:
        step.notes.absorb(Notes(section["synthetic"], section["warnings"]))
    run = provenance(study, step.notes)
    write_bytes(output.page, page(sections, run, Path(snakemake.input.libraries).read_text("utf-8")).encode())
    write_bytes(output.record, json.dumps(run, indent=2, ensure_ascii=False).encode())
    write_bytes(output.summary, summary(sections, run, Path(output.page)).encode())
    finish(Path(study.folder), snakemake.input.raw, [section["name"] for section in sections])
