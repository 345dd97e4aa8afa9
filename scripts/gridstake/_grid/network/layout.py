"""Where to draw each bus: at the file's coordinates, or else so that distances follow the branches between them."""

import numpy as np
import polars as pl
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import dijkstra

from gridstake._core.arrays import Floats

_LEAST_PLACED = 0.8
"""With coordinates for fewer of the nodes than this, none is used."""
_PIVOTS, _MOST_REFINED, _REFINEMENTS = 50, 600, 150


def placed(buses: pl.DataFrame, branches: pl.DataFrame) -> tuple[pl.DataFrame, bool]:
    """The connected `buses`, each with an `x` and a `y`; and whether those are the file's own."""
    buses = buses.drop_nulls("node")
    nodes = dict(buses["bus", "node"].rows())
    ends = tuple([nodes[bus] for bus in branches[end]] for end in ("from_bus", "to_bus"))
    count = max(nodes.values()) + 1
    graph = coo_array((np.ones(branches.height), ends), (count, count)).tocsr()
    known = buses.drop_nulls(["x", "y"]).unique("node", keep="first", maintain_order=True)
    is_own = known.height >= _LEAST_PLACED * count and known.n_unique(["x", "y"]) > 1
    if is_own:
        places = np.tile(known["x", "y"].mean().row(0), (count, 1))
        places[known["node"]] = known["x", "y"].to_numpy()
        nearest = dijkstra(graph, False, known["node"], True, unweighted=True, min_only=True)[2]
        places = np.where(nearest[:, None] < 0, places, places[nearest.clip(0)])
    else:
        places = _by_distance(graph)
    x, y = places[buses["node"]].T
    return buses.with_columns(x=x, y=y), is_own


def _by_distance(graph: csr_array) -> Floats:
    """Pivot MDS (Brandes and Pich, 2007), refined if small by stress majorisation (Gansner and others, 2005)."""
    count = graph.shape[0]
    pivots = np.arange(count) if count <= _MOST_REFINED else np.linspace(0, count - 1, _PIVOTS).astype(int)
    hops = dijkstra(graph, False, pivots, unweighted=True).T
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 2  # Parts with slacks of their own lie side by side.
    centred = hops**2 - (hops**2).mean(axis=0)
    left, sizes, _ = np.linalg.svd(centred - centred.mean(axis=1, keepdims=True), full_matrices=False)
    places = np.zeros((count, 2))
    places[:, : min(2, count)] = (left * np.sqrt(sizes))[:, :2]
    # Spurs from one bus start on top of each other.
    places += np.random.default_rng(0).normal(scale=0.01 * np.ptp(places), size=places.shape)
    if 1 < count <= _MOST_REFINED:
        weight = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
        inverse = np.linalg.pinv(np.diag(weight.sum(axis=1)) - weight, hermitian=True)
        for _ in range(_REFINEMENTS):
            x, y = places.T
            pull = weight * hops / np.hypot(x[:, None] - x, y[:, None] - y).clip(1e-9)
            places = inverse @ (pull.sum(axis=1, keepdims=True) * places - pull @ places)
    return places
