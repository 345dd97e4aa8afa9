"""Whole runs, cold: no results and no compiled kernels."""

import os
from collections import Counter

from tests.benchmarks.direct import REALISATIONS, direct_seconds, gibbs_futures
from tests.benchmarks.measuring import Measurement, job_costs, seconds
from tests.workflow.running import run


def cold(scratch, study):
    os.environ["NUMBA_CACHE_DIR"] = str(scratch / f"cache-{study}")
    try:
        return seconds(lambda: run(scratch, study))
    finally:
        del os.environ["NUMBA_CACHE_DIR"]


def measure(scratch):
    (future,), cores = gibbs_futures(1), os.cpu_count()
    before, whole, after = direct_seconds(future, cores), cold(scratch, "line-full"), direct_seconds(future, cores)
    direct = (before + after) / 2 * REALISATIONS / cores
    what = f"line-full, {whole:.0f} s against {direct:.0f} s for the direct loop alone on {cores} cores"
    yield Measurement(what, direct / whole, "times faster", at_least=15)

    results = scratch / "results" / "line-full"
    costs, by_rule = job_costs(results), Counter()
    for rule, spent, _, _ in costs:
        by_rule[rule] += spent
    for rule, spent in by_rule.most_common():
        yield Measurement(f"  {rule}", spent, "core-seconds")
    yield Measurement("  starting jobs, Snakemake, and idle cores", whole * cores - by_rule.total(), "core-seconds")
    yield Measurement("largest job", max(peak for _, _, peak, _ in costs), "MB", at_most=2000)
    payoffs = sum(path.stat().st_size for path in results.glob("line/payoffs/**/*.parquet"))
    yield Measurement("payoffs on disk", payoffs / 1e9, "GB", at_most=2.5)

    yield Measurement("the quick example", cold(scratch, "example"), "s", at_most=60)
