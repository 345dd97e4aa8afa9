"""The scan against the MPEC as in the paper's Table IV, and the 123-node study from end to end."""

import time
from dataclasses import replace

from gridstake._games.sharing.mpec import UnsolvedError, solve_mpec
from gridstake._games.sharing.scan import best, gains, revenue_curve
from tests.benchmarks.measuring import Measurement, job_costs, seconds, stage_seconds
from tests.conftest import REAL_DATA
from tests.games.sharing.studies import EXAMPLE, feeder_of, game_of, hours_of, ieee123, illinois
from tests.workflow.running import run

COST_PER_W = 1.5
MPEC_LIMIT_SECONDS = 60


def scan(game):
    revenue = revenue_curve(game, sharing=True)
    gain = gains(revenue, game.panels.daily_cost(COST_PER_W))
    return best(gain), revenue[0] + gain.max()


def sizing(series, most_kept=5):
    """As in the paper, the MPEC is not tried beyond 27 scenarios; nor is it once it has reached its limit."""
    scan_seconds, mpec_seconds = {}, {}
    for kept in range(1, most_kept + 1):
        hours, count = hours_of(series, load=kept, pv=kept, price=kept), kept**3
        game = game_of(feeder_of(), hours, "separate", cost_per_w=COST_PER_W)
        scan_seconds[count] = seconds(lambda game=game: scan(replace(game)), repeats=5)
        yield Measurement(
            f"the scan of {game.most_panels + 1:,} counts on {count} scenarios", 1000 * scan_seconds[count], "ms"
        )
        if len(mpec_seconds) < kept - 1 or kept > 3:
            continue
        started = time.perf_counter()
        try:
            solution = solve_mpec(game, MPEC_LIMIT_SECONDS)
        except UnsolvedError:
            yield Measurement("  the MPEC, unfinished after", MPEC_LIMIT_SECONDS, "s")
            continue
        mpec_seconds[count], (panels, profit) = time.perf_counter() - started, scan(game)
        yield Measurement("  the MPEC", mpec_seconds[count], "s")
        yield Measurement("  its size less the scan's", solution.panels - panels, "panels", at_least=0, at_most=0)
        yield Measurement(
            "  its profit's distance from the scan's", abs(solution.profit - profit), "a day", at_most=1e-4
        )
    ratio = mpec_seconds.get(8, MPEC_LIMIT_SECONDS) / scan_seconds[most_kept**3]
    yield Measurement(
        f"the scan on {most_kept**3} scenarios against the MPEC on 8", ratio, "times faster", at_least=100
    )


def measure(scratch):
    real = REAL_DATA.is_dir()
    series = illinois(REAL_DATA) if real else EXAMPLE
    yield from sizing(series)

    study = {"sharing": (ieee123(REAL_DATA) if real else {}) | {"series": series, "panels": {"cost_per_w": COST_PER_W}}}
    name = "the 123-node study" if real else "the 33-node example, as the real files are absent,"
    yield Measurement(f"{name} on two cores", seconds(lambda: run(scratch, study, "--cores", "2")), "s")
    costs = job_costs(scratch / "results" / "study")
    for step in ("sharing_placement", "sharing_mpec"):
        yield Measurement(f"of which {step}", stage_seconds(scratch / "results" / "study")[step], "s")
    fullest = max(peak / allowed for *_, peak, allowed in costs)
    yield Measurement("the fullest job's memory", fullest, "of its allowance", at_most=1)
