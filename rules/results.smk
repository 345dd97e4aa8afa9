# Lets a user, or a rule of a host workflow, ask for one table or the report by its path.


rule result:
    """The job before this one has made the file. This checks that, and prints the file's warnings."""
    input:
        SCHEDULE.maker,
    output:
        update(f"{SCHEDULE.root}/{{file}}"),
    log:
        f"{SCHEDULE.root}/logs/result/{{file}}.log",
    wildcard_constraints:
        file=SCHEDULE.results,
    localrule: True
    conda:
        environment
    params:
        folder=SCHEDULE.folder,
    script:
        "../scripts/result.py"


rule nudge:
    output:
        touch(SCHEDULE.nudge),
    localrule: True
