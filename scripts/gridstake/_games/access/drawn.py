"""The tables that pass between the game's jobs. They hold energy and no money, so a new price reruns only SQL."""

from gridstake._core.table import WORK, Column, Table
from gridstake._games.access import tables
from gridstake._games.access.tables import CASE, ENERGY, PLACE
from gridstake._sampling.tables import REALISATION
from gridstake._series.tables import TIME

TOTALS = (
    *ENERGY,
    tables.RECOVERED,
    Column("curtailed_earning_mwh", "number", "MWh a year", "Output cut, with each hour weighed by its price."),
    tables.BATTERY_EARNING,
    Column("discharged_mwh", "number", "MWh a year", "What its battery gives out."),
    tables.EVENTS,
    tables.LOST_ACCESS,
)
_LOST = ENERGY[1]
_POSITION = Column(
    "position", "integer", "", "The constraint's place in the order of relief, from 1; or 0 for `export_mw`."
)


def _drawn(name: str, meaning: str, *columns: Column, keys: tuple[Column, ...] = CASE) -> Table:
    path = f"{WORK}/access/drawn_{name}/**/*.parquet"
    return Table(f"drawn_{name}", path, f"{meaning}, for some realisations.", (*keys, REALISATION, *columns))


LOSSES = _drawn("losses", "Each generator's energy and events", PLACE, tables.BUILT, *TOTALS)
TIMING = _drawn("timing", "When each built generator loses energy", PLACE, *tables.PERIOD, _LOST)
WINDS = _drawn("winds", "The wind that each generator met", PLACE, *tables.WIND, keys=tables.WEATHER)
CONSTRAINTS = _drawn("constraints", "How often each constraint binds", _POSITION, *tables.STRESS)
CAUSES = _drawn("causes", "Each generator's loss for each constraint", PLACE, _POSITION, _LOST)
MONTH_HOUR = _drawn("month_hour", "The loss by month and hour", *tables.MONTH_AND_HOUR, _LOST)
DESIGNS = _drawn("designs", "The candidate's energy in each design", *tables.DESIGN, *tables.DESIGN_ENERGY)

HOURS = Table("used_hours", f"{WORK}/access/hours.parquet", "The hours of the record that the game uses.", (TIME,))
DRAWN = (LOSSES, TIMING, WINDS, CONSTRAINTS, CAUSES, MONTH_HOUR, DESIGNS)
