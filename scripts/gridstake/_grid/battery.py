"""What a battery does in one hour. The kernels take floats, or vectors with a battery in each lane.

`study.Battery` says how its energy is counted.
"""

from typing import Any

from numba import types
from numba.extending import overload

from gridstake._core.compute.kernel import kernel
from gridstake._core.compute.vectors import least


@overload(least, strict=False)  # type: ignore[untyped-decorator]
def _least_of_floats(left: Any, right: Any) -> Any:
    return (lambda left, right: min(left, right)) if left == right == types.float64 else None


@kernel
def charge(held: Any, offered_mw: Any, power_mw: Any, full: Any, round_trip: Any) -> tuple[Any, Any]:
    """The MW that it takes of what is offered, and what it then holds. A battery that fills holds exactly `full`."""
    within_power = least(power_mw, offered_mw)
    taken_mw = least(within_power, (full - held) * (1 / round_trip))
    return taken_mw, least(held + within_power * round_trip, full)


@kernel
def discharge(held: Any, wanted_mw: Any, power_mw: Any) -> tuple[Any, Any]:
    """The MW that it gives of what is wanted, and what it then holds."""
    given_mw = least(least(power_mw, wanted_mw), held)
    return given_mw, held - given_mw


@kernel
def catch(
    held: float, cut_mw: float, room_mw: float, power_mw: float, full: float, round_trip: float
) -> tuple[float, float]:
    """A battery that ignores prices takes what is cut, or else gives what it can. Its MW out, and what it holds."""
    if cut_mw > 0:
        return 0.0, charge(held, cut_mw, power_mw, full, round_trip)[1]
    return discharge(held, room_mw, power_mw)


@kernel
def leak(held: Any, below_floor: Any, self_discharge: Any) -> tuple[Any, Any]:
    """What it loses by standing, and what it then holds. The rate applies to all its charge, but stops at the floor."""
    lost = least((held + below_floor) * self_discharge, held)
    return lost, held - lost
