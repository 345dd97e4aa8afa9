"""pandapower's transformers as branches: https://pandapower.readthedocs.io/en/latest/elements/trafo.html."""

import cmath
import math
from collections.abc import Hashable, Iterator, Mapping

from gridstake._core.errors import warn
from gridstake._grid.network.formats.elements import Branch, Bus, Row

_WINDINGS = ("hv", "mv", "lv")


def two_windings(row: Row, buses: Mapping[Hashable, Bus]) -> Branch:
    """The T model, of which a DC flow needs only the reactance between its ends."""
    hv, lv = row.bus("hv_bus", buses), row.bus("lv_bus", buses)
    kv, shift_degrees = _tapped(row)
    off_hv, off_lv = kv["hv"] / (buses[hv].kv or 1), kv["lv"] / (buses[lv].kv or 1)
    mva, circuits = row.positive("sn_mva"), row.positive("parallel", 1)
    r, x = (part * off_lv**2 / mva / circuits for part in _short_circuit(row, "vk_percent", "vkr_percent"))

    iron_mw, no_load_mva = row.number("pfe_kw", 0) / 1000, row.number("i0_percent", 0) / 100 * mva
    magnetising = complex(iron_mw, -math.sqrt(max(no_load_mva**2 - iron_mw**2, 0))) * circuits / off_lv**2
    upper = complex(
        r * row.number("leakage_resistance_ratio_hv", 0.5), x * row.number("leakage_reactance_ratio_hv", 0.5)
    )
    reactance = (x + (upper * (complex(r, x) - upper) * magnetising).imag) * off_hv / off_lv
    element, rating_mw = row.text("element_id"), mva * row.positive("df", 1) * circuits
    return Branch(row.text("name", element), element, hv, lv, reactance, rating_mw, shift_degrees, circuits)


def _short_circuit(row: Row, whole: str, resistive: str) -> tuple[float, float]:
    """Resistance and reactance, per unit of its own rating."""
    z, r = row.number(whole, 0) / 100, row.number(resistive, 0) / 100
    if abs(r) > abs(z):
        raise row.error(f"its `{resistive}` is above its `{whole}`, of which it is a part. Correct one.")
    return r, math.copysign(math.sqrt(z**2 - r**2), z)


def _tapped(row: Row) -> tuple[dict[str, float], float]:
    """Each side's rated voltage and the phase shift, with the taps where they stand."""
    kv, shift_degrees = {side: row.positive(f"vn_{side}_kv") for side in ("hv", "lv")}, row.number("shift_degree", 0)
    if row.flag("tap_dependency_table", default=False) or row.flag("tap_dependent_impedance", default=False):
        raise row.error(
            "a table of values by tap is not modelled. Give the values at its tap, and switch the table off."
        )
    for tap in ("tap", "tap2"):
        position, neutral, side = row.optional(f"{tap}_pos"), row.optional(f"{tap}_neutral"), row.text(f"{tap}_side")
        if position is None or neutral is None or position == neutral or side not in kv:
            continue
        steps, direction = position - neutral, 1 if side == "hv" else -1
        change, degrees = steps * row.number(f"{tap}_step_percent", 0) / 100, row.number(f"{tap}_step_degree", 0)
        if f"{tap}_changer_type" in row.cells:
            changer = row.text(f"{tap}_changer_type")
        else:
            changer = "Ideal" if row.flag(f"{tap}_phase_shifter", default=False) else "Ratio"
        if abs(change) >= (2 if changer == "Ideal" or degrees else 1):
            raise row.error(f"its tap would change the voltage by {change:.0%}. Correct `{tap}_pos` or its step.")
        if changer == "Ideal":
            shift_degrees += direction * (steps * degrees or 2 * math.degrees(math.asin(change / 2)))
        elif changer in ("Ratio", "Symmetrical"):
            ratio = 1 + cmath.rect(change, math.radians(degrees))
            kv[side] *= abs(ratio)
            shift_degrees += direction * math.degrees(cmath.phase(ratio))
        else:
            warn(
                f"{row.place}: it has no `{tap}_changer_type`, so its tap is taken as neutral, as pandapower takes it."
            )
    return kv, shift_degrees


def three_windings(row: Row, buses: Mapping[Hashable, Bus], star: str) -> Iterator[Branch]:
    """Three transformers that meet at the bus `star`, which is at the high voltage."""
    if row.flag("tap_at_star_point", default=False) and row.optional("tap_pos") != row.optional("tap_neutral"):
        raise row.error("a tap at the star point is not modelled. Move it to the winding's terminal, or to neutral.")
    mva = [row.positive(f"sn_{side}_mva") for side in _WINDINGS]
    # The file has the impedance from each winding to the next, on the smaller of their two ratings.
    pairs = [
        complex(*_short_circuit(row, f"vk_{side}_percent", f"vkr_{side}_percent")) / min(mva[at], mva[(at + 1) % 3])
        for at, side in enumerate(_WINDINGS)
    ]
    for at, side in enumerate(_WINDINGS):
        percent = 100 * mva[at] * (sum(pairs) / 2 - pairs[(at + 1) % 3])
        terminal = row.bus(f"{side}_bus", buses)
        cells = {
            "name": f"{row.text('name', star)} ({side})",
            "element_id": f"{star} {side}",
            "hv_bus": terminal if side == "hv" else star,
            "lv_bus": star if side == "hv" else terminal,
            "sn_mva": mva[at],
            "vn_lv_kv": row.positive(f"vn_{side}_kv"),
            "vk_percent": math.copysign(abs(percent), percent.imag),
            "vkr_percent": percent.real,
            "shift_degree": row.number(f"shift_{side}_degree", 0),
            "tap_side": ("hv" if side == "hv" else "lv") if row.text("tap_side") == side else None,
        }
        no_losses = {} if side == row.text("loss_side", "hv") else {"pfe_kw": 0, "i0_percent": 0}
        yield two_windings(row._replace(cells={**row.cells, **cells, **no_losses}), buses)
