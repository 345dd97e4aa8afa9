# gridstake: investment games on a constrained power grid. README.md says how to run it, docs/python.md how to use it
# as a module, and docs/architecture.md how a study becomes these rules.
from gridstake._workflow.batch import session

HOSTED = workflow.snakefile != workflow.main_snakefile
SCHEDULE = session.schedule(workflow, config, module=(__name__ or "gridstake") if HOSTED else None)


rule all:
    input:
        SCHEDULE.markers,
        SCHEDULE.figures,


include: "rules/common.smk"
include: "rules/stages.smk"
include: "rules/results.smk"


if not HOSTED:
    logger.info(f"Results go to {SCHEDULE.root}", extra={"results_folder": str(SCHEDULE.root.absolute())})

    onstart:
        session.start(SCHEDULE, here=not workflow.non_local_exec)

    onsuccess:
        session.end(SCHEDULE, succeeded=True)

    onerror:
        session.end(SCHEDULE, succeeded=False)
