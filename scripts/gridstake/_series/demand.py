"""Reads demand, and gives it the shape and size that the study asks for."""

from gridstake._series.formats.midas import is_companion, midas_layout
from gridstake._series.formats.neso import neso_header, read_neso
from gridstake._series.formats.table import Scale, read_own
from gridstake._series.ledger import Ledger, Reading
from gridstake._series.study import Demand
from gridstake._series.text.sheet import Sheet, sheets
from gridstake._series.text.units import MEGAWATTS, POWER_SPELLINGS, unit_of

MAX_DEMAND_MW = 2_000_000
"""More than any country's."""


def read_demand(demand: Demand, label: str = "demand") -> Reading:
    """Hourly MW as the files give them."""
    ledger = Ledger(demand, label, (0, MAX_DEMAND_MW))
    for sheet in sheets(demand):
        _read_sheet(sheet, demand, ledger)
    return ledger.close()


def _read_sheet(sheet: Sheet, demand: Demand, ledger: Ledger) -> None:
    def scale(column: int) -> Scale:
        unit = demand.unit or unit_of(sheet, column, POWER_SPELLINGS)
        return Scale(MEGAWATTS[unit], energy=unit.endswith("h"))

    if (header := neso_header(sheet)) is not None:
        if demand.unit and demand.unit.endswith("h"):
            raise sheet.error(header + 1, f"NESO gives power, not energy in {demand.unit}. Remove `unit`.")
        read_neso(sheet, header, ledger, MEGAWATTS[demand.unit or "MW"])
    elif is_companion(sheet) or midas_layout(sheet):
        raise sheet.error(1, f"this is a MIDAS weather file, but {ledger.label} needs demand. Check `files`.")
    else:
        read_own(sheet, ledger, "demand|load|power|consumption|[kmg]wh?", scale)
