"""Mean payoffs, from the sums that each payoff job leaves for each batch."""

from collections.abc import Sequence

import pyarrow as pa

from gridstake._core.parquet import stored
from gridstake._games.line.tables import MEAN_PAYOFFS

_ENERGIES = [name for name in MEAN_PAYOFFS.names if name.endswith("_mwh")]


def mean_payoffs(sums: Sequence[str], realisations: int) -> pa.Table:
    """`sums` are one chunk of leader capacities, in order. Batches are fixed, so chunking cannot change a bit."""
    totals = dict.fromkeys(_ENERGIES, 0.0)
    for _, batch in stored(sums, _ENERGIES):
        totals = {name: total + batch[name].to_numpy() for name, total in totals.items()}
    _, table = next(stored(sums, [name for name in MEAN_PAYOFFS.names if name not in totals]))
    for name, total in totals.items():
        table = table.append_column(name, pa.array(total / realisations))
    return table
