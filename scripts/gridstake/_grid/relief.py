"""The kernel that relieves overloads hour by hour, and runs the batteries. docs/connection.md has the rules.

A constraint limits its flow in one direction, or in two. Generators are in order of connection.
"""

from typing import NamedTuple, Self

import numpy as np

from gridstake._core.arrays import Floats, Integers
from gridstake._core.compute.kernel import kernel
from gridstake._grid.battery import charge, discharge
from gridstake._grid.rules import fractional_round_robin, lifo, pro_rata, rota

RULES = ("lifo", "pro_rata", "rota", "frr")
_LIFO, _PRO_RATA, _ROTA, _FRR = range(4)
_MOST_ROUNDS = 10_000
"""Two constraints can pass a shrinking overload back and forth for ever. What is left counts as unrelieved."""
_UNRELIEVED = 1000
"""An overload of under this many times `dust` is what rounding left of one that was relieved."""


class Fleet(NamedTuple):
    """By generator."""

    site: Integers
    capacity_mw: Floats
    battery_mw: Floats
    full_mwh: Floats
    """What its battery would deliver from full."""
    initial_mwh: Floats
    round_trip: Floats


class Limits(NamedTuple):
    effect: Floats
    """By generator and constraint."""
    own_flow: Integers
    """Each constraint's row among the flows, or -1."""
    constraint: Integers
    """This and the rest are by direction, in the order of relief."""
    sign: Floats
    limit_mw: Floats
    """By direction and month."""
    relief: Floats
    """By direction and generator: the MW that a cut of 1 MW relieves, or 0 if the generator cannot be cut for it."""


class Turns(NamedTuple):
    """What Rota and FRR work on and remember, as `_grid.rules` takes it for a single plan."""

    running: Floats
    need: Floats
    dust: Floats
    turn: Floats
    quota: Floats
    rated_mw: Floats

    @classmethod
    def first(cls, capacity_mw: Floats, dust: float) -> Self:
        """It is the first generator's turn, and quotas are full."""
        running, quota, rated_mw = (capacity_mw.reshape(-1, 1).copy() for _ in range(3))
        return cls(running, np.zeros(1), np.full(1, dust), np.zeros(1), quota, rated_mw)


class Totals(NamedTuple):
    """The first seven are by generator, and the last three by constraint."""

    generated_mwh: Floats
    curtailed_mwh: Floats
    recovered_mwh: Floats
    curtailed_earning_mwh: Floats
    """Each hour's energy times the weight of its price."""
    recovered_earning_mwh: Floats
    events: Floats
    lost_access_hours: Floats
    by_slot: Floats
    """Energy curtailed, by month and hour of day, and generator."""
    by_cause: Floats
    """The same, by constraint and generator."""
    binding_hours: Floats
    unrelieved_hours: Floats
    worst_overload_mw: Floats

    @classmethod
    def zero(cls, generators: int, constraints: int) -> Self:
        shapes = [(generators,)] * 7 + [(12 * 24, generators), (constraints, generators)] + [(constraints,)] * 3
        return cls._make(map(np.zeros, shapes))


@kernel
def walk(
    rule: int,
    fleet: Fleet,
    limits: Limits,
    turns: Turns,
    batteries: Integers,
    dust: float,
    output: Floats,
    flow_mw: Floats,
    weight: Floats,
    month: Integers,
    slot: Integers,
    drawn: Integers,
    totals: Totals,
) -> None:
    """Add each of the `drawn` hours to `totals`.

    `batteries` lists the generators that have one. An overload of no more than `dust` counts as none.
    """
    generators, constraints = limits.effect.shape
    site, capacity_mw, effect, own_flow = fleet.site, fleet.capacity_mw, limits.effect, limits.own_flow
    constraint, sign, limit_mw, relief = limits.constraint, limits.sign, limits.limit_mw, limits.relief
    offered, running, cuts = np.empty(generators), np.empty(generators), np.empty(generators)
    flow, last_bound = np.empty(constraints), np.full(constraints, -1)
    held = fleet.initial_mwh.copy()

    for step, hour in enumerate(drawn):
        now = month[hour]
        for each in range(constraints):
            flow[each] = flow_mw[own_flow[each], hour] if own_flow[each] >= 0 else 0.0
        for generator in range(generators):
            mw = capacity_mw[generator] * output[site[generator], hour]
            offered[generator] = running[generator] = mw
            totals.generated_mwh[generator] += mw
            for each in range(constraints):
                flow[each] += effect[generator, each] * mw

        overloaded = False
        for _ in range(_MOST_ROUNDS):
            changed = False
            for direction in range(len(constraint)):
                index = constraint[direction]
                overload = sign[direction] * flow[index] - limit_mw[direction, now]
                if overload <= dust:
                    continue
                overloaded = True
                totals.binding_hours[index] += last_bound[index] != step
                last_bound[index] = step
                if rule == _LIFO:
                    lifo(cuts, running, relief, direction, overload, dust)
                elif rule == _PRO_RATA:
                    pro_rata(cuts, running, relief, direction, overload)
                else:
                    _in_turn(rule, cuts, running, relief, direction, overload, turns)
                for generator in range(generators):
                    cut = cuts[generator]
                    if cut > 0:
                        changed = True
                        running[generator] -= cut
                        totals.by_cause[index, generator] += cut
                        for each in range(constraints):
                            flow[each] -= effect[generator, each] * cut
            if not changed:
                break

        if overloaded:
            _count_overloads(limits, now, flow, dust, totals)
            _count_cuts(capacity_mw, offered, running, dust, weight[hour], slot[hour], totals)
        for owner in batteries:
            power_mw, cut = fleet.battery_mw[owner], offered[owner] - running[owner]
            if cut > dust:
                full, round_trip = fleet.full_mwh[owner], fleet.round_trip[owner]
                _, held[owner] = charge(held[owner], cut, power_mw, full, round_trip)
            elif held[owner] > 0:
                room = _room(limits, now, flow, owner, capacity_mw[owner] - running[owner])
                given, held[owner] = discharge(held[owner], room, power_mw)
                totals.recovered_mwh[owner] += given
                totals.recovered_earning_mwh[owner] += given * weight[hour]
                for each in range(constraints):
                    flow[each] += effect[owner, each] * given


@kernel
def _in_turn(
    rule: int, cuts: Floats, running: Floats, relief: Floats, direction: int, overload: float, turns: Turns
) -> None:
    """Rota and FRR, for which every `relief` is 1 or 0."""
    left, theirs = turns.running, 0.0
    for generator in range(len(cuts)):
        left[generator, 0] = cuts[generator] = running[generator] * relief[direction, generator]
        theirs += cuts[generator]
    turns.need[0] = min(overload, theirs)
    if rule == _ROTA:
        rota(left, turns.need, turns.dust, turns.turn)
    else:
        fractional_round_robin(left, turns.need, turns.dust, turns.quota, turns.rated_mw)
    for generator in range(len(cuts)):
        cuts[generator] -= left[generator, 0]


@kernel
def _count_overloads(limits: Limits, month: int, flow: Floats, dust: float, totals: Totals) -> None:
    for direction, index in enumerate(limits.constraint):
        overload = limits.sign[direction] * flow[index] - limits.limit_mw[direction, month]
        if overload > _UNRELIEVED * dust:
            totals.unrelieved_hours[index] += 1
            totals.worst_overload_mw[index] = max(totals.worst_overload_mw[index], overload)


@kernel
def _count_cuts(
    capacity_mw: Floats, offered: Floats, running: Floats, dust: float, weight: float, slot: int, totals: Totals
) -> None:
    for generator in range(len(offered)):
        cut = offered[generator] - running[generator]
        totals.curtailed_mwh[generator] += cut
        totals.curtailed_earning_mwh[generator] += cut * weight
        totals.by_slot[slot, generator] += cut
        if cut > dust:
            totals.events[generator] += 1
            totals.lost_access_hours[generator] += 1 - running[generator] / capacity_mw[generator]


@kernel
def _room(limits: Limits, month: int, flow: Floats, generator: int, room_mw: float) -> float:
    """As much of `room_mw` as a generator can add within every limit that it adds flow to."""
    for direction, index in enumerate(limits.constraint):
        sign = limits.sign[direction]
        effect = sign * limits.effect[generator, index]
        if effect > 0:
            room_mw = min(room_mw, (limits.limit_mw[direction, month] - sign * flow[index]) / effect)
    return max(room_mw, 0.0)
