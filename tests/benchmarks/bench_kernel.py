"""The payoff kernel against the direct loop, per table over the published 170 realisations."""

import numpy as np

from gridstake._games.line.payoffs import batches
from tests.benchmarks.direct import GRID, REALISATIONS, direct_loop, direct_seconds, gibbs_futures
from tests.benchmarks.measuring import Measurement, seconds


def measure(_):
    profile, rng = gibbs_futures(REALISATIONS), np.random.default_rng(1)
    differing = [one._replace(demand_mw=one.demand_mw + rng.normal(0, 5, len(one.demand_mw))) for one in profile]

    ((table,),) = batches("pro_rata", differing[:1], GRID[::100], GRID)
    expected = direct_loop(*differing[0], GRID[::100], GRID) * 8760 / len(differing[0].demand_mw)
    error = np.abs(np.array(table[2:]) - expected).max() / table.leader_generated.max()
    yield Measurement("largest difference from the direct loop", error, "of generation", at_most=1e-9)

    for name, futures in (("profile demand", profile), ("every demand different", differing)):
        direct = direct_seconds(futures[0])
        kernel = seconds(lambda futures=futures: sum(map(len, batches("pro_rata", futures, GRID, GRID)))) / REALISATIONS
        what = f"{name}, {kernel:.3f} s a table against {direct:.1f} s"
        yield Measurement(what, direct / kernel, "times faster", at_least=50)
