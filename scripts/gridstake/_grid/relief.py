"""The kernel that relieves overloads hour by hour, and runs the batteries. docs/connection.md has the rules.

A constraint limits its flow in one direction, or in two. Generators are in order of connection.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from gridstake._core.arrays import Floats, Integers
from gridstake._core.compute.kernel import inlined, kernel
from gridstake._grid.battery import catch
from gridstake._grid.rules import fractional_round_robin, lifo, pro_rata, rota
from gridstake._grid.study import Trades
from gridstake._grid.trading import Openings

RULES = ("lifo", "pro_rata", "rota", "frr")
TRADES: tuple[Trades | None, ...] = (None, "daily", "perfect")
_LIFO, _PRO_RATA, _ROTA, _FRR = range(4)
_MOST_ROUNDS = 10_000
"""Two constraints can pass a shrinking overload back and forth for ever. What is left counts as unrelieved."""
_UNRELIEVED = 1000
"""An overload of under this many times `dust` is what rounding left of one that was relieved."""


class Fleet(NamedTuple):
    """By generator."""

    site: Integers
    capacity_mw: Floats
    beside_site: Integers
    beside_mw: Floats
    export_mw: Floats
    """Output above this is cut. It is infinite where none is stated."""
    rated_mw: Floats
    """The connection's size: `export_mw`, or else both plants' MW."""
    battery_mw: Floats
    full_mwh: Floats
    """What its battery would deliver from full."""
    initial_mwh: Floats
    round_trip: Floats
    trades: Integers
    """The place in `TRADES` of how its battery is run."""


class Batteries(NamedTuple):
    """Those that one pass over the hours runs."""

    owners: Integers
    """Their generators, in order of connection."""
    planned_mw: Floats
    """For each of them that trades, what it adds to its generator's delivery in each hour."""
    watched: int
    """A later generator, whose `openings` the pass fills in; or -1."""
    openings: Openings


class Background(NamedTuple):
    """What a network's own load and plant put through its constraints, which come before any others.

    There can be thousands of them, so their flows are worked out hour by hour and never stored.
    """

    load: int = -1
    """The row among the flows that has load's share of its peak."""
    site: Integers = np.empty(0, np.int64)
    """The rows of output that its plant follows."""
    flow_mw: Floats = np.empty((2, 0))
    """A column for each constraint: its fixed flow, then that of peak load, then that of each site's plant in full."""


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
    background: Background = Background()

    def then(self, typed: "Limits") -> "Limits":
        """These, and after them some `typed` limits on the same generators."""
        later = typed._replace(constraint=typed.constraint + len(self.own_flow))
        lists = (np.concatenate(both) for both in zip(self[1:-1], later[1:-1], strict=True))
        return Limits._make([np.hstack([self.effect, typed.effect]), *lists, self.background])

    def only(self, kept: np.ndarray) -> "Limits":
        """Just the constraints for which `kept` is true."""
        directions, shares = kept[self.constraint], self.background.flow_mw
        constraint = (np.cumsum(kept) - 1)[self.constraint[directions]]
        lists = (each[directions] for each in (self.sign, self.limit_mw, self.relief))
        background = self.background._replace(flow_mw=shares[:, kept[: shares.shape[1]]].copy())
        return Limits._make([self.effect[:, kept].copy(), self.own_flow[kept], constraint, *lists, background])

    def reordered(self, generators: Sequence[int] | Integers) -> "Limits":
        """For these generators, in this order."""
        return self._replace(effect=self.effect.take(generators, axis=0), relief=self.relief.take(generators, axis=1))

    def own_flows(self, output: Floats, flow_mw: Floats) -> Floats:
        """By constraint and hour, what flows before any generator. The arguments are those of `Hours`."""
        found, (load, site, shares) = np.zeros((len(self.own_flow), output.shape[1])), self.background
        found[self.own_flow >= 0] = flow_mw[self.own_flow[self.own_flow >= 0]]
        if shares.size:
            found[: shares.shape[1]] += shares.T @ np.vstack([np.ones(output.shape[1]), flow_mw[load], output[site]])
        return found


class Turns(NamedTuple):
    """What Rota and FRR work on and remember, as `_grid.rules` takes it for a single plan."""

    running: Floats
    need: Floats
    dust: Floats
    turn: Floats
    quota: Floats
    rated_mw: Floats

    @classmethod
    def first(cls, rated_mw: Floats, dust: float) -> Self:
        """It is the first generator's turn, and quotas are full."""
        running, quota, renewal = (rated_mw.reshape(-1, 1).copy() for _ in range(3))
        return cls(running, np.zeros(1), np.full(1, dust), np.zeros(1), quota, renewal)


class Totals(NamedTuple):
    """The first nine are by generator, and the last three by constraint."""

    generated_mwh: Floats
    curtailed_mwh: Floats
    over_export_mwh: Floats
    """The part of `curtailed_mwh` that is above the generator's own `export_mw`."""
    discharged_mwh: Floats
    recovered_mwh: Floats
    """What its battery gives out, less the delivery that it holds back."""
    curtailed_earning_mwh: Floats
    """Each hour's energy times the weight of its price."""
    battery_earning_mwh: Floats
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
        shapes = [(generators,)] * 9 + [(12 * 24, generators), (constraints, generators)] + [(constraints,)] * 3
        return cls._make(map(np.zeros, shapes))


@kernel
def walk(
    rule: int,
    fleet: Fleet,
    limits: Limits,
    turns: Turns,
    batteries: Batteries,
    dust: float,
    output: Floats,
    flow_mw: Floats,
    weight: Floats,
    month: Integers,
    slot: Integers,
    drawn: Integers,
    totals: Totals,
) -> None:
    """Add each of the `drawn` hours to `totals`. An overload of no more than `dust` counts as none."""
    generators, constraints = limits.effect.shape
    effect, constraint, sign, limit_mw = limits.effect, limits.constraint, limits.sign, limits.limit_mw
    offered, running, cuts = np.empty(generators), np.empty(generators), np.empty(generators)
    flow, bound = np.empty(constraints), np.zeros(constraints)
    held, reserved = fleet.initial_mwh.copy(), np.zeros(len(constraint))

    for step, hour in enumerate(drawn):
        now, over_export = month[hour], False
        start_flows(flow, limits, output, flow_mw, hour)
        for generator in range(generators):
            mw = fleet.capacity_mw[generator] * output[fleet.site[generator], hour]
            if fleet.beside_mw[generator] > 0:
                mw += fleet.beside_mw[generator] * output[fleet.beside_site[generator], hour]
            offered[generator] = mw
            totals.generated_mwh[generator] += mw
            if mw > fleet.export_mw[generator]:
                totals.over_export_mwh[generator] += mw - fleet.export_mw[generator]
                mw, over_export = fleet.export_mw[generator], True
            running[generator] = mw
            for each in range(constraints):
                flow[each] += effect[generator, each] * mw

        overloaded = _overloaded(constraint, sign, limit_mw, now, flow, dust)
        if overloaded:
            relieve(rule, limits, now, flow, running, cuts, turns, dust, totals.by_cause, bound)
            _count_overloads(limits, now, flow, bound, dust, totals)
        if overloaded or over_export:
            _count_cuts(fleet.rated_mw, offered, running, dust, weight[hour], slot[hour], totals)

        trader, holding_back = 0, False
        for owner in batteries.owners:
            cut = offered[owner] - running[owner] if offered[owner] - running[owner] > dust else 0.0
            if fleet.trades[owner]:
                added, trader = batteries.planned_mw[trader, step], trader + 1
            else:
                room = fleet.rated_mw[owner] - running[owner]
                room = _room(limits, now, flow, reserved, owner, 1.0, room) if held[owner] > 0 and cut == 0 else 0.0
                power_mw, full, round_trip = fleet.battery_mw[owner], fleet.full_mwh[owner], fleet.round_trip[owner]
                added, held[owner] = catch(held[owner], cut, room, power_mw, full, round_trip)
            totals.recovered_mwh[owner] += added
            totals.battery_earning_mwh[owner] += added * weight[hour]
            if added > 0:
                totals.discharged_mwh[owner] += added
                for each in range(constraints):
                    flow[each] += effect[owner, each] * added
            elif added < 0:
                # The room that this frees goes to no one, but any that it takes the other way is gone.
                holding_back = True
                for direction, index in enumerate(constraint):
                    reserved[direction] += max(sign[direction] * effect[owner, index] * added, 0.0)
        if batteries.watched >= 0:
            owner = batteries.watched
            found, cut = batteries.openings, offered[owner] - running[owner]
            room = fleet.rated_mw[owner] - running[owner]
            found.delivered_mw[step], found.weight[step] = running[owner], weight[hour]
            found.cut_mw[step] = cut if cut > dust else 0.0
            found.room_mw[step] = 0.0 if cut > dust else _room(limits, now, flow, reserved, owner, 1.0, room)
            found.spare_mw[step] = _room(limits, now, flow, reserved, owner, -1.0, running[owner])
        if holding_back:
            reserved[:] = 0


@inlined
def start_flows(flow: Floats, limits: Limits, output: Floats, flow_mw: Floats, hour: int) -> None:
    """Set `flow` to what each constraint carries before any generator."""
    own_flow, background = limits.own_flow, limits.background
    for each in range(len(flow)):
        flow[each] = flow_mw[own_flow[each], hour] if own_flow[each] >= 0 else 0.0
    own_mw = background.flow_mw
    for each in range(own_mw.shape[1]):
        flow[each] += own_mw[0, each] + own_mw[1, each] * flow_mw[background.load, hour]
    for row in range(len(background.site)):
        share = output[background.site[row], hour]
        for each in range(own_mw.shape[1]):
            flow[each] += own_mw[2 + row, each] * share


@inlined
def _overloaded(constraint: Integers, sign: Floats, limit_mw: Floats, month: int, flow: Floats, dust: float) -> bool:
    found = False
    for direction in range(len(constraint)):
        found |= sign[direction] * flow[constraint[direction]] - limit_mw[direction, month] > dust
    return found


@inlined
def relieve(
    rule: int,
    limits: Limits,
    month: int,
    flow: Floats,
    running: Floats,
    cuts: Floats,
    turns: Turns,
    dust: float,
    by_cause: Floats,
    bound: Floats,
) -> None:
    """The hourly rule: lower `running`, and with it each constraint's `flow`, until no overload can be relieved.

    Each cut is added to `by_cause`, and `bound` is set to 1 for each constraint that is overloaded on the way.
    """
    effect, relief = limits.effect, limits.relief
    for _ in range(_MOST_ROUNDS):
        changed = False
        for direction in range(len(limits.constraint)):
            index = limits.constraint[direction]
            overload = limits.sign[direction] * flow[index] - limits.limit_mw[direction, month]
            if overload <= dust:
                continue
            bound[index] = 1
            if rule == _LIFO:
                lifo(cuts, running, relief, direction, overload, dust)
            elif rule == _PRO_RATA:
                pro_rata(cuts, running, relief, direction, overload)
            else:
                _in_turn(rule, cuts, running, relief, direction, overload, turns)
            for generator in range(len(running)):
                cut = cuts[generator]
                if cut > 0:
                    changed = True
                    running[generator] -= cut
                    by_cause[index, generator] += cut
                    for each in range(len(flow)):
                        flow[each] -= effect[generator, each] * cut
        if not changed:
            break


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


@inlined
def _count_overloads(limits: Limits, month: int, flow: Floats, bound: Floats, dust: float, totals: Totals) -> None:
    for direction, index in enumerate(limits.constraint):
        totals.binding_hours[index] += bound[index]
        bound[index] = 0
        overload = limits.sign[direction] * flow[index] - limits.limit_mw[direction, month]
        if overload > _UNRELIEVED * dust:
            totals.unrelieved_hours[index] += 1
            totals.worst_overload_mw[index] = max(totals.worst_overload_mw[index], overload)


@inlined
def _count_cuts(
    rated_mw: Floats, offered: Floats, running: Floats, dust: float, weight: float, slot: int, totals: Totals
) -> None:
    for generator in range(len(offered)):
        cut = offered[generator] - running[generator]
        totals.curtailed_mwh[generator] += cut
        totals.curtailed_earning_mwh[generator] += cut * weight
        totals.by_slot[slot, generator] += cut
        if cut > dust:
            totals.events[generator] += 1
            totals.lost_access_hours[generator] += 1 - running[generator] / rated_mw[generator]


@inlined
def _room(
    limits: Limits, month: int, flow: Floats, reserved: Floats, generator: int, way: float, most_mw: float
) -> float:
    """As much of `most_mw` as a generator can add within every limit; or can take away, if `way` is -1."""
    for direction, index in enumerate(limits.constraint):
        sign = limits.sign[direction]
        effect = way * sign * limits.effect[generator, index]
        if effect > 0:
            left_mw = limits.limit_mw[direction, month] - sign * flow[index] - reserved[direction]
            if left_mw < most_mw * effect:
                most_mw = left_mw / effect
    return max(most_mw, 0.0)
