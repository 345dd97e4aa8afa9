"""What commit 27c5387 made of the studies in this folder, to hold later code to the same values.

`<game>.zip` has each table's rows: all of them, or an even sample of a long table, with their places in `row`.
Never remake one. `python -m tests.released.pins RESULTS_FOLDER` pins a new game.
"""

import io
import sys
import zipfile
from pathlib import Path

import polars as pl
from polars.testing import assert_frame_equal

from gridstake import open_results

HERE = Path(__file__).parent
_MOST_ROWS = 300


def pin(folder):
    results = open_results(folder)
    with zipfile.ZipFile(HERE / f"{folder.name}.zip", "x") as archive:
        for name in results.tables:
            rows, content = results.table(name).with_row_index("row"), io.BytesIO()
            sample = rows.gather_every(1 + rows.height // _MOST_ROWS)
            sample.write_parquet(content, metadata={"rows": str(rows.height)})
            archive.writestr(name, content.getvalue())


def assert_as_released(results, game, *, added=None, corrected=None):
    """Every pinned table has the same rows, in the same order.

    By table, `added` is a test for the rows that are new since, and `corrected` lists the columns that were wrong.
    """
    with zipfile.ZipFile(HERE / f"{game}.zip") as archive:
        for name in archive.namelist():
            content = archive.read(name)
            pinned = pl.read_parquet(content).drop((corrected or {}).get(name, ()))
            found = results.table(name).remove((added or {}).get(name, False)).with_row_index("row")
            assert found.height == int(pl.read_parquet_metadata(io.BytesIO(content))["rows"]), name
            try:
                assert_frame_equal(found[pinned["row"]].select(pinned.columns), pinned, rel_tol=1e-7, abs_tol=1e-7)
            except AssertionError as error:
                raise AssertionError(f"{name}: {error}") from None


if __name__ == "__main__":
    pin(Path(sys.argv[1]))
