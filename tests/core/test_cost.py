import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridstake import GridstakeError
from gridstake._core.cost import Cost, chunks, even_ranges


@given(st.integers(1, 5000), st.integers(1, 600), st.sampled_from([1, 8]))
def test_ranges_cover_every_item_once_and_start_on_a_multiple(count, most, multiple):
    found = even_ranges(count, most, multiple)
    assert [item for piece in found for item in piece] == list(range(count))
    assert all(piece.start % multiple == 0 and 0 < len(piece) < most + multiple for piece in found)


def test_work_done_in_turn_adds_its_time_and_disk_but_not_its_memory():
    whole = Cost.total([Cost(100, 500, 10, cure="Use less"), Cost(7100, 3000, 20, threads=4, cure="Use fewer")])
    assert whole == Cost(7200, 3000, 30, 4, "Use fewer")
    assert str(whole) == "about 2 hours of one core, 3.0 GB of memory in its largest job and 30 MB of disk"


def test_too_many_jobs_are_refused_with_the_cure():
    ranges = even_ranges(200, 1)
    with pytest.raises(GridstakeError, match=r"line: this would take 40,000 jobs.*Use fewer"):
        chunks("line", ranges, ranges, Cost(cure="Use fewer"))
