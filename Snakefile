# gridstake: investment games on a constrained power grid. See README.md.


include: "rules/common.smk"


rule all:
    default_target: True
    input:
        RUN.path("report.html"),
        # Snakemake takes a missing intermediate for an unneeded one. After a crash that would pass
        # old results off as new, so every file is asked for by name.
        lambda _: RUN.results,
        RUN.remembered,


rule remember:
    """Without its records of the settings that made each file, Snakemake takes any result for current. This file
    lies among those records, so if they are lost, or are for a folder of another name, everything is remade."""
    output:
        touch(RUN.remembered),


if FEEDS:

    include: "rules/series.smk"
    include: "rules/sampling.smk"


for game in STUDY.games:

    include: f"rules/{game}.smk"


include: "rules/report.smk"


for each in workflow.rules:
    equip(each, RUN, ENVIRONMENT)

if workflow.is_main_process:
    for notice in RUN.notices:
        tell(notice)


onstart:
    or_stop(start_run)


onsuccess:
    end_run()
    print_summary(FOLDER, Path(os.environ.get("PWD", "/")))


onerror:
    end_run()
