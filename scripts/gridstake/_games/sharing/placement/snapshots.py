"""The states that the feeder passes through, each once, and fewer that bound them."""

import heapq

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from gridstake._core.arrays import Floats, Integers
from gridstake._games.sharing.model import Model
from gridstake._games.sharing.placement.network import Snapshots
from gridstake._games.sharing.trade import dispatch


def hourly(game: Model, panels: int) -> Snapshots:
    """A snapshot for each hour. Price matters only where it curtails, which every panel bears alike."""
    curtailed = dispatch(game, panels)["curtailed_kw"].to_numpy() / max(panels, 1)
    return Snapshots(game.load_factors, np.maximum(game.panel_kw - curtailed, 0), game.probability)


def distinct(snapshots: Snapshots) -> Snapshots:
    states, which = np.unique(np.column_stack(snapshots[:2]), axis=0, return_inverse=True)
    return Snapshots(states[:, :-1], states[:, -1], np.bincount(which, snapshots.hours).astype(float))


def pooled(snapshots: Snapshots, most: int, active: Floats, unit_kw: float) -> Snapshots:
    """About `most` snapshots on which the relaxation allows every placement that it did, and loses no more.

    For any placement the relaxed loss is convex in load and output, so by Jensen's inequality the mean of a pool
    loses no more than its members. The corners of the convex hull of total load and output stay as they are: where
    all loads follow one series, the relaxed limits hold everywhere if they hold there. `active` is each bus's share
    of the peak load, and an output of `unit_kw` from each panel counts as much as that peak.
    """
    if len(snapshots.hours) <= most:
        return snapshots
    loads, output, hours = snapshots.load_factors, snapshots.panel_kw / unit_kw, snapshots.hours
    if loads.shape[1] == 1:
        points = np.column_stack([loads, output])
    else:
        points = np.column_stack([(loads * active).sum(axis=1), output, loads * active])
    try:
        corners = ConvexHull(points[:, :2]).vertices
    except QhullError:  # The points lie on one line.
        corners = np.lexsort(points[:, :2].T)[[0, -1]]
    pools = [corners[[index]] for index in range(len(corners))]
    if len(inner := np.setdiff1d(np.arange(len(hours)), corners)):
        pools += _split(points, hours, inner, most - len(corners))
    loads, panel_kw = (
        np.array([np.average(each[pool], axis=0, weights=hours[pool]) for pool in pools]) for each in snapshots[:2]
    )
    return Snapshots(loads, panel_kw, np.array([hours[pool].sum() for pool in pools]))


def _split(points: Floats, hours: Floats, members: Integers, count: int) -> list[Integers]:
    """Halve the most scattered pool across its longer side, until there are `count`."""

    def entry(pool: Integers) -> tuple[float, int, int, Integers]:
        offsets = points[pool] - np.average(points[pool], axis=0, weights=hours[pool])
        scatter = (hours[pool, None] * offsets**2).sum(axis=0) if len(pool) > 1 else np.zeros(offsets.shape[1])
        order = np.argsort(offsets[:, scatter.argmax()], kind="stable")
        below = int((offsets[:, scatter.argmax()] < 0).sum())
        return -scatter.sum(), int(pool.min()), min(max(below, 1), len(pool) - 1), pool[order]

    heap = [entry(members)]
    while len(heap) < count and heap[0][0] < 0:
        _, _, cut, pool = heapq.heappop(heap)
        heapq.heappush(heap, entry(pool[:cut]))
        heapq.heappush(heap, entry(pool[cut:]))
    return [pool for *_, pool in heap]
