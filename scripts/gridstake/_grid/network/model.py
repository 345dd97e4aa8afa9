"""From a file's elements to the tables of a network that a power flow can solve."""

import difflib
import math
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple, Self

import numpy as np
import polars as pl
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from gridstake._core.arrays import Integers
from gridstake._core.errors import GridstakeError, counted, listing, warn
from gridstake._core.store.tables import Tables
from gridstake._grid.network.formats.elements import Branch, Elements, Injection
from gridstake._grid.network.read import read_elements
from gridstake._grid.network.study import EVERY_BRANCH, LOAD, OTHER, Network
from gridstake._grid.network.tables import MODEL, SPLITS, STUDIED

_MOST_PAIRS = 100_000_000
"""Of a branch and an outage. Each takes 8 bytes."""


class Model(NamedTuple):
    """The rows of `tables.MODEL`."""

    buses: pl.DataFrame
    branches: pl.DataFrame
    injections: pl.DataFrame

    @classmethod
    def of(cls, tables: Tables) -> Self:
        return cls._make(map(tables.read, MODEL))

    @classmethod
    def read(cls, network: Network) -> Self:
        found = read_elements(network.source)
        if not found.buses:
            raise GridstakeError(f"{found.file}: the network has no buses. Check that it is the right file.")
        buses = found.buses
        names = dict(zip(buses, _distinct([bus.name for bus in buses.values()], map(str, buses)), strict=True))
        if network.slack is not None:
            keys = {name: key for key, name in names.items()}
            check_name("network.slack", network.slack, "bus", keys)
            found.slack_degrees = {keys[network.slack]: 0.0}
        nodes, slacks = _nodes(found, names)
        rows = [
            (names[key], bus.kv, bus.x, bus.y, nodes.get(key), slacks.get(key), bus.star_point)
            for key, bus in buses.items()
        ]
        schema = {"bus": pl.String, **dict.fromkeys(("kv", "x", "y"), pl.Float64), "node": pl.Int64}
        return cls(
            pl.DataFrame(rows, schema | {"slack_degrees": pl.Float64, "star_point": pl.Boolean}, orient="row"),
            _branches(found, names, nodes, slacks, network),
            _injections(found.injections, {key: names[key] for key in nodes}, network),
        )


def check_name(key: str, name: str, what: str, names: Iterable[str]) -> None:
    """Refuse a bus or a branch that the network lacks. Such names are much alike, so several near ones are offered."""
    names = list(names)
    if name in names:
        return
    known = {each.casefold(): each for each in names}
    ending = [each for each in known if each.endswith(f" {name.casefold()}")]
    nearest = dict.fromkeys([*ending[:3], *difflib.get_close_matches(name.casefold(), known, 3, cutoff=0.5)])
    offered = "The nearest names are" if nearest else "Its names are"
    shown = listing(f"'{known[each]}'" for each in (list(nearest)[:3] or known))
    raise GridstakeError(f"{key}: the network has no {what} named '{name}'. {offered} {shown}.")


def _distinct(names: Sequence[str], numbers: Iterable[str]) -> list[str]:
    """A name that several have is followed by the number of each."""
    counts = Counter(names)
    found = [f"{name} ({number})" if counts[name] > 1 else name for name, number in zip(names, numbers, strict=True)]
    return found if len(set(found)) == len(found) else _distinct(found, map(str, range(len(found))))


def _groups(count: int, pairs: Sequence[tuple[int, int]] | Integers) -> Integers:
    """A label for each of `count` things, shared by those that `pairs` join."""
    ends = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
    return connected_components(coo_array((np.ones(ends.shape[1]), tuple(ends)), (count, count)), directed=False)[1]


def _nodes(found: Elements, names: dict[Hashable, str]) -> tuple[dict[Hashable, int], dict[Hashable, float]]:
    """The node of each bus that has a path to a slack, and the angle of each slack."""
    live = {key: at for at, key in enumerate(key for key, bus in found.buses.items() if bus.in_service)}

    def joined(pairs: Iterable[tuple[Hashable, Hashable]]) -> dict[Hashable, int]:
        groups = _groups(len(live), [(live[a], live[b]) for a, b in pairs if a in live and b in live])
        return dict(zip(live, groups.tolist(), strict=True))

    if not (slacks := {key: degrees for key, degrees in found.slack_degrees.items() if key in live}):
        raise GridstakeError(
            f"{found.file}: there is no slack bus in service, so nothing takes up what new plant puts in. "
            f"{found.slack_cure}, or name a bus in `network.slack`."
        )
    island = joined([*found.couplers, *((branch.from_bus, branch.to_bus) for branch in found.branches)])
    first = {island[key]: key for key in reversed(slacks)}
    if found.one_slack_each and (extra := [key for key in slacks if key not in first.values()]):
        warn(
            f"{found.file}: PyPSA takes only the first slack of those that branches join, so "
            f"{_quoted(names[key] for key in extra)} is an ordinary bus."
        )
        slacks = {key: slacks[key] for key in first.values()}
    if lost := {key: names[key] for key in live if island[key] not in first}:
        mw = [each.set_point_mw for each in found.injections if each.bus in lost]
        warn(
            f"{found.file}: an island with no path to a slack is left out: {_quoted(lost.values())}, with "
            f"{sum(-each for each in mw if each < 0):,.4g} MW of load and {sum(each for each in mw if each > 0):,.4g} "
            "MW of plant. To study it, connect it or give it a slack."
        )
    numbers: dict[int, int] = {}
    coupled = joined(found.couplers)
    return {key: numbers.setdefault(coupled[key], len(numbers)) for key in live if key not in lost}, slacks


def _quoted(names: Iterable[str]) -> str:
    return listing((f"'{name}'" for name in names), most=5)


def _branches(
    found: Elements,
    buses: dict[Hashable, str],
    nodes: dict[Hashable, int],
    slacks: Iterable[Hashable],
    network: Network,
) -> pl.DataFrame:
    live = [each for each in found.branches if each.from_bus in nodes and each.to_bus in nodes]
    names = _distinct([each.name for each in live], (each.element for each in live))
    branches = dict(zip(names, live, strict=True))
    if shorted := [name for name, each in branches.items() if not 1e-15 < abs(each.reactance) < math.inf]:
        raise GridstakeError(
            f"{found.file}: a DC flow needs every branch's reactance, and there is none for {_quoted(shorted)}. Give "
            "it one, or make its two buses one."
        )
    if negative := [name for name, each in branches.items() if (each.rating_mw or 0) < 0]:
        raise GridstakeError(f"{found.file}: the rating of {_quoted(negative)} is negative. Correct it.")
    unrated = [name for name, each in branches.items() if not each.rating_mw]
    if len(unrated) == len(branches):
        raise GridstakeError(
            f"{found.file}: no branch in service has a rating, so nothing could ever be cut. {found.rating_cure}."
        )
    if unrated:
        warn(
            f"{found.file}: there is no rating, and so no limit, for {len(unrated):,} of its {len(branches):,} "
            f"branches: {_quoted(unrated)}."
        )
    outages = _outages(branches, nodes, slacks, network)
    rows = [
        (
            name,
            buses[b.from_bus],
            buses[b.to_bus],
            1 / b.reactance,
            b.shift_degrees,
            b.rating_mw or None,
            outages.get(name),
        )
        for name, b in branches.items()
    ]
    numbers = dict.fromkeys(("mw_per_radian", "shift_degrees", "rating_mw"), pl.Float64)
    schema = {**dict.fromkeys(("branch", "from_bus", "to_bus"), pl.String), **numbers, "outage": pl.String}
    return pl.DataFrame(rows, schema, orient="row")


def _outages(
    branches: dict[str, Branch], nodes: dict[Hashable, int], slacks: Iterable[Hashable], network: Network
) -> dict[str, str]:
    """Whether each outage that was asked for is `STUDIED`, or `SPLITS` the network."""
    if network.outages == "none":
        return {}
    asked = list(branches) if network.outages == EVERY_BRANCH else network.outages
    for name in (name for name in asked if name not in branches):
        check_name("network.outages", name, "branch in service", branches)
    if (pairs := len(asked) * len(branches)) > _MOST_PAIRS:
        raise GridstakeError(
            f"network.outages: {len(asked):,} outages of {len(branches):,} branches make {pairs:,} constraints; the "
            f"limit is {_MOST_PAIRS:,}. List the outages near your plant."
        )
    # With the slacks tied together, a bus has a path to one of them just when the network is in one piece.
    first, *others = (nodes[key] for key in slacks)
    ends = np.array([*((nodes[b.from_bus], nodes[b.to_bus]) for b in branches.values()), *((first, n) for n in others)])
    places, count = {name: at for at, name in enumerate(branches)}, max(nodes.values()) + 1
    found = {name: SPLITS if _groups(count, np.delete(ends, places[name], 0)).any() else STUDIED for name in asked}
    skipped = [name for name in asked if found[name] == SPLITS]
    if skipped and (network.outages != EVERY_BRANCH or len(skipped) == len(asked)):
        warn(
            f"network.outages: the loss of {_quoted(skipped)} would leave a bus with no path to a slack, and is "
            f"skipped. That leaves {counted(len(asked) - len(skipped), 'outage')}."
        )
    if doubled := [name for name in asked if branches[name].circuits > 1]:
        warn(
            f"network.outages: the file gives {_quoted(doubled)} as several circuits in parallel, which an outage "
            "takes all at once. To lose one at a time, give each its own row."
        )
    return found


def _injections(injections: Sequence[Injection], buses: dict[Hashable, str], network: Network) -> pl.DataFrame:
    """Those at `buses`."""
    follows = {kind.casefold(): series for kind, series in network.follows.items()}
    types = dict.fromkeys(each.type for each in injections if each.role in ("static", "named"))
    for kind in (kind for kind in network.follows if kind.casefold() not in (LOAD, OTHER, *map(str.casefold, types))):
        known = f"Its types are {_quoted(types)}." if types else "It has no plant of its own."
        raise GridstakeError(f"network.follows.{kind}: the network has no generator of this type or carrier. {known}")
    of_plant = {kind: site for kind, site in follows.items() if kind != LOAD}
    rows = []
    for each in (each for each in injections if each.bus in buses):
        by_type = of_plant.get(each.type.casefold())
        by_role = {"load": follows.get(LOAD), "static": by_type or follows.get(OTHER), "named": by_type}
        series = by_role.get(each.role)
        mw = each.full_mw if series and each.full_mw is not None else each.set_point_mw
        if mw or each.full_mw:
            rows.append((buses[each.bus], each.type, series, mw))
    return pl.DataFrame(rows, {**dict.fromkeys(("bus", "type", "follows"), pl.String), "mw": pl.Float64}, orient="row")
