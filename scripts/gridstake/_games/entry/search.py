"""The best of all one investor's sizes, where its profit need not be concave: a leader's, or anyone's on a network.

Such a profit also has fine teeth, because it turns at every hour that reaches a limit, so a search that assumes one
peak stops on the wrong tooth.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from gridstake._core.arrays import Floats
from gridstake._core.ties import first_best
from gridstake._games.entry.market import Market

_FIRST_STRETCHES = 16
_MOST_STRETCHES = 32
_CAUTION = 2.0
_HALVINGS = 40
_CHECKS = 12


def best_size(profit: Callable[[float], float], max_mw: float, precision: float) -> tuple[float, float]:
    """The best size and its profit, by halving every stretch of sizes that could still hold the best.

    A stretch could if its better end is within a margin of the best so far. The margin is a multiple of the furthest
    that the latest midpoints lay from a straight line, and the search ends when it falls to `precision`.
    """
    ends = np.linspace(0, max_mw, _FIRST_STRETCHES + 1).tolist()
    known = {size: profit(size) for size in dict.fromkeys([0.0, max_mw, *ends])}
    stretches, margin = list(pairwise(ends)), 0.0
    for _ in range(_HALVINGS if max_mw else 0):
        halves, bend = [], 0.0
        for low, high in stretches:
            middle = (low + high) / 2
            known[middle] = profit(middle)
            bend = max(bend, abs(known[middle] - (known[low] + known[high]) / 2))
            halves += [(low, middle), (middle, high)]
        # A few straight stretches can be chance, so the margin shrinks no faster than a smooth peak's would.
        margin, best = max(_CAUTION * bend, margin / 4), max(known.values())
        if margin <= precision:
            break
        shortfalls = {(low, high): best - max(known[low], known[high]) for low, high in halves}
        stretches = sorted((each for each in halves if shortfalls[each] <= margin), key=shortfalls.__getitem__)
        del stretches[_MOST_STRETCHES:]
    sizes = sorted(known)
    size = sizes[first_best(np.array([known[each] for each in sizes]), precision / 1000)]
    return size, known[size]


def most_gained_by_leader(profit: Callable[[float], float], max_mw: float, size: float, held: float) -> float:
    """The most that other sizes add to the profit `held`. They span the range, and close in on `size`."""
    spread = (np.arange(_CHECKS) + 0.382) / _CHECKS * max_mw
    offsets = np.geomspace(1e-5, 0.05, _CHECKS) * (size or max_mw)
    sizes = np.unique(np.clip([*spread, *(size - offsets), *(size + offsets)], 0, max_mw))
    return max(0.0, max(map(profit, sizes.tolist())) - held)


def led(market: Market, rule: str, respond: Callable[[Floats], Floats], max_regret: float) -> tuple[Floats, float]:
    """Everyone's size when the leader commits first and the followers `respond`, and the leader's regret."""
    leader, answers = market.investors.leader, dict[float, Floats]()

    def profit(size: float) -> float:
        committed = market.investors.standing_mw
        committed[leader] = size
        answers[size] = respond(committed)
        outcome = market.outcome(rule, answers[size])
        return float(outcome.profit[leader] + outcome.fees.sum())

    most = float(market.investors.max_mw[leader])
    size, best = best_size(profit, most, max_regret / 10)
    return answers[size], most_gained_by_leader(profit, most, size, best)
