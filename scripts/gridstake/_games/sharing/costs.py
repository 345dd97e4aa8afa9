"""What the game's stages cost. The files are not read yet, so this allows the most that they may hold."""

from gridstake._core.cost import Cost
from gridstake._games.sharing.feeder.study import Community
from gridstake._games.sharing.study import MAX_PANELS, Sharing
from gridstake._series.sources import sources
from gridstake._series.stages import megabytes

_BUILT_IN_BUSES, _BYTES_PER_BUS, _MOST_LOADS, _MOST_MPEC_SCENARIOS = 33, 60, 1e7, 125
_SECONDS_PER_LOAD, _SECONDS_PER_PAIR_OF_DAYS, _SECONDS_PER_FLOW, _SECONDS_PER_CONE = 1e-5, 1e-6, 1e-7, 1e-3
_MB_PER_LOAD, _MB_PER_FLOW, _MB_PER_CONE, _MB_PER_MPEC_HOUR = 1e-4, 6e-5, 0.014, 0.06
_USUAL_HOSTING_KW, _SECONDS_PER_SIZE = 4000, 6e-8
"""The time is for one count of panels at one cost, under every reduction."""
_SIZES_CURE = "Use a shorter sharing.panels.cost_sweep_per_w, or panels of more `watts`"
_CURE = "Use fewer days or scenarios, or lower sharing.relaxation.max_snapshots"


class Costs:
    def __init__(self, sharing: Sharing) -> None:
        series, feeder_files = sharing.series, (source for _, source in sources(sharing.part(Community)))
        buses = _BUILT_IN_BUSES + megabytes(*feeder_files) * 1e6 / _BYTES_PER_BUS
        days, hours = series.most_days, series.last_hour - series.first_hour + 1
        scenarios = sharing.scenarios.count(days)
        flows, cones = (
            buses * hours * max(days, scenarios),
            buses * min(hours * scenarios, sharing.relaxation.max_snapshots),
        )
        loads = min(flows, _MOST_LOADS) if series.bus_loads else 0
        held_mb = 200 + loads * _MB_PER_LOAD
        checked = min(scenarios if sharing.method == "mpec" else sharing.mpec.check_scenarios, _MOST_MPEC_SCENARIOS)
        self.days = Cost(1 + loads * _SECONDS_PER_LOAD, 200 + held_mb)
        panels = sharing.panels
        sized = min((panels.hosting_kw or _USUAL_HOSTING_KW) / panels.kw, MAX_PANELS) * len(panels.costs())
        self.scenarios = Cost(days**2 * _SECONDS_PER_PAIR_OF_DAYS, held_mb)
        self.sizes = Cost(flows * _SECONDS_PER_FLOW + sized * _SECONDS_PER_SIZE, held_mb + 500, cure=_SIZES_CURE)
        self.mpec = Cost(sharing.mpec.time_limit_seconds / 4, held_mb + buses * hours * checked * _MB_PER_MPEC_HOUR)
        self.trade = Cost(memory_mb=held_mb + flows * _MB_PER_FLOW)
        self.placement = Cost(10 + cones * _SECONDS_PER_CONE, self.trade.memory_mb + cones * _MB_PER_CONE, cure=_CURE)
