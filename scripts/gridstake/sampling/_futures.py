"""Reads realisations back as what a game needs: output per MW at each site, and demand."""

from collections.abc import Container, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from gridstake._arrays import Floats
from gridstake.tables._inputs import WEATHER


class Future(NamedTuple):
    """One realisation, hour by hour."""

    leader: Floats
    """Output per MW of capacity."""
    follower: Floats
    demand_mw: Floats


def stored(
    files: Iterable[str | Path], columns: Sequence[str], numbers: Container[int] | None = None
) -> Iterator[tuple[int, pa.Table]]:
    """Each realisation of a table's files in turn, reading only the row groups that hold it."""
    for path in files:
        with pq.ParquetFile(path) as file:
            column = file.schema_arrow.get_field_index("realisation")
            groups: dict[int, list[int]] = {}
            for group in range(file.num_row_groups):
                groups.setdefault(file.metadata.row_group(group).column(column).statistics.min, []).append(group)
            for number, its in groups.items():
                if numbers is None or number in numbers:
                    yield number, file.read_row_groups(its, columns=columns, use_threads=False)


def futures(samples: Iterable[str | Path], power_curves: str | Path, numbers: Container[int]) -> Iterator[Future]:
    """The realisations in `numbers`, in order, from one sampler's files."""
    curves = pq.ParquetFile(power_curves).read()
    site, speed, output = (curves[name].to_numpy() for name in ("site", "wind_kn", "output"))

    def power(name: str, wind: Floats) -> Floats:
        return np.asarray(np.interp(wind, speed[site == name], output[site == name]))

    for _, hours in stored(samples, [column.name for column in WEATHER], numbers):
        leader, follower, demand = (column.to_numpy() for column in hours.columns)
        yield Future(power("leader", leader), power("follower", follower), demand)
