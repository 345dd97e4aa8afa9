"""What the game's stages cost, and how its payoff tables are cut into chunks. A row is a leader's capacity."""

import math
from dataclasses import dataclass

from gridstake._core.cost import Chunk, Cost, chunks, even_ranges
from gridstake._core.sections import cases, values
from gridstake._games.line.kernels import BATCH, FEW_PAIRS
from gridstake._games.line.study import Line
from gridstake._study.basis import Basis

_PAIRS_IN_WHOLE_KNOTS = 1000
_CELLS_IN_MEMORY = 1_024_000
"""Of one realisation, or half as many with prices. A batch of these is about 260 MB."""
_JOB_SECONDS = 300
_MOST_POOLED_HOURS = 5e6

_SECONDS_PER_CELL, _SECONDS_PER_CELL_HOUR = 2e-7, 3e-12
_SECONDS_PER_BINNED_CELL, _SECONDS_PER_ROW_HOUR = 1.5e-6, 6e-9
_SECONDS_PER_CELL_HOUR_IN_TURN = {"rota": 3e-9, "frr": 4e-9}
_SECONDS_PER_CELL_READ, _SECONDS_PER_RESPONSE = 8e-8, 3e-7
_SECONDS_PER_REFINED_HOUR, _SECONDS_PER_REFINED_CASE_HOUR = 2e-7, 4e-8
_MB_PER_CELL, _MB_PER_HOUR, _MB_PER_REFINED_HOUR, _MB_PER_OUTCOME = 1.5e-4, 2e-4, 2e-3, 1.5e-3
_DISK_MB_PER_CELL = 14e-6
_CURE = "Doubling the step of line.capacity_mw would quarter that; or use fewer sampling.realisations"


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
        return _PAIRS_IN_WHOLE_KNOTS * math.prod(1 / site.resolution_kn if site.wind else math.inf for site in sites)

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

    def solving(self) -> Cost:
        """Each thread holds one realisation's table at a time and, to refine, that realisation's hours."""
        sampling, rules = self.basis.sampling, len(self.line.access_rules)
        tables, count = rules * sum(map(sampling.count, sampling.samplers)), len(cases(self.line.scenarios))
        hours = rules * sum(sampling.count(each) * sampling.hours(each) for each in sampling.samplers)
        seconds = tables * self.capacities * (self.capacities * _SECONDS_PER_CELL_READ + count * _SECONDS_PER_RESPONSE)
        thread_mb = 50 + self.capacities**2 * _MB_PER_CELL
        shared_mb = 400 + count * (tables + self.capacities) * _MB_PER_OUTCOME
        if self.line.refine:
            seconds += hours * (_SECONDS_PER_REFINED_HOUR + count * _SECONDS_PER_REFINED_CASE_HOUR)
            thread_mb += hours / tables * _MB_PER_REFINED_HOUR
            shared_mb += min(hours, _MOST_POOLED_HOURS) * _MB_PER_HOUR
        threads = 1 + min(7, int(seconds / 60))
        return Cost(seconds, shared_mb + max(threads, 2) * thread_mb, threads=threads, cure=_CURE)
