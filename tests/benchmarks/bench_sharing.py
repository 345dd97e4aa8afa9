"""The scan against the MPEC, and the 123-node study from end to end."""

import math

from gridstake._games.sharing.mpec import solve_mpec
from gridstake._games.sharing.scan import best, gains, revenue_curve
from tests.benchmarks.measuring import Measurement, job_costs, seconds
from tests.conftest import REAL_DATA
from tests.games.sharing.studies import EXAMPLE, feeder_of, game_of, hours_of, ieee123, illinois
from tests.workflow.running import run

COST_PER_W = 1.5


def scan(game):
    revenue = revenue_curve(game, sharing=True)
    gain = gains(revenue, game.panels.daily_cost(COST_PER_W))
    return best(gain), revenue[0] + gain.max()


def sizing(series, kept):
    """`kept` profiles of each series for the MPEC, and five of each for the scan."""
    few, many = (
        game_of(feeder_of(), hours_of(series, load=n, pv=n, price=n), "separate", cost_per_w=COST_PER_W)
        for n in (kept, 5)
    )
    solutions = []
    mpec_seconds = seconds(lambda: solutions.append(solve_mpec(few, 900)))
    scan_seconds = seconds(lambda: scan(many), repeats=5)
    panels, profit = scan(few)
    yield Measurement(f"the MPEC on {kept**3} scenarios", mpec_seconds, "s")
    yield Measurement("its size less the scan's", solutions[0].panels - panels, "panels", at_least=0, at_most=0)
    yield Measurement("its profit's distance from the scan's", abs(solutions[0].profit - profit), "a day", at_most=1e-4)
    yield Measurement(f"the scan of {many.most_panels + 1:,} counts on 125 scenarios", 1000 * scan_seconds, "ms")
    yield Measurement("that scan against the MPEC", mpec_seconds / scan_seconds, "times faster", at_least=100)


def measure(scratch):
    real = REAL_DATA.is_dir()
    series = illinois(REAL_DATA) if real else EXAMPLE
    yield from sizing(series, kept=2)

    study = {"sharing": (ieee123(REAL_DATA) if real else {}) | {"series": series, "panels": {"cost_per_w": COST_PER_W}}}
    name = "the 123-node study" if real else "the 33-node example, as the real files are absent,"
    yield Measurement(f"{name} on two cores", seconds(lambda: run(scratch, study, "--cores", "2")), "s")
    costs = job_costs(scratch / "results" / "study")
    for step in ("sharing_placement", "sharing_mpec"):
        yield Measurement(f"of which {step}", math.fsum(taken for rule, taken, *_ in costs if rule == step), "s")
    fullest = max(peak / allowed for *_, peak, allowed in costs)
    yield Measurement("the fullest job's memory", fullest, "of its allowance", at_most=1)
