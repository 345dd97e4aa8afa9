"""The candidate's energy in each design: in any hours, and year by year for each way of building the queue."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats, Integers
from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._games.access.model.queue import queue_of
from gridstake._games.access.parts import Design
from gridstake._games.access.study import MOST_QUEUES, Access
from gridstake._games.access.tables import DESIGN, DESIGN_ENERGY
from gridstake._grid.hours import Hours
from gridstake._grid.network.constraints import Constraints
from gridstake._grid.queue import Queue
from gridstake._grid.relief import Totals
from gridstake._grid.study import PlantBattery
from gridstake._grid.trading import Openings, operate
from gridstake._sampling.draw import seeded
from gridstake._sampling.risk import better_year, usual_spread, whole_years

Period = tuple[Hours, Integers]
"""Some hours, and which of them to run through. Batteries and turns start afresh in each period."""
Plants = Sequence[Sequence[Design]]
"""Some of `Access.plants`."""
_BEFORE_BATTERY = (
    "generated_mwh",
    "curtailed_mwh",
    "over_export_mwh",
    "curtailed_earning_mwh",
    "events",
    "lost_access_hours",
)


def design_energies(
    queue: Queue, rule: str, access: Access, plants: Plants, periods: Sequence[Period]
) -> list[dict[str, Floats]]:
    """For each period, the columns of `DESIGN` and `DESIGN_ENERGY`, with a row for each design."""
    assert access.candidate_index is not None
    found, own = [list[tuple[float, ...]]() for _ in periods], access.own
    for designs in plants:
        place, batteries = int(designs[0].place), [own.redesigned(design).battery for design in designs]
        changed = queue.redesigned(access.candidate_index, own.redesigned(designs[0]), place)
        for rows, (hours, drawn) in zip(found, periods, strict=True):
            totals, openings = changed.watch(rule, hours, drawn, place - 1)
            for design, battery in zip(designs, batteries, strict=True):
                assert battery
                sums, yearly = _sums(totals, place - 1, openings, battery), HOURS_A_YEAR / len(drawn)
                rows.append((*design[:3], battery.mw, place, *(yearly * sums[each.name] for each in DESIGN_ENERGY)))
    names = [column.name for column in (*DESIGN, *DESIGN_ENERGY)]
    return [dict(zip(names, np.array(rows).T, strict=True)) for rows in found]


def _sums(totals: Totals, generator: int, openings: Openings, keys: PlantBattery) -> dict[str, float]:
    battery, weight = keys.sized(keys.mwh, keys.mw), openings.weight
    added_mw = operate(battery, keys.trades, openings)
    delivered_mw = openings.delivered_mw + added_mw
    return {name: getattr(totals, name)[generator] for name in _BEFORE_BATTERY} | {
        "recovered_mwh": added_mw.sum(),
        "delivered_mwh": delivered_mw.sum(),
        "earning_mwh": (delivered_mw * weight).sum(),
        "unpaid_mwh": delivered_mw[weight == 0].sum(),
        "battery_earning_mwh": (added_mw * weight).sum(),
        "battery_cycles": added_mw.clip(0).sum() / (battery.full_mwh or 1),
    }


def design_years(
    time: pl.Series,
    hours: Hours,
    access: Access,
    sites: list[int],
    plants: Plants,
    seed: int,
    network: Constraints | None = None,
) -> Iterator[pl.DataFrame]:
    """The rows of `access_years` for some of the designs. The firm ones go with the candidate's own place."""
    years, whole = whole_years(time), queue_of(access, sites, network)
    better = hours._replace(output=np.array([better_year(each, usual_spread(time, each)) for each in hours.output]))
    periods: dict[tuple[str, int | None], Period] = {("record", None): (hours, hours.every)}
    for weather, its_hours in (("actual", hours), ("better", better)):
        periods |= {(weather, year): (its_hours, drawn) for year, drawn in years.items()}

    def rows(queue: Queue, rule: str, some: Plants, /, **labels: str | float | None) -> pl.DataFrame:
        found = design_energies(queue, rule, access, some, list(periods.values()))
        columns = {name: np.concatenate([each[name] for each in found]) for name in found[0]}
        keys = pl.DataFrame(list(periods), {"weather": pl.String, "year": pl.Int64}, orient="row")
        keys = keys[np.arange(len(periods)).repeat(sum(map(len, some)))]
        return keys.with_columns(**columns, **{name: pl.lit(label) for name, label in labels.items()})

    queues = possible_queues(access.chances(), seed)
    for rule, (number, (built, chance)) in itertools.product(access.rules, enumerate(queues)):
        yield rows(whole.only(np.array(built)), rule, plants, access_rule=rule, queue=number, chance=chance)
    if in_place := [designs for designs in plants if designs[0].place == access.offer().place]:
        alone = whole.only(np.arange(len(access.generators)) == access.candidate_index).unconstrained()
        yield rows(alone, "lifo", in_place, access_rule=None, queue=0, chance=1.0)


def possible_queues(chances: Sequence[float], seed: int) -> list[tuple[tuple[bool, ...], float]]:
    """Who is built, and how likely that is: every way if there are few, or else an even sample of them.

    In the first everyone is built, though that may have no chance.
    """
    odds = np.array(chances, dtype=float)
    doubtful, ways = np.flatnonzero((odds > 0) & (odds < 1)), {(True,) * len(odds): 0.0}
    if 2 ** len(doubtful) > MOST_QUEUES:
        # A Latin hypercube: each generator is built in just its share of the ways.
        evenly = np.tile((np.arange(MOST_QUEUES) + 0.5) / MOST_QUEUES, (len(odds), 1))
        for luck in seeded(seed, "queues", 0).permuted(evenly, axis=1).T:
            ways[tuple(luck < odds)] = ways.get(tuple(luck < odds), 0) + 1 / MOST_QUEUES
        return list(ways.items())
    for fates in itertools.product((True, False), repeat=len(doubtful)):
        built = odds == 1
        built[doubtful] = fates
        ways[tuple(built)] = float(np.where(built, odds, 1 - odds).prod())
    return list(ways.items())
