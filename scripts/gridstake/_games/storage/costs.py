"""What the game's stages cost, and how a search is cut into chunks. A row is one of the leader's capacities."""

from gridstake._core.cost import Chunk, Cost, chunks, even_ranges
from gridstake._core.sections import cases, values
from gridstake._games.storage.study import Storage
from gridstake._sampling.study import Sampling

_STRATEGIES_A_JOB, _MOST_JOBS = 20_000_000, 48
_OVERHEAD_SIZES = 60
"""The work that a row's battery sizes share takes as long as this many of them."""
_SECONDS_PER_STRATEGY_HOUR = 2e-10
"""Under Gibbs, in which surplus and shortfall alternate at random. Real weather takes less."""
_SIZES_WALKED, _ROWS_WALKED, _FEWEST_ROWS_WALKED = 1 / 3, 0.03, 15
"""What `responses` simulates: these shares of the battery's sizes and of the pairs of capacities."""
_LEADER_CAPACITIES_VISITED = 40
_SELF_DISCHARGE_SLOWS = 1.8
_SECONDS_PER_OUTCOME, _SECONDS_PER_PLANE_CELL, _SECONDS_PER_WALK, _SECONDS_PER_MOVE_HOUR = 1e-5, 1e-9, 3e-5, 1e-9
_MB_PER_PLANE_CELL, _MB_PER_GUESS, _MB_PER_MOVE, _MB_PER_EQUILIBRIUM = 1e-4, 4e-5, 2e-4, 4e-3
_MB_PER_HOUR, _MB_PER_DISPATCHED_HOUR, _DISK_MB_PER_OUTCOME = 3e-4, 2e-3, 24e-6


class Costs:
    def __init__(self, storage: Storage, sampling: Sampling) -> None:
        self.storage, self.sampling, self.exhaustive = storage, sampling, storage.search == "exhaustive"
        grids = storage.capacity_mw, storage.line_mw, storage.storage_mwh
        self.capacities, self.lines, self.sizes = (len(values(grid)) for grid in grids)
        self.cases = 2 * len(cases(storage.scenarios))
        quicker = "`search: responses`, larger steps" if self.exhaustive else "larger steps"
        self.cure = f"Use {quicker}, fewer sampling.realisations or `sampling.years: 1`"

    def _strategies(self, rows: int) -> float:
        """How many are simulated for `rows` in one realisation."""
        share = 1 if self.exhaustive else min(1, max(_ROWS_WALKED, _FEWEST_ROWS_WALKED / self.capacities))
        return share * rows * self.lines * self.capacities * self.sizes

    def _hours_mb(self, sampler: str) -> float:
        """A job holds the whole record, as well as the realisation that it draws from it."""
        return (self.sampling.hours("historic") + self.sampling.hours(sampler)) * _MB_PER_HOUR

    def _search(self, sampler: str, realisations: int, rows: int) -> Cost:
        """To simulate the strategies, and then to find the followers' outcome in each case."""
        sizes = (1 if self.exhaustive else _SIZES_WALKED) + _OVERHEAD_SIZES / self.sizes
        strategy_hours = self._strategies(rows) * sizes * self.sampling.hours(sampler)
        if self.storage.battery.self_discharge:
            strategy_hours *= _SELF_DISCHARGE_SLOWS
        outcomes, plane = float(rows * self.lines * self.cases), self.capacities * self.sizes
        if self.exhaustive:
            settling = outcomes * (_SECONDS_PER_OUTCOME + plane * _SECONDS_PER_PLANE_CELL)
        else:
            outcomes *= min(1, _LEADER_CAPACITIES_VISITED / self.capacities)
            settling = outcomes * _SECONDS_PER_WALK
        guesses = self.capacities * self.cases * (1 + self.lines)
        return Cost(
            seconds=realisations * (strategy_hours * _SECONDS_PER_STRATEGY_HOUR + settling),
            memory_mb=150 + plane * _MB_PER_PLANE_CELL + guesses * _MB_PER_GUESS + self._hours_mb(sampler),
            disk_mb=realisations * outcomes * _DISK_MB_PER_OUTCOME,
            cure=self.cure,
        )

    def chunks(self, sampler: str) -> dict[Chunk, Cost]:
        """`responses` needs all of a realisation's capacities in one."""
        count, each = self.sampling.count(sampler), self._strategies(self.capacities)
        a_job = self.storage.strategies_per_job or max(_STRATEGIES_A_JOB, count * each / _MOST_JOBS)
        rows = even_ranges(self.capacities, a_job / self._strategies(1) if self.exhaustive else self.capacities)
        found = chunks("storage", even_ranges(count, a_job / each), rows, self._search(sampler, count, self.capacities))
        return {chunk: self._search(sampler, len(chunk.realisations), len(chunk.rows)) for chunk in found}

    def choices(self, sampler: str) -> dict[range, Cost]:
        """The regrets try every move of each follower."""
        count, moves = self.sampling.count(sampler), self.cases * (self.capacities + self.sizes // 2)
        each = moves * self.sampling.hours(sampler) * _SECONDS_PER_MOVE_HOUR
        memory_mb = 200 + moves * _MB_PER_MOVE + self._hours_mb(sampler)
        return {part: Cost(len(part) * each, memory_mb) for part in even_ranges(count, max(8, count // 16))}

    def gathering(self) -> Cost:
        """Of all the equilibria, and of every hour of the base case."""
        equilibria = self.cases * sum(map(self.sampling.count, self.sampling.samplers))
        hours = max(map(self.sampling.hours, self.sampling.samplers))
        memory_mb = 300 + equilibria * _MB_PER_EQUILIBRIUM + hours * _MB_PER_DISPATCHED_HOUR
        return Cost(equilibria * _SECONDS_PER_WALK, memory_mb, 10 * equilibria * _DISK_MB_PER_OUTCOME)
