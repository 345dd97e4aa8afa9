"""What every rule has, said once: a log, a benchmark, the environment, and a fingerprint of its step's code."""

import re
from pathlib import Path
from typing import Any

from gridstake._core.fingerprint import fingerprint
from gridstake._workflow.run import Run


def equip(rule: Any, run: Run, environment: str | None) -> None:
    """Complete a rule that runs a step or a command. `environment` is the conda prefix to activate, if any.

    Snakemake's own `use rule` cannot do this: it cannot change a rule's script, nor name a log by its wildcards.
    """
    if not (rule.script or rule.shellcmd):
        return
    wildcards = dict.fromkeys(re.findall(r"\{(\w+)", str(rule.output[0])))
    stem = run.path("/".join(["logs", rule.name, *(f"{{{name}}}" for name in wildcards)]))
    rule.log_modifier = rule.benchmark_modifier = rule.output_modifier
    rule.set_log(f"{stem}.log")
    rule.conda_env = lambda _: environment
    if rule.script:
        rule.benchmark = f"{stem}.tsv"
        step = Path(str(rule.basedir), rule.script).resolve()
        rule.set_params(code=lambda _: fingerprint(step))
    if not rule.input:
        rule.input_modifier = rule.output_modifier
        rule.set_input(remembered=run.remembered)
