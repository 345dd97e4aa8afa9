"""What the game's stages cost, and how it is cut into chunks. A row is a case: an upgrade, a line and a fee."""

from dataclasses import dataclass
from functools import cached_property

from gridstake._core.cost import RECORD_YEARS, Chunk, Cost, chunks, even_ranges
from gridstake._games.entry.study import Entry
from gridstake._games.entry.tables import POOLED
from gridstake._grid.network.stages import branches
from gridstake._study.basis import Basis

_JOB_SECONDS, _MOST_JOBS = 15, 48
_LEADER_SIZES = 250
"""About how many of its sizes a leader tries."""
_RIVALS_CASES = 10
"""Sharing the projects out among more and more firms takes as long as this many cases."""

_SECONDS_PER_CASE, _SECONDS_PER_INVESTOR, _SECONDS_PER_LEADER_SIZE = 2e-3, 3e-5, 5e-4
_SECONDS_PER_KIND_HOUR, _SECONDS_PER_INVESTOR_HOUR, _SECONDS_PER_SITE_HOUR = 1.2e-7, 3e-8, 1e-8
_SECONDS_PER_ROW = 1e-5
_MB_PER_HOUR, _MB_PER_SITE_HOUR, _MB_PER_ROW, _DISK_MB_PER_ROW = 3e-4, 8e-5, 1e-3, 1.5e-4

_PASSES_PER_INVESTOR, _PASSES_PER_LEADER_SIZE, _OWNER_PASSES = 250, 30, 100
"""Behind several constraints, how often a rule is run over the hours: for each investor, and for one owner's sizes."""
_SECONDS_PER_PASS, _SECONDS_PER_PLANT_HOUR, _SECONDS_PER_EFFECT_HOUR = 3e-5, 8e-9, 2e-10
_BINDING_PER_BRANCH, _MOST_BINDING = 0.1, 2000
"""How many of a network's constraints come near to binding; five times as many with outages."""


@dataclass(frozen=True)
class Costs:
    entry: Entry
    basis: Basis

    def _hours(self, sampler: str, *, pooled: bool) -> int:
        sampling, demand = self.basis.sampling, self.basis.demand
        every = sampling.count(sampler) * sampling.hours(sampler)
        # Hours that are drawn twice are merged, but a Gibbs chain pairs winds with hourly demands anew.
        anew = sampler == "gibbs" and demand is not None and demand.shape == "hourly"
        return sampling.hours(sampler) if not pooled else every if anew else min(every, sampling.hours("historic"))

    def _of(self, cases: int, hours: int) -> Cost:
        entry = self.entry
        sites = len(entry.uses(self.basis).sites) + len(entry.flows)
        seconds = self._meshed_seconds(hours) if self._meshed else self._line_seconds(hours, sites)
        memory_mb = 200 + hours * (_MB_PER_HOUR + sites * _MB_PER_SITE_HOUR) + entry.rows() * _MB_PER_ROW
        return Cost(cases * seconds, memory_mb + (100 if self._meshed else 0), cure=self._cure)

    @cached_property
    def _cure(self) -> str:
        entry, sampling = self.entry, self.basis.sampling
        sampled = sampling.samplers != ("historic",)
        ways = {
            "fewer lines, fees or upgrades": entry.cases()[1:],
            "fewer sampling.realisations": sampled,
            "`sampling.years: 1`": sampled and sampling.years != 1,
            "no `leader`": entry.leader,
            "fewer investors": True,
        }
        cure = f"Use {', or '.join(way for way, applies in ways.items() if applies)}"
        long = "historic" in sampling.samplers
        return f"That allows for {RECORD_YEARS} years of record, and a shorter one takes less. {cure}" if long else cure

    @cached_property
    def _meshed(self) -> bool:
        """Whether the slower solvers may be needed. Behind one line they are if contracts differ."""
        contracts = {self.entry.terms_of(self.basis.finance, each).contract for each in self.entry.investors}
        return self.entry.meshed or (len(contracts) > 1 and self.basis.price is not None)

    def _line_seconds(self, hours: int, sites: int) -> float:
        entry, investors = self.entry, len(self.entry.generators)
        slopes = hours * sites * (1 + sites / 50) * _SECONDS_PER_SITE_HOUR
        outcomes = hours * investors * _SECONDS_PER_INVESTOR_HOUR
        seconds = _SECONDS_PER_CASE + investors * _SECONDS_PER_INVESTOR + 4 * slopes + outcomes
        seconds += hours * len(entry.investors) * _SECONDS_PER_KIND_HOUR
        if entry.leader:
            seconds += _LEADER_SIZES * (_SECONDS_PER_LEADER_SIZE + slopes + outcomes / 3)
        return seconds

    def _pass_seconds(self, hours: int) -> float:
        """Of running a rule over the hours once."""
        network, constraints = self.basis.network, len(self.entry.constraints) + 1.0
        if network:
            near = _BINDING_PER_BRANCH * branches(network) * (1 if network.outages == "none" else 5)
            constraints += min(near, _MOST_BINDING)
        an_hour = len(self.entry.generators) * (_SECONDS_PER_PLANT_HOUR + constraints * _SECONDS_PER_EFFECT_HOUR)
        return _SECONDS_PER_PASS + hours * an_hour

    def _meshed_seconds(self, hours: int) -> float:
        entry = self.entry
        passes = _PASSES_PER_INVESTOR + (_LEADER_SIZES * _PASSES_PER_LEADER_SIZE if entry.leader else 0)
        investors = sum(each.count for each in entry.investors)
        return (len(entry.all_rules[:-1]) * investors * passes + _OWNER_PASSES) * self._pass_seconds(hours)

    def chunks(self, sampler: str) -> dict[Chunk, Cost]:
        """Each realisation and then, unless there is only one, all of them together as the realisation POOLED."""
        count, cases = self.basis.sampling.count(sampler), len(self.entry.cases())
        hours, pooled_hours = (self._hours(sampler, pooled=pooled) for pooled in (False, True))
        whole, each = self._of(count * cases, hours), self._of(1, hours).seconds
        a_job = max(_JOB_SECONDS, whole.seconds / _MOST_JOBS)
        apart = chunks("entry", even_ranges(count, a_job / (cases * each)), even_ranges(cases, a_job / each), whole)
        found = {chunk: self._of(len(chunk.realisations) * len(chunk.rows), hours) for chunk in apart}
        for rows in even_ranges(cases, a_job / self._of(1, pooled_hours).seconds) if count > 1 else ():
            found[Chunk(range(POOLED, 0), rows)] = self._of(len(rows), pooled_hours)
        return found

    def gathering(self) -> Cost:
        rows = self.entry.rows() * sum(self.basis.sampling.count(each) + 1 for each in self.basis.sampling.samplers)
        return Cost(rows * _SECONDS_PER_ROW, 300 + rows * _MB_PER_ROW, rows * _DISK_MB_PER_ROW)

    def rivals(self) -> Cost:
        entry, samplers = self.entry, self.basis.sampling.samplers
        cases = _RIVALS_CASES if entry.only_a_line and not self._meshed else 0
        return Cost.total(self._of(cases, self._hours(sampler, pooled=True)) for sampler in samplers)

    def risk(self) -> Cost:
        hours, entry = self.basis.sampling.hours("historic"), self.entry
        passes = 4 * len(entry.all_rules) * len(entry.upgrade_names)
        return Cost(1 + passes * self._pass_seconds(hours), self._of(1, hours).memory_mb + 100)
