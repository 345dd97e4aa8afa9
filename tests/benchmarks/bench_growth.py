"""Ten times the realisations, samples, grid cells and cases, one at a time, through the whole workflow."""

from tests.benchmarks.measuring import Measurement, job_costs
from tests.pipeline.running import EXAMPLE_INPUTS, run

BASE = {"realisations": 16, "samples": 25_000, "capacities": 317, "cases": 50}
TENFOLD = {"realisations": 160, "samples": 250_000, "capacities": 1002, "cases": 500}
FIXED_COST = {"example_data", "ingest", "record", "power_curves", "report", "report_libraries"}


def costs(scratch, name, realisations, samples, capacities, cases):
    line = {
        "capacity_mw": {"min": 0, "max": 500, "step": 500 / (capacities - 1)},
        "scenarios": [{"name": "fee", "fee": {"min": 0, "max": 0.8, "step": 0.8 / (cases - 1)}}],
    }
    study = {"name": name, "sampling": {"realisations": realisations, "samples": samples}, "line": line}
    jobs = job_costs(run(scratch, EXAMPLE_INPUTS | study).folder)
    working = sum(spent for rule, spent, _, _ in jobs if rule not in FIXED_COST and rule != "report_section")
    return working, max((peak / allowed, rule) for rule, _, peak, allowed in jobs)


def measure(scratch):
    base, _ = costs(scratch, "base", **BASE)
    for key, value in TENFOLD.items():
        working, (share, rule) = costs(scratch, key, **BASE | {key: value})
        what = "grid cells" if key == "capacities" else key
        yield Measurement(f"ten times the {what}, sampling and solving", working / base, "times as long", at_most=10)
        yield Measurement(f"  fullest job ({rule})", share, "of its stated memory", at_most=1)
