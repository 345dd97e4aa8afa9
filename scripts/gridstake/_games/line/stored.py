"""Payoff tables as rows of Parquet, and back."""

import itertools
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from gridstake._core.arrays import Floats
from gridstake._games.line.hours import Energies
from gridstake._sampling.pair import ROLES


class Rows:
    """Turns tables on one grid into rows."""

    def __init__(self, sampler: str, access_rule: str, leader_mw: Floats, follower_mw: Floats) -> None:
        self._shape = len(leader_mw), len(follower_mw)
        first = np.zeros(len(leader_mw) * len(follower_mw), dtype=np.int32)
        self._keys = {
            "sampler": pa.DictionaryArray.from_arrays(first, [sampler]),
            "access_rule": pa.DictionaryArray.from_arrays(first, [access_rule]),
            "leader_mw": leader_mw.repeat(len(follower_mw)),
            "follower_mw": np.tile(follower_mw, len(leader_mw)),
        }

    def of(self, realisation: int | None, table: Energies) -> pa.Table:
        columns = {name: np.broadcast_to(table[name], self._shape).ravel() for name in table.keys() - self._keys}
        if realisation is not None:
            columns["realisation"] = np.full(len(self._keys["leader_mw"]), realisation, dtype=np.int32)
        return pa.table(self._keys | columns)


def as_table(parts: Sequence[pa.Table], leader_mw: Floats, follower_mw: Floats) -> Energies:
    """From the rows of one table, in order. Each part has whole rows of the grid."""
    table = dict(zip(("leader_mw", "follower_mw"), np.ix_(leader_mw, follower_mw), strict=True))
    for name in (name for name in parts[0].column_names if name.endswith("_mwh")):
        pieces = [part[name].to_numpy().reshape(-1, len(follower_mw)) for part in parts]
        table[name] = np.concatenate(pieces) if pieces[1:] else pieces[0]
    return table


class Stored:
    """The files of one sampler and access rule. Each realisation has row groups of its own, so is read alone."""

    def __init__(self, files: Iterable[str | Path], capacity_mw: Sequence[float]) -> None:
        self._grid = np.array(capacity_mw, dtype=float)
        self._groups: dict[int, dict[str | Path, list[int]]] = {}
        self._footers = {path: pq.read_metadata(path) for path in sorted(files)}
        for path, footer in self._footers.items():
            column = footer.schema.names.index("realisation")
            for group in range(footer.num_row_groups):
                number = footer.row_group(group).column(column).statistics.min
                self._groups.setdefault(number, {}).setdefault(path, []).append(group)

    @property
    def numbers(self) -> list[int]:
        return sorted(self._groups)

    @property
    def rows(self) -> int:
        return sum(footer.num_rows for footer in self._footers.values())

    def table(self, number: int) -> Energies:
        """Generation is in proportion to capacity. So its largest value, which the footer has, spares reading it."""
        parts, most = [], dict.fromkeys((f"{role}_generated_mwh" for role in ROLES), 0.0)
        for path, groups in self._groups[number].items():
            footer = self._footers[path]
            names = footer.schema.names
            for name, group in itertools.product(most, groups):
                most[name] = max(most[name], footer.row_group(group).column(names.index(name)).statistics.max)
            with pq.ParquetFile(path, metadata=footer) as file:
                dense = [name for name in names if name.endswith("_mwh") and name not in most]
                parts.append(file.read_row_groups(groups, columns=dense, use_threads=False))
        shares = np.ix_(*[self._grid / (self._grid[-1] or 1)] * 2)
        generated = {name: share * mwh for (name, mwh), share in zip(most.items(), shares, strict=True)}
        return generated | as_table(parts, self._grid, self._grid)
