"""Whole runs, cold: no results and no compiled kernels."""

import os
import subprocess
import sys
from collections import Counter
from functools import partial

import yaml

from tests.benchmarks.direct import REALISATIONS, direct_seconds, gibbs_realisations
from tests.benchmarks.measuring import Measurement, job_costs, seconds
from tests.workflow.running import GRIDSTAKE, ROOT, write_study

RELEASE = "27c5387"


def cold(folder, study, command=(GRIDSTAKE,), **environment):
    folder.mkdir()
    study = write_study(folder, study) if isinstance(study, dict) else study
    environment = (
        os.environ | {"NUMBA_CACHE_DIR": str(folder / "kernels"), "XDG_CACHE_HOME": str(folder / "cache")} | environment
    )
    return timed(folder, *command, "run", study, env=environment)


def timed(folder, *command, repeats=1, **options):
    return seconds(partial(subprocess.run, command, cwd=folder, check=True, capture_output=True, **options), repeats)


def by_rule(results, core_seconds):
    spent = Counter()
    for rule, taken, _, _ in job_costs(results):
        spent[rule] += taken
    for rule, taken in spent.most_common():
        yield Measurement(f"  {rule}", taken, "core-seconds")
    yield Measurement("  starting jobs, Snakemake, and idle cores", core_seconds - spent.total(), "core-seconds")


def measure_full(scratch):
    (hours,), cores = gibbs_realisations(1), os.cpu_count()
    before = direct_seconds(hours, cores)
    whole = cold(scratch / "full", "line-full")
    direct = (before + direct_seconds(hours, cores)) / 2 * REALISATIONS / cores
    what = f"line-full, {whole:.0f} s against {direct:.0f} s for the direct loop alone on {cores} cores"
    yield Measurement(what, direct / whole, "times faster", at_least=25)

    results = scratch / "full" / "results" / "line-full"
    yield from by_rule(results, whole * cores)
    yield Measurement("largest job", max(peak for _, _, peak, _ in job_costs(results)), "MB", at_most=1000)
    payoffs = sum(path.stat().st_size for path in results.glob("line/payoffs/**/*.parquet"))
    yield Measurement("payoffs on disk", payoffs / 1e9, "GB", at_most=2.5)

    study = yaml.safe_load((ROOT / "config" / "line-full.yaml").read_text()) | {"line": {"refine": True}}
    refined = cold(scratch / "full-refined", study)
    yield Measurement(f"line-full with refine, {refined:.0f} s", refined / whole, "times as long", at_most=4 / 3)


def measure_example(scratch):
    """The release had no `refine`, so the same work is its own example."""
    release = scratch / "release"
    release.mkdir()
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", release], input=archive, check=True)
    # Snakemake imports every installed logger plugin. The release does not use today's, but must let it load.
    (release / "scripts" / "gridstake" / "_workflow").mkdir()
    (release / "scripts" / "gridstake" / "_workflow" / "terminal.py").write_text('EVENT = ""')
    subprocess.run([sys.executable, "-m", "compileall", "-q", release / "scripts" / "gridstake"], check=True)
    study = yaml.safe_load((release / "config" / "config.yaml").read_text())
    old_command = sys.executable, "-c", "from gridstake.cli._app import main; main()"
    runs = {
        "released": lambda folder: cold(folder, study, old_command, PYTHONPATH=str(release / "scripts")),
        "today": lambda folder: cold(folder, study),
        "refined": lambda folder: cold(folder, study | {"line": study["line"] | {"refine": True}}),
    }
    rounds = [[run(scratch / f"{name}-{turn}") for name, run in runs.items()] for turn in range(2)]
    released, today, refined = map(min, zip(*rounds, strict=True))
    what = f"the quick example, {today:.1f} s against {released:.1f} s at {RELEASE}"
    yield Measurement(what, today / released, "of the time", at_most=0.5)
    folder, results = scratch / "today-1", "results/example"
    yield from by_rule(folder / results, rounds[1][1] * os.cpu_count())
    yield Measurement(f"the same with refine, {refined:.1f} s", refined / today, "times as long", at_most=4 / 3)

    for options in ((), ("--csv",)):
        asked = timed(folder, GRIDSTAKE, "ask", results, "fee=0.33", "leader_cost=0.27", *options, repeats=3)
        yield Measurement(f"{' '.join(['ask', *options])}, {asked:.2f} s", asked / today, "of a cold run", at_most=0.1)
    yield Measurement("its report", (folder / results / "report.html").stat().st_size / 1e6, "MB", at_most=5)


def measure(scratch):
    yield from measure_example(scratch)
    yield from measure_full(scratch)
