"""Whole runs against the last release, cold: no results and no compiled kernels."""

import os
import subprocess
import sys
import time
from functools import partial

import pyarrow.parquet as pq
import yaml

from gridstake._core.store.parquet import Notes, read_notes, write
from gridstake._games.line.tables import PAYOFFS
from tests.benchmarks.direct import REALISATIONS, direct_seconds, gibbs_realisations
from tests.benchmarks.measuring import Measurement, job_costs, seconds, stage_seconds
from tests.workflow.running import GRIDSTAKE, ROOT, write_study

RELEASE = "a82833c"


def timed(folder, *command, repeats=1, **options):
    return seconds(partial(subprocess.run, command, cwd=folder, check=True, capture_output=True, **options), repeats)


def caches(folder):
    return os.environ | {"NUMBA_CACHE_DIR": str(folder / "kernels"), "XDG_CACHE_HOME": str(folder / "cache")}


def cold(folder, study, command=(GRIDSTAKE,), **environment):
    folder.mkdir()
    return timed(folder, *command, "run", write_study(folder, study), env=caches(folder) | environment)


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
    before, today = cold_release(scratch / "example-released", study), cold(folder := scratch / "example", study)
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


def parquet_seconds(results, scratch):
    """On one core: a slice of the payoffs is written and read back as the product does it, and scaled."""
    files = PAYOFFS.files(results)
    first = pq.ParquetFile(files[0], read_dictionary=["sampler", "access_rule"])
    rows, copy = first.read_row_groups(range(4)), scratch / "payoffs.parquet"
    started = time.process_time()
    write(PAYOFFS, copy, rows, Notes())
    read_notes(copy, verify=True)
    pq.read_table(copy, columns=[name for name in rows.schema.names if name.endswith("_mwh")], use_threads=False)
    return (time.process_time() - started) * sum(pq.read_metadata(file).num_rows for file in files) / len(rows)


def measure_full(scratch, cold_release, study):
    (hours,), cores = gibbs_realisations(1), os.cpu_count()
    before, whole = cold_release(scratch / "full-released", study), cold(scratch / "full", study)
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

    refined = cold(scratch / "full-refined", study | {"line": study["line"] | {"refine": True}})
    yield Measurement(f"line-full with refine, {refined:.0f} s", refined / whole, "times as long", at_most=4 / 3)


def measure(scratch):
    cold_release = released(scratch)
    yield from measure_example(scratch, cold_release, ready("config"))
    yield from measure_full(scratch, cold_release, ready("line-full"))
