"""The 33-node feeder of Baran and Wu (1989), with the prosumers and weights that Xu et al. put on it."""

import polars as pl

BASE_KV = 12.66

# Each lateral: the bus that it leaves, then for each bus along it the ohms of resistance and reactance of the line
# that arrives, and the kW and kvar of its load. Buses are numbered in this order, from 2. The ties are open.
_LATERALS = (
    (1, (
        (0.0922, 0.0470, 100, 60), (0.4930, 0.2511, 90, 40), (0.3660, 0.1864, 120, 80), (0.3811, 0.1941, 60, 30),
        (0.8190, 0.7070, 60, 20), (0.1872, 0.6188, 200, 100), (0.7114, 0.2351, 200, 100), (1.0300, 0.7400, 60, 20),
        (1.0440, 0.7400, 60, 20), (0.1966, 0.0650, 45, 30), (0.3744, 0.1238, 60, 35), (1.4680, 1.1550, 60, 35),
        (0.5416, 0.7129, 120, 80), (0.5910, 0.5260, 60, 10), (0.7463, 0.5450, 60, 20), (1.2890, 1.7210, 60, 20),
        (0.7320, 0.5740, 90, 40),
    )),
    (2, ((0.1640, 0.1565, 90, 40), (1.5042, 1.3554, 90, 40), (0.4095, 0.4784, 90, 40), (0.7089, 0.9373, 90, 40))),
    (3, ((0.4512, 0.3083, 90, 50), (0.8980, 0.7091, 420, 200), (0.8960, 0.7011, 420, 200))),
    (6, (
        (0.2030, 0.1034, 60, 25), (0.2842, 0.1447, 60, 25), (1.0590, 0.9337, 60, 20), (0.8042, 0.7006, 120, 70),
        (0.5075, 0.2585, 200, 600), (0.9744, 0.9630, 150, 70), (0.3105, 0.3619, 210, 100), (0.3410, 0.5302, 60, 40),
    )),
)  # fmt: skip

PROSUMERS = (2, 3, 6, 9, 11, 14, 20, 24, 28, 30)
WEIGHTS = {
    1: 6.3, 4: 8.2, 5: -7.5, 7: 8.3, 8: 2.6, 10: -8.0, 12: -4.4, 13: 0.9, 15: 9.2, 16: 9.3, 17: -6.8, 18: 9.4,
    19: 9.1, 21: -0.3, 22: 6.0, 23: -7.2, 25: -1.6, 26: 8.3, 27: 5.8, 29: 9.2, 31: 3.1, 32: -9.3, 33: 7.0,
}  # fmt: skip


def case33() -> tuple[pl.DataFrame, pl.DataFrame]:
    """Buses and branches, as `radial` takes them."""
    loads, lines = [("1", 0, 0)], []
    for parent, segments in _LATERALS:
        for r_ohm, x_ohm, p_kw, q_kvar in segments:
            bus = len(loads) + 1
            loads.append((str(bus), p_kw, q_kvar))
            lines.append((str(parent), str(bus), r_ohm, x_ohm))
            parent = bus
    place = pl.lit("the built-in feeder")
    buses = pl.DataFrame(loads, {"bus": pl.String, "p_kw": pl.Float64, "q_kvar": pl.Float64}, orient="row")
    branches = pl.DataFrame(lines, ["from_bus", "to_bus", "r_ohm", "x_ohm"], orient="row")
    return (
        buses.with_columns(slack=pl.col("bus") == "1", cap_kvar=0.0, base_kv=BASE_KV, set_pu=1.0, place=place),
        branches.with_columns(max_a=pl.lit(None, pl.Float64), place=place),
    )
