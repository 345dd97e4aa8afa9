"""Tables that come as JSON, rewritten as CSV."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any


def csv_of(columns: Mapping[str, Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([list(columns), *zip(*columns.values(), strict=True)])
    return text.getvalue()


def records_as_csv(reply: Any) -> str | None:
    """A list of rows, alone or under `data` or `records`, as many services send them."""
    rows = reply.get("data", reply.get("records")) if isinstance(reply, dict) else reply
    if not (isinstance(rows, list) and rows and all(isinstance(row, dict) for row in rows)):
        return None
    return csv_of(
        {name: [row.get(name) for row in rows] for name in dict.fromkeys(name for row in rows for name in row)}
    )
