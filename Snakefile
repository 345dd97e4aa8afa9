# gridstake: investment games on a constrained power grid. README.md says how to run it, docs/python.md how to use it
# as a module, and docs/architecture.md how a study becomes these rules.
import sys

from gridstake._workflow.batch import session

HOSTED = workflow.snakefile != workflow.main_snakefile
SCHEDULE = session.schedule(workflow, config, module=(__name__ or "gridstake") if HOSTED else None)

# Jobs run in the environment that Snakemake runs in. If that is conda's, `--sdm conda` activates it for each job.
USES_CONDA = any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method)


def environment(wildcards):
    return sys.prefix if USES_CONDA else None


rule all:
    input:
        SCHEDULE.markers,
        SCHEDULE.figures,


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
