"""Checks that buses and branches form one tree, and lists it from the substation outwards."""

import re

import polars as pl

from gridstake._core.errors import GridstakeError, listing


def natural(name: str) -> list[tuple[int, str]]:
    """Sorts bus 9 before bus 10."""
    return [(len(part) if part.isdecimal() else 0, part) for part in re.split(r"(\d+)", name)]


def refuse(rows: pl.DataFrame, wrong: pl.Expr, message: str) -> None:
    """Stop at the first row that is `wrong`. `message` may name its columns in braces."""
    if (found := rows.filter(wrong)).height:
        row = found.row(0, named=True)
        raise GridstakeError(f"{row['place']}: {message.format(**row)}")


def radial(buses: pl.DataFrame, branches: pl.DataFrame) -> pl.DataFrame:
    """One row for each bus, with its parent and the line from it. The order of the rows given does not matter.

    `branches` are the closed ones, with ohms and amperes referred to the voltage of `to_bus`.
    """
    _check_rows(buses, branches)
    slack = buses.filter("slack")["bus"][0]
    base_kv = dict(buses["bus", "base_kv"].rows())
    lines = branches.to_dicts()
    touching: dict[str, list[tuple[str, int]]] = {bus: [] for bus in base_kv}
    for index, line in enumerate(lines):
        touching[line["from_bus"]].append((line["to_bus"], index))
        touching[line["to_bus"]].append((line["from_bus"], index))

    parents: dict[str, str | None] = {slack: None}
    rows, waiting = [], [(slack, -1)]
    while waiting:
        bus, fed_by = waiting.pop()
        line = lines[fed_by] if fed_by >= 0 else {"to_bus": bus, "r_ohm": 0.0, "x_ohm": 0.0, "max_a": None}
        turns = base_kv[bus] / base_kv[line["to_bus"]]
        max_a = line["max_a"] and line["max_a"] / turns
        rows.append((bus, parents[bus], line["r_ohm"] * turns**2, line["x_ohm"] * turns**2, max_a))
        for other, index in sorted(touching[bus], key=lambda end: natural(end[0]), reverse=True):
            if index == fed_by:
                continue
            if other in parents:
                raise GridstakeError(_meshed(parents, bus, other, lines[index]["place"]))
            parents[other] = bus
            waiting.append((other, index))
    if (cut_off := buses.filter(~pl.col("bus").is_in(list(parents)))).height:
        raise GridstakeError(
            f"{cut_off['place'][0]}: the feeder is disconnected. No closed branches lead from the slack, bus {slack}, "
            f"to bus {listing(cut_off['bus'])}. Add or close a branch, or remove what is cut off."
        )
    schema = {"bus": pl.String, "parent": pl.String} | dict.fromkeys(("r_ohm", "x_ohm", "max_a"), pl.Float64)
    own = buses.select("bus", "p_kw", "q_kvar", "cap_kvar", "base_kv", set_pu=pl.when("slack").then("set_pu"))
    return pl.DataFrame(rows, schema, orient="row").join(own, on="bus", maintain_order="left")


def _check_rows(buses: pl.DataFrame, branches: pl.DataFrame) -> None:
    refuse(buses, ~pl.col("bus").is_first_distinct(), "bus {bus} is given twice. Remove or rename one.")
    refuse(buses, pl.col("base_kv") <= 0, "bus {bus} has a base voltage of {base_kv:g} kV. Give its nominal voltage.")
    if (slacks := buses.filter("slack")["bus"]).len() != 1:
        found = f"buses {listing(slacks)} are all marked" if slacks.len() else "no bus is marked"
        raise GridstakeError(f"{buses['place'][0]}: {found} as the slack. Mark the substation's bus, and only that.")
    if buses.height < 2 or buses.select(pl.col("p_kw").sum() <= 0).item():
        raise GridstakeError(f"{buses['place'][0]}: a feeder needs two buses or more, and some load. Check the file.")
    for end in ("from_bus", "to_bus"):
        unknown = ~pl.col(end).is_in(buses["bus"].implode())
        refuse(branches, unknown, f"bus {{{end}}} is not among the buses. Add it there, or correct this branch.")
    refuse(branches, pl.col("from_bus") == pl.col("to_bus"), "this branch joins bus {to_bus} to itself. Remove it.")
    refuse(branches, pl.col("r_ohm") < 0, "the resistance is negative. Correct it.")
    refuse(branches, pl.col("max_a") <= 0, "a limit of {max_a:g} A lets nothing flow. Leave it empty for no limit.")


def _meshed(parents: dict[str, str | None], one: str, other: str, place: str) -> str:
    def upwards(bus: str | None) -> list[str]:
        path = []
        while bus is not None:
            path.append(bus)
            bus = parents[bus]
        return path

    left, right = upwards(one), upwards(other)
    top = next(bus for bus in left if bus in right)
    loop = left[: left.index(top) + 1] + right[: right.index(top)][::-1]
    return (
        f"{place}: the feeder is meshed. The branch from bus {one} to bus {other} is part of a loop through buses "
        f"{listing(loop, most=30)}. Only a radial feeder can be planned: open one branch of the loop."
    )
