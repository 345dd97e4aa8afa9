"""The storage game as its description reads: one strategy and one hour at a time, and a search of everything."""

import itertools
from collections import defaultdict
from fractions import Fraction

import numpy as np

from gridstake._sampling.pair import SitePair


def weather(seed, length=48):
    """A short, gusty realisation with calms, and hours of no demand."""
    rng = np.random.default_rng(seed)
    gust = rng.random(length)
    leader, follower = ((1.4 * gust - 0.2 + rng.normal(0, 0.15, length)).clip(0, 1) for _ in range(2))
    return SitePair(leader, follower, rng.uniform(60, 150, length) * (rng.random(length) > 0.05))


def flows(hours, storage, leader_mw, line_mw, follower_mw, storage_mwh):
    """MWh a year."""
    battery, sums = storage.battery, defaultdict(float)
    floor, ceiling, power = (storage_mwh * share for share in (battery.floor, battery.ceiling, battery.mw_per_mwh))
    held = floor if battery.initial is None else battery.initial * storage_mwh
    for leader, follower, demand in zip(*(series.tolist() for series in hours), strict=True):
        held = max(held * (1 - battery.self_discharge), floor)
        supplies = {"leader": leader * leader_mw, "follower": follower * follower_mw, "storage": 0.0}
        local_need, remote_need = storage.local_share * demand, min(demand, line_mw)
        surplus = sum(supplies.values()) - local_need - remote_need
        stored = curtailed = 0.0
        if surplus > 0:
            stored = min(surplus, power, (ceiling - held) / battery.charge_efficiency)
            curtailed = surplus - stored
            held += stored * battery.charge_efficiency
        else:
            supplies["storage"] = min(-surplus, power, max(held - floor, 0) * battery.discharge_efficiency)
            held -= supplies["storage"] / battery.discharge_efficiency
        supply = sum(supplies.values())
        local = min(supply, local_need)
        remote = min(supply - local, remote_need)
        for who, output in supplies.items():
            sums[f"{who}_generated"] += output
            for use, energy in {"local": local, "remote": remote, "stored": stored, "curtailed": curtailed}.items():
                sums[f"{who}_{use}"] += energy * output / supply if supply else 0.0
        sums["other_local"] += local_need - local
        sums["other_remote"] += remote_need - remote
    return {name: total * 8760 / len(hours.demand_mw) for name, total in sums.items()}


def profits(energy, storage, case, line_mw, storage_mwh):
    """The leader's, the follower's and the battery's: Eqs. 2 to 4 of the paper."""
    price = storage.price_per_mwh
    fee, surplus_price = case["fee"] * price, case["surplus_price"] * price
    return (
        (energy["leader_local"] + energy["leader_remote"]) * price
        + (energy["follower_remote"] + energy["storage_remote"]) * fee
        + energy["leader_stored"] * surplus_price
        - energy["leader_generated"] * case["leader_cost"] * price
        - storage.line_cost_per_mw * line_mw,
        (energy["follower_local"] + energy["follower_remote"]) * price
        + energy["follower_stored"] * surplus_price
        - energy["follower_generated"] * case["follower_cost"] * price
        - energy["follower_remote"] * fee,
        (energy["storage_local"] + energy["storage_remote"]) * price
        - (energy["leader_stored"] + energy["follower_stored"]) * surplus_price
        - energy["storage_remote"] * fee
        - case["storage_cost"] * storage_mwh,
    )


def best(options, profit, tie):
    enough = max(map(profit, options)) - tie
    return next(option for option in options if profit(option) >= enough)


def crossings(one, other):
    """Every point at which two chains of segments cross, in exact arithmetic."""
    one, other = ([tuple(map(Fraction, point)) for point in chain] for chain in (one, other))
    for ((ax, ay), (bx, by)), ((cx, cy), (dx, dy)) in itertools.product(*map(itertools.pairwise, (one, other))):
        if area := (bx - ax) * (dy - cy) - (by - ay) * (dx - cx):
            t = ((cx - ax) * (dy - cy) - (cy - ay) * (dx - cx)) / area
            u = ((cx - ax) * (by - ay) - (cy - ay) * (bx - ax)) / area
            if 0 <= t <= 1 and 0 <= u <= 1:
                yield float(ax + t * (bx - ax)), float(ay + t * (by - ay))


def cournot(capacities, sizes, follower_profit, storage_profit, follower_tie, storage_tie):
    """The outcome's name and its two capacities. Profits are functions of both."""
    follower = [(best(capacities, lambda mw, s=size: follower_profit(mw, s), follower_tie), size) for size in sizes]
    storage = [(mw, best(sizes, lambda size, m=mw: storage_profit(m, size), storage_tie)) for mw in capacities]
    points = [point for point in follower if point in storage]
    name = "crossing" if not points else "unique" if len(points) == 1 else "mean"
    return name, *np.mean(points or list(crossings(follower, storage)), axis=0).tolist()


class Model:
    def __init__(self, hours, storage, capacities, lines, sizes):
        self.hours, self.storage, self.capacities, self.lines, self.sizes = hours, storage, capacities, lines, sizes
        tie = 1e-9 * storage.price_per_mwh * 8760
        self.ties = (
            tie * hours.leader.mean() * capacities[-1],
            tie * hours.follower.mean() * capacities[-1],
            tie * min(storage.battery.mw_per_mwh, 10) * sizes[-1],
        )
        self.known = {}

    def profits(self, case, *strategy):
        if strategy not in self.known:
            self.known[strategy] = flows(self.hours, self.storage, *strategy)
        return profits(self.known[strategy], self.storage, case, strategy[1], strategy[3])

    def outcome(self, case, leader_mw, line_mw):
        """One strategy of the leader, as a row of the equilibria table."""
        sizes = self.sizes if case["with_storage"] else [0.0]

        def follower(mw, size):
            return self.profits(case, leader_mw, line_mw, mw, size)[1]

        def battery(mw, size):
            return self.profits(case, leader_mw, line_mw, mw, size)[2]

        name, mw, size = cournot(self.capacities, sizes, follower, battery, *self.ties[1:])
        return {
            "leader_mw": leader_mw,
            "line_mw": line_mw,
            "follower_outcome": name,
            "follower_mw": mw,
            "storage_mwh": size,
            "leader_profit": self.profits(case, leader_mw, line_mw, mw, size)[0],
            "follower_profit": follower(mw, size),
            "storage_profit": battery(mw, size),
            "follower_regret": max(0, max(follower(other, size) for other in self.capacities) - follower(mw, size)),
            "storage_regret": max(0, max(battery(mw, other) for other in sizes) - battery(mw, size)),
        }

    def equilibrium(self, case):
        outcomes = [self.outcome(case, *strategy) for strategy in itertools.product(self.capacities, self.lines)]
        return best(outcomes, lambda outcome: outcome["leader_profit"], self.ties[0])
