import polars as pl
import pytest

from gridstake._report.cells import cells, holds_words
from gridstake._report.markup import prose


@pytest.mark.parametrize(
    ("values", "shown"),
    [
        ([172.6873, 60.31, -5.123], ["172.7", "60.3", "-5.1"]),
        ([0.3512, 108.24], ["0.351", "108.2"]),
        ([0.55, 1.25, 240.0, 2000.0], ["0.55", "1.25", "240", "2,000"]),
        ([1234567.8, -0.2], ["1,234,568", "0"]),
        ([0.25, 0.5, 0.1 + 0.2], ["0.25", "0.50", "0.30"]),
        ([10.0, 20.0, 1e-13], ["10", "20", "0"]),
        ([3e-7, 0.0], ["3e-07", "0"]),
        ([2024, 1999], ["2024", "1999"]),
        ([87648, 1999], ["87,648", "1,999"]),
        ([float("nan"), None, float("inf"), 1.5], ["\N{EN DASH}", "\N{EN DASH}", "inf", "1.5"]),
    ],
)
def test_a_column_has_one_number_of_places(values, shown):
    assert cells(pl.Series(values)) == shown


def test_sums_of_money_are_set_as_numbers():
    assert not holds_words(pl.Series(["-£1.5m", "16.1% (12.0% to 19.8%)", None]))
    assert holds_words(pl.Series(["Leader", "2"]))


def test_only_a_minus_is_taken_for_one():
    assert "sum" not in prose("A 20-year life, 2024-25, `--cores 2` and wind-2")
    assert prose("`fee=-1` <") == '<code>fee=<span class="sum">-1</span></code> &lt;'
