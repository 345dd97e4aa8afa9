"""The same networks as linear programmes in PyPSA, which shares no code or method with the kernel."""

import logging

import numpy as np
import pypsa
import xarray as xr


def _one_bus(hours, export_mw):
    logging.getLogger("linopy").setLevel(logging.ERROR)
    logging.getLogger("pypsa").setLevel(logging.ERROR)
    grid = pypsa.Network()
    grid.set_snapshots(range(hours))
    grid.add("Carrier", "AC")
    grid.add("Bus", "zone", carrier="AC")
    export_mw = np.broadcast_to(export_mw, hours)
    most = max(export_mw.max(), 1)
    grid.add("Generator", "export", bus="zone", p_nom=most, p_min_pu=-export_mw / most, p_max_pu=0)
    return grid


def _solve(grid, **more):
    status = grid.optimize(
        solver_name="highs",
        log_to_console=False,
        include_objective_constant=False,
        progress=False,
        io_api="direct",
        **more,
    )
    assert status == ("ok", "optimal")


def ranked_dispatch(offered_mw, export_mw, effects=None, room_mw=None):
    """MWh curtailed, where an earlier place is a lower cost. `offered_mw` is by generator and hour.

    `effects`, by constraint and generator, and `room_mw`, by constraint and hour, add further limits.
    """
    generators, hours = offered_mw.shape
    grid, names = _one_bus(hours, export_mw), [f"g{index}" for index in range(generators)]
    most = offered_mw.max()
    cost = np.arange(generators) - generators
    grid.add("Generator", names, bus="zone", p_nom=most, p_max_pu=offered_mw.T / most, marginal_cost=cost)

    def limit(grid, snapshots):
        output = grid.model["Generator-p"]
        for row, (effect, room) in enumerate(zip(effects, room_mw, strict=True)):
            adding = [names[index] for index in np.flatnonzero(effect)]
            flow = (output.sel(name=adding) * xr.DataArray(effect[effect != 0], coords={"name": adding})).sum("name")
            grid.model.add_constraints(flow <= xr.DataArray(room, coords={"snapshot": snapshots}), name=f"limit{row}")

    _solve(grid, extra_functionality=None if effects is None else limit)
    return offered_mw.sum(axis=1) - grid.generators_t.p[names].sum().to_numpy()


def most_recovered(cut_mw, room_mw, battery):
    """The most MWh that a battery with foresight can give out, if it charges from `cut_mw` and sells into `room_mw`."""
    grid = _one_bus(len(cut_mw), room_mw)
    grid.generators.loc["export", "marginal_cost"] = 1
    grid.add("Generator", "cut", bus="zone", p_nom=cut_mw.max(), p_max_pu=cut_mw / cut_mw.max())
    grid.add(
        "StorageUnit",
        "battery",
        bus="zone",
        p_nom=battery.mw,
        max_hours=battery.mwh / battery.mw,
        efficiency_store=battery.charge_efficiency,
        efficiency_dispatch=battery.discharge_efficiency,
    )
    _solve(grid)
    return -grid.generators_t.p["export"].sum()
