"""Whole runs against the last release, cold: no results and no compiled kernels."""

import os
import shutil
import subprocess
import sys
from functools import partial
from statistics import median

import yaml

from gridstake._core.store.parquet import Notes, read_notes, writer
from gridstake._games.line.stored import Rows, Stored
from gridstake._games.line.tables import PAYOFFS
from tests.benchmarks.direct import GRID, REALISATIONS, direct_seconds, gibbs_realisations
from tests.benchmarks.measuring import Measurement, job_costs, seconds, stage_seconds
from tests.workflow.running import GRIDSTAKE, ROOT, write_study

RELEASE = "a82833c"


def timed(folder, *command, repeats=1, **options):
    return seconds(partial(subprocess.run, command, cwd=folder, check=True, capture_output=True, **options), repeats)


def caches(folder):
    return os.environ | {"NUMBA_CACHE_DIR": str(folder / "kernels"), "XDG_CACHE_HOME": str(folder / "cache")}


def cold(folder, study, command=(GRIDSTAKE,), **environment):
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    return timed(folder, *command, "run", write_study(folder, study), env=caches(folder) | environment)


def by_turns(*runs, rounds=3):
    """The median seconds of each. They take turns, as a machine's speed drifts."""
    return [median(times) for times in zip(*([run() for run in runs] for _ in range(rounds)), strict=True)]


def released(scratch):
    """`cold`, for the release. It comes before today's code on the path, and so does its logger plugin."""
    release = scratch / "release"
    release.mkdir()
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", release], input=archive, check=True)
    subprocess.run([sys.executable, "-m", "compileall", "-q", release / "scripts"], check=True)
    command = sys.executable, "-c", "from gridstake._cli.app import main; main()"
    return partial(cold, command=command, PYTHONPATH=str(release / "scripts"))


def ready(name):
    return yaml.safe_load((ROOT / "config" / f"{name}.yaml").read_text())


def by_stage(results, core_seconds):
    spent = stage_seconds(results)
    for stage, taken in spent.most_common(8):
        yield Measurement(f"  {stage}", taken, "seconds")
    yield Measurement("  all else, with starting jobs and idle cores", core_seconds - spent.total(), "core-seconds")


def measure_example(scratch, cold_release, study):
    folder = scratch / "example"
    before, today = by_turns(partial(cold_release, scratch / "released", study), partial(cold, folder, study))
    what = f"the quick example, {today:.1f} s against {before:.1f} s at {RELEASE}"
    yield Measurement(what, today / before, "of the time", at_most=0.5)
    results = folder / "results" / study["name"]
    yield from by_stage(results, today * os.cpu_count())
    yield Measurement("its report", (results / "report.html").stat().st_size / 1e6, "MB", at_most=5)

    code = "import gridstake; gridstake.solve('study.yaml')"
    solved = timed(folder, sys.executable, "-c", code, repeats=2, env=caches(folder))
    what = f"through solve, with kernels compiled, {solved:.1f} s"
    yield Measurement(what, solved / before, f"of {RELEASE}'s time", at_most=0.1)
    for options in ((), ("--csv",)):
        asked = timed(folder, GRIDSTAKE, "ask", results, "fee=0.33", *options, repeats=2, env=caches(folder))
        yield Measurement(" ".join(["ask", *options]), asked, "seconds")


def parquet_seconds(results, scratch, tables=8):
    """On one core: some tables of payoffs are written and read back as the product does it, and scaled."""
    stored, copy = Stored(PAYOFFS.files(results), GRID), scratch / "payoffs.parquet"
    rows = [Rows("gibbs", "pro_rata", GRID, GRID).of(number, stored.table(number)) for number in range(tables)]

    def write_and_read():
        with writer(PAYOFFS, copy, Notes()) as append:
            for each in rows:
                append(each)
        read_notes(copy, verify=True)
        for number in range(tables):
            Stored([copy], GRID).table(number)

    return seconds(write_and_read, repeats=3) * REALISATIONS / tables


def measure_full(scratch, cold_release, study):
    (hours,), cores = gibbs_realisations(1), os.cpu_count()
    before, refined, whole = by_turns(
        partial(cold_release, scratch / "full", study),
        partial(cold, scratch / "full", study | {"line": study["line"] | {"refine": True}}),
        partial(cold, scratch / "full", study),
    )
    what = f"line-full, {whole:.0f} s against {before:.0f} s at {RELEASE}"
    yield Measurement(what, whole / before, "of the time", at_most=0.6)
    direct = direct_seconds(hours, cores) * REALISATIONS / cores
    what = f"  against {direct:.0f} s for the direct loop alone on {cores} cores"
    yield Measurement(what, direct / whole, "times faster", at_least=35)

    results = scratch / "full" / "results" / study["name"]
    yield from by_stage(results, whole * cores)
    yield Measurement("largest job", max(peak for _, _, peak, _ in job_costs(results)), "MB", at_most=1000)
    payoffs = sum(path.stat().st_size for path in results.glob("line/payoffs/**/*.parquet"))
    yield Measurement("payoffs on disk", payoffs / 1e9, "GB", at_most=2.5)

    floor = parquet_seconds(results, scratch) / cores
    yield Measurement(f"  against {floor:.1f} s to write and read its payoffs alone", whole / floor, "times as long")
    yield Measurement(f"line-full with refine, {refined:.0f} s", refined / whole, "times as long", at_most=4 / 3)


def measure(scratch):
    cold_release = released(scratch)
    yield from measure_example(scratch, cold_release, ready("config"))
    yield from measure_full(scratch, cold_release, ready("line-full"))
