"""Each access rule, as what it does in one hour. Generators are in order of connection.

LIFO and Pro Rata fill `cuts` with each generator's share of an overload. `relief[limit]` is the MW of that overload
which a cut of 1 MW relieves: 0 for a generator that cannot be cut for it. The line and entry games fold these two rules
into their algebra, and are tested against them.

Rota and FRR remember whose turn it is, so must pass over the hours in order. To make that quick their arrays are by
generator and then by plan: a set of capacities that meets the same weather. The loop over plans is innermost and has no
jumps, so it compiles to vector instructions. They lower `running` until they have taken `need`.

An overload of no more than `dust` counts as met, so that rounding never passes a turn on or renews a quota.
"""

from gridstake._core.arrays import Floats
from gridstake._core.compute.kernel import kernel

DUST = 1e-12
"""Power below this share of the generators' capacity is rounding error."""


@kernel
def lifo(cuts: Floats, running: Floats, relief: Floats, limit: int, overload: float, dust: float) -> None:
    """The last connected goes first."""
    for generator in range(len(cuts) - 1, -1, -1):
        effect = relief[limit, generator]
        cuts[generator] = min(running[generator], overload / effect) if effect > 0 and overload > dust else 0.0
        overload -= effect * cuts[generator]


@kernel
def pro_rata(cuts: Floats, running: Floats, relief: Floats, limit: int, overload: float) -> None:
    """All who can be cut lose the same share of what they still give."""
    theirs = 0.0
    for generator in range(len(cuts)):
        theirs += relief[limit, generator] * running[generator]
    share = overload / theirs if overload < theirs else 1.0
    for generator in range(len(cuts)):
        cuts[generator] = share * running[generator] if relief[limit, generator] > 0 else 0.0


@kernel
def _taken(available: float, need: float, dust: float) -> float:
    return min(available, need) if need > dust else 0.0


@kernel
def rota(running: Floats, need: Floats, dust: Floats, turn: Floats) -> None:
    """In turn, each as far as needed. `turn` is who is next: the one after the last curtailed."""
    # The first lap starts at `turn`. Any need left after it falls on those it passed over.
    for lap in range(2):
        for generator in range(len(running)):
            for plan in range(len(need)):
                available, next_up = running[generator, plan], turn[plan]
                due = (lap == 1) | (generator >= next_up)
                cut = _taken(available if due else 0.0, need[plan], dust[plan])
                running[generator, plan] = available - cut
                need[plan] -= cut
                turn[plan] = generator + 1 if cut > 0 else next_up


@kernel
def fractional_round_robin(running: Floats, need: Floats, dust: Floats, quota: Floats, rated_mw: Floats) -> None:
    """In order, each up to its `quota`. If that is not enough, all quotas grow by the rated capacity."""
    _spend_quotas(running, need, dust, quota)
    for generator in range(len(running)):
        for plan in range(len(need)):
            quota[generator, plan] += rated_mw[generator, plan] * (need[plan] > dust[plan])
    # No output exceeds its rating, so one renewal is always enough.
    _spend_quotas(running, need, dust, quota)


@kernel
def _spend_quotas(running: Floats, need: Floats, dust: Floats, quota: Floats) -> None:
    for generator in range(len(running)):
        for plan in range(len(need)):
            cut = _taken(min(running[generator, plan], quota[generator, plan]), need[plan], dust[plan])
            running[generator, plan] -= cut
            quota[generator, plan] -= cut
            need[plan] -= cut
