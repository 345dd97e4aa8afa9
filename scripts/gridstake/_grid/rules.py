"""Each access rule, as what it does in one hour.

Arrays are by generator, in order of connection, and then by network. The networks meet the same
weather with different capacities: the line game has one for each pair of
capacities. The loop over them is innermost and has no jumps, so it compiles to vector instructions.

The games have faster forms of LIFO and Pro Rata, which remember nothing between hours. These are their definitions.

A rule lowers `running`, each generator's MW, until it has taken `need`, the excess. A need of no more
than `dust` counts as met, so that rounding never passes a turn on or renews a quota.
"""

from gridstake._core.arrays import Floats
from gridstake._core.kernel import kernel


@kernel
def _taken(available: float, need: float, dust: float) -> float:
    return min(available, need) if need > dust else 0.0


@kernel
def lifo(running: Floats, need: Floats, dust: Floats) -> None:
    """The last connected goes first."""
    for generator in range(len(running) - 1, -1, -1):
        for network in range(len(need)):
            cut = _taken(running[generator, network], need[network], dust[network])
            running[generator, network] -= cut
            need[network] -= cut


@kernel
def pro_rata(running: Floats, need: Floats, dust: Floats, supply: Floats) -> None:
    """All lose the same share of their output, which comes to `supply` in all."""
    for generator in range(len(running)):
        for network in range(len(need)):
            share = need[network] / supply[network] if need[network] > dust[network] else 0.0
            running[generator, network] *= 1 - share


@kernel
def rota(running: Floats, need: Floats, dust: Floats, turn: Floats) -> None:
    """In turn, each as far as needed. `turn` is who is next: the one after the last curtailed."""
    # The first lap starts at `turn`. Any need left after it falls on those it passed over.
    for lap in range(2):
        for generator in range(len(running)):
            for network in range(len(need)):
                available, next_up = running[generator, network], turn[network]
                due = (lap == 1) | (generator >= next_up)
                cut = _taken(available if due else 0.0, need[network], dust[network])
                running[generator, network] = available - cut
                need[network] -= cut
                turn[network] = generator + 1 if cut > 0 else next_up


@kernel
def fractional_round_robin(running: Floats, need: Floats, dust: Floats, quota: Floats, rated_mw: Floats) -> None:
    """In order, each up to its `quota`. If that is not enough, all quotas grow by the rated capacity."""
    _spend_quotas(running, need, dust, quota)
    for generator in range(len(running)):
        for network in range(len(need)):
            quota[generator, network] += rated_mw[generator, network] * (need[network] > dust[network])
    # No output exceeds its rating, so one renewal is always enough.
    _spend_quotas(running, need, dust, quota)


@kernel
def _spend_quotas(running: Floats, need: Floats, dust: Floats, quota: Floats) -> None:
    for generator in range(len(running)):
        for network in range(len(need)):
            cut = _taken(min(running[generator, network], quota[generator, network]), need[network], dust[network])
            running[generator, network] -= cut
            quota[generator, network] -= cut
            need[network] -= cut
