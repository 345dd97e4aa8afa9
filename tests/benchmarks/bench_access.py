"""The comparison's growth with generators and hours."""

from gridstake._games.access.model.compare import compare
from gridstake._games.access.study import Access
from tests.benchmarks.measuring import Measurement, seconds
from tests.games.access.comparing import capacities, weathers
from tests.grid.plain import RULES

GENERATORS, YEARS = 100, 20


def queue(generators, years):
    """Generators of 1 to 7 MW behind a limit of half their capacity, and one realisation of their wind."""
    sizes = [{"name": index, "capacity_mw": 1 + index % 7} for index in range(generators)]
    limit_mw = sum(each["capacity_mw"] for each in sizes) / 2
    access = Access(generators=sizes, limit_mw=limit_mw, weibull={"correlation": 0.8, "years": years})
    return access, next(weathers(access, "copula", [0]))


def comparison_seconds(access, weather):
    return seconds(lambda: compare([weather], access, list(range(len(access.generators))), 1), repeats=3)


def measure(scratch):
    access, weather = queue(GENERATORS, YEARS)
    full = comparison_seconds(access, weather)
    yield Measurement(f"{GENERATORS} generators over {YEARS} years under four rules", full, "s")

    rated, hours = capacities(access), 1000
    outputs, limits = (weather.hours.output[:, :hours].T * rated).tolist(), [access.limit_mw] * hours
    plain = seconds(lambda: [list(rule(rated, outputs, limits)) for rule in RULES.values()])
    yield Measurement(
        "the same against the plain loop", plain * YEARS * 8760 / hours / full, "times faster", at_least=10
    )
    for what, quarter in (("generators", (GENERATORS // 4, YEARS)), ("hours", (GENERATORS, YEARS // 4))):
        growth = full / comparison_seconds(*queue(*quarter)) / 4
        # Linear growth is 1 and quadratic is 4. The margin is for arrays that outgrow the cache.
        yield Measurement(f"time for each generator-hour, with 4 times the {what}", growth, "times", at_most=1.5)
