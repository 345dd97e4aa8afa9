# A rule for each stage of the study, such as line_payoffs, with a job for each of its chunks. Small stages of one game
# share a job, whose rule takes the game's name. Each game's solve.py has the stages and their order.

for each in SCHEDULE.rules:

    rule:
        name:
            each.name
        input:
            each.inputs,
        output:
            touch(each.marker),
        log:
            each.log(".log"),
        benchmark:
            each.log(".tsv")
        wildcard_constraints:
            job=r"\d+",
            run=r"[\w-]+",
        priority: each.priority
        conda:
            environment
        threads: each.threads
        resources:
            mem_mb=each.mem_mb,
            runtime=each.runtime,
        params:
            order=each.order,
        script:
            "../scripts/job.py"
