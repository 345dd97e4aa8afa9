"""The operator's hours: buying, selling, curtailing, storing and offering ancillary capacity.

This is a linear programme in which users' choices move only the limits. Its value is therefore concave
in them, and its dual prices give a plane that touches that value at one set of choices and is never
below it at any other.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy import sparse

from gridstake._core.arrays import Floats
from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._core.compute.solver import Programme, Rows
from gridstake._games.leasing.options import LEASE
from gridstake._games.leasing.study import Terms

FLOWS = ("import_kw", "export_kw", "curtailed_kw", "offer_kw", "charge_kw", "discharge_kw", "reserve_kw", "stored_kwh")


@dataclass(frozen=True)
class Operation:
    """The best way to run the hours, given users' choices."""

    flows: dict[str, Floats]
    value: float
    """Ancillary and export income, less the cost of imports and of using storage."""
    slopes: Floats
    """The most that `value` can rise for each option, by user, that is taken up."""


def ancillary_price(hours: pl.DataFrame, terms: Terms) -> Floats:
    """What a kW on offer earns in each hour."""
    return hours["ancillary_price"].to_numpy() + terms.ancillary.price_per_kw_year / HOURS_A_YEAR


def storage_fee(hours: pl.DataFrame, terms: Terms) -> Floats:
    """What a kWh charged or discharged costs in each hour."""
    return hours["storage_fee"].to_numpy() + (terms.storage.fee_per_kwh if terms.storage else 0)


class Dispatch:
    """Keeps the programme between calls, so that each solution starts from the last."""

    def __init__(self, hours: pl.DataFrame, terms: Terms, capacity_kw: Floats, fed_in_kw: Floats) -> None:
        """`fed_in_kw` is by user, option and hour. Only that can be curtailed: the rest is behind a meter."""
        self._count, self._capacity_kw, self._fed_in_kw = hours.height, capacity_kw, fed_in_kw
        self._load, self._pv = hours["load_kw"].to_numpy(), hours["pv"].to_numpy()
        self._backing_kw = np.zeros_like(capacity_kw)
        self._backing_kw[:, LEASE] = terms.ancillary.leased_share * capacity_kw[:, LEASE]

        price, storage, load_share = hours["wholesale"].to_numpy(), terms.storage, terms.ancillary.max_load_share
        export_limit, fee = terms.connection.export_limit_kw, storage_fee(hours, terms)
        income = self._by_flow(
            import_kw=-price - terms.connection.import_charge_per_kwh,
            export_kw=price,
            offer_kw=ancillary_price(hours, terms),
            charge_kw=-fee,
            discharge_kw=-fee,
        )
        self._income = income * np.tile(hours["weight"].to_numpy(), len(FLOWS))
        power = storage.power_kw if storage else 0
        upper = self._by_flow(
            import_kw=np.inf,
            export_kw=np.inf if export_limit is None else export_limit,
            offer_kw=np.inf if load_share is None else load_share * self._load,
            charge_kw=power,
            discharge_kw=power,
            reserve_kw=power,
            stored_kwh=storage.energy_kwh if storage else 0,
        )
        # `run` sets the limits of the first two: the energy balance, and what backs the offer.
        rows: list[Rows] = [
            (self._hourly(import_kw=1, export_kw=-1, curtailed_kw=-1, discharge_kw=1, charge_kw=-1), 0, 0),
            (self._hourly(offer_kw=1, reserve_kw=-1), -np.inf, 0),
        ]
        if storage:
            battery = storage.battery()
            kept, arrives = battery.charge_efficiency, battery.discharge_efficiency
            change = self._hourly(stored_kwh=1, charge_kw=-kept, discharge_kw=1 / arrives)
            rows += [
                (change - self._hourly(stored_kwh=1)[_previous_hour(hours)], 0, 0),
                (self._hourly(charge_kw=1, discharge_kw=1, reserve_kw=1), -np.inf, power),
                # What is held in reserve could be delivered for an hour.
                (self._hourly(reserve_kw=1, stored_kwh=-arrives), -np.inf, 0),
            ]
        units = np.full(len(upper), self._load.mean() / 1000)
        self._programme = Programme(self._income, np.zeros_like(upper), upper, rows, units=units)

    def run(self, taken: Floats) -> Operation:
        """`taken` is 1 for each option, by user, that is chosen."""
        count, programme = self._count, self._programme
        net_load = self._load - self._pv * (taken * self._capacity_kw).sum()
        backing = np.full(count, (taken * self._backing_kw).sum())
        lowest, highest = np.append(net_load, np.full(count, -np.inf)), np.append(net_load, backing)
        programme.limit_rows(np.arange(2 * count), lowest, highest)
        curtailed = FLOWS.index("curtailed_kw") * count + np.arange(count)
        programme.limit_columns(curtailed, np.zeros(count), np.tensordot(taken, self._fed_in_kw))
        levels = programme.search().levels
        assert levels is not None, "importing the load and curtailing all that is fed in is always possible"

        of_rows, of_columns = programme.duals()
        of_load, of_backing = of_rows[: 2 * count].reshape(2, count)
        of_curtailing = np.maximum(of_columns[curtailed], 0)
        slopes = (
            of_backing.sum() * self._backing_kw
            - (of_load @ self._pv) * self._capacity_kw
            + self._fed_in_kw @ of_curtailing
        )
        flows = dict(zip(FLOWS, np.maximum(levels, 0).reshape(len(FLOWS), count), strict=True))
        # With no import charge, buying and selling at once costs nothing, so the solver may do both.
        both = np.minimum(flows["import_kw"], flows["export_kw"])
        flows |= {name: flows[name] - both for name in ("import_kw", "export_kw")}
        # BLAS would share so long a product among its threads, and the last digit would depend on their number.
        return Operation(flows, float((self._income * levels).sum()), slopes)

    def _by_flow(self, **values: Floats | float) -> Floats:
        return np.concatenate([np.full(self._count, values.get(flow, 0), dtype=float) for flow in FLOWS])

    def _hourly(self, **factors: float) -> sparse.csr_array:
        """A row for each hour, which sums that hour's flows times `factors`."""
        return sparse.kron([[factors.get(flow, 0.0) for flow in FLOWS]], sparse.eye_array(self._count), format="csr")


def _previous_hour(hours: pl.DataFrame) -> Floats:
    """The hour before each. A cycle's first hour follows its last, so storage gets no energy for nothing."""
    index = pl.col("index")
    return hours.with_row_index().select(index.shift().fill_null(index.last()).over("cycle")).to_series().to_numpy()
