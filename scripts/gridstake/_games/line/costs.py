"""What the game's stages cost, and how its payoff tables are cut into chunks. A row is a leader's capacity."""

import math
from dataclasses import dataclass

from gridstake._core.cost import Chunk, Cost, chunks, even_ranges
from gridstake._core.sections import cases, values
from gridstake._games.line.kernels import BATCH, FEW_PAIRS, MOST_KEPT_HOURS
from gridstake._games.line.study import REFINABLE, Line
from gridstake._study.basis import Basis

_PAIRS_IN_WHOLE_KNOTS = 1000
_CELLS_IN_MEMORY = 1_024_000
"""Of one realisation, or half as many with prices. A batch of these is about 260 MB."""
_JOB_SECONDS = 300

_SECONDS_PER_CELL, _SECONDS_PER_CELL_HOUR = 2e-7, 3e-12
_SECONDS_PER_BINNED_CELL, _SECONDS_PER_ROW_HOUR = 4e-7, 6e-9
_SECONDS_PER_CELL_HOUR_IN_TURN = {"rota": 3e-9, "frr": 4e-9}
_SECONDS_PER_CELL_READ, _SECONDS_PER_CELL_PRICED, _SECONDS_PER_RESPONSE = 5e-8, 1.5e-8, 3e-7
_SECONDS_PER_REFINED_HOUR, _SECONDS_PER_REFINED_CASE_HOUR = 1e-6, 1.5e-8
_WHAT_IF_CASES, _RECORD_SECONDS = 900, 1
_MOST_THREADS, _SECONDS_PER_THREAD, _THREADS_MB = 8, 20, 2000
_JOB_MB, _THREAD_MB = 400, 80
_MB_PER_CELL, _MB_PER_MEAN_CELL = 8e-5, 1.6e-4
_MB_PER_HOUR, _MB_PER_REFINED_HOUR, _MB_PER_OUTCOME = 2e-4, 2e-3, 1.5e-3
_DISK_MB_PER_CELL = 14e-6
_CURE = "Doubling the step of line.capacity_mw would quarter that; or use fewer sampling.realisations"


def most_threads(cells: int) -> int:
    """How many realisations with so many payoffs each may be solved at once."""
    return min(_MOST_THREADS, 1 + int(_THREADS_MB / (_THREAD_MB + cells * _MB_PER_CELL)))


@dataclass(frozen=True)
class Costs:
    line: Line
    basis: Basis

    @property
    def capacities(self) -> int:
        return len(values(self.line.capacity_mw))

    @property
    def pairs(self) -> float:
        """About how many distinct pairs of outputs the two sites have."""
        sites = (self.basis.all_sites[name] for name in self.line.uses(self.basis).sites)
        # A meter may give each time of day a curve of its own.
        levels = (1 / site.resolution_kn if site.wind and not site.wind.metered else math.inf for site in sites)
        return _PAIRS_IN_WHOLE_KNOTS * math.prod(levels)

    @property
    def weightings(self) -> int:
        """With prices every energy is summed twice."""
        return 2 if self.basis.price else 1

    def chunks(self, sampler: str, access_rule: str) -> dict[Chunk, Cost]:
        count, capacities, hours = (
            self.basis.sampling.count(sampler),
            self.capacities,
            self.basis.sampling.hours(sampler),
        )
        cell_seconds = self._cell_seconds(access_rule, hours)

        def cost(realisations: int, rows: int, threads: int = 1) -> Cost:
            cells = rows * capacities
            disk_mb = (realisations + realisations / BATCH) * cells * self.weightings * _DISK_MB_PER_CELL
            memory_mb = 500 + min(BATCH, count) * hours * _MB_PER_HOUR
            return Cost(realisations * cells * cell_seconds, memory_mb, disk_mb, threads, _CURE)

        a_job = min(self.line.cells_per_job, math.ceil(_JOB_SECONDS / cell_seconds))
        rows = even_ranges(
            capacities, min(_CELLS_IN_MEMORY // self.weightings, a_job // min(BATCH, count)) / capacities
        )
        numbers = even_ranges(count, max(BATCH, a_job // (len(rows[0]) * capacities)), BATCH)
        found = chunks("line", numbers, rows, cost(count, capacities))
        # Many jobs fill the cores by themselves. A few share them out as threads, which continuous output can use.
        threads = max(1, 4 // len(found)) if self.pairs > FEW_PAIRS else 1
        return {chunk: cost(len(chunk.realisations), len(chunk.rows), threads) for chunk in found}

    def _cell_seconds(self, access_rule: str, hours: int) -> float:
        if access_rule in _SECONDS_PER_CELL_HOUR_IN_TURN:
            return _SECONDS_PER_CELL + hours * _SECONDS_PER_CELL_HOUR_IN_TURN[access_rule]
        if min(self.pairs, hours) > FEW_PAIRS:
            each = _SECONDS_PER_BINNED_CELL + hours * _SECONDS_PER_ROW_HOUR / self.capacities
        else:
            each = _SECONDS_PER_CELL * self.pairs / _PAIRS_IN_WHOLE_KNOTS + hours * _SECONDS_PER_CELL_HOUR
        return max(each, _SECONDS_PER_CELL) * self.weightings

    @property
    def _cells(self) -> int:
        return self.capacities**2 * self.weightings

    @property
    def _cases(self) -> int:
        return len(cases(self.line.scenarios))

    @property
    def _tables(self) -> int:
        return len(self.line.access_rules) * sum(map(self.basis.sampling.count, self.basis.sampling.samplers))

    @property
    def _refined_hours(self) -> int:
        sampling, rules = self.basis.sampling, sum(rule in REFINABLE for rule in self.line.access_rules)
        hours = sum(sampling.count(each) * sampling.hours(each) for each in sampling.samplers)
        return rules * hours if self.line.refine else 0

    def _responding_seconds(self, count: int) -> float:
        """For `count` cases on one table. Under a contract with hourly prices, every cell is priced for each."""
        contract = self.line.terms_of(self.basis.finance, self.line.plant("follower")).contract
        each = self.capacities * _SECONDS_PER_CELL_PRICED if contract and self.basis.price else _SECONDS_PER_RESPONSE
        return self._cells * _SECONDS_PER_CELL_READ + count * self.capacities * each

    def solving(self) -> Cost:
        """Each thread holds one realisation's table at a time and, to refine, that realisation's hours."""
        seconds = self._tables * self._responding_seconds(self._cases)
        seconds += self._refined_hours * (_SECONDS_PER_REFINED_HOUR + self._cases * _SECONDS_PER_REFINED_CASE_HOUR)
        thread_mb = _THREAD_MB + self._cells * _MB_PER_CELL + self._refined_hours / self._tables * _MB_PER_REFINED_HOUR
        threads = min(most_threads(self._cells), 1 + int(seconds / _SECONDS_PER_THREAD))
        shared_mb = _JOB_MB + self._cases * self._tables * _MB_PER_OUTCOME
        return Cost(seconds, shared_mb + threads * thread_mb, threads=threads, cure=_CURE)

    def planning(self) -> Cost:
        """It holds a regime's mean table, and prices all of it for each case."""
        regimes = len(self.line.access_rules) * len(self.basis.sampling.samplers)
        seconds = self._tables * self._cells * _SECONDS_PER_CELL_READ + self._responding_seconds(_WHAT_IF_CASES)
        seconds += regimes * (
            self._responding_seconds(3 * self._cases) + self._cases * self._cells * _SECONDS_PER_CELL_PRICED
        )
        seconds += self._refined_hours * _SECONDS_PER_REFINED_HOUR + _RECORD_SECONDS
        memory_mb = _JOB_MB + self._cells * _MB_PER_MEAN_CELL + min(self._refined_hours, MOST_KEPT_HOURS) * _MB_PER_HOUR
        memory_mb += self._cases * (self._tables / regimes + self.capacities / 10) * _MB_PER_OUTCOME
        disk_mb = regimes * (self._cells + self._cases * self.capacities * 4) * _DISK_MB_PER_CELL
        return Cost(seconds, memory_mb, disk_mb, cure=_CURE)
