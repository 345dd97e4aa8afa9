import pytest

from gridstake._core.errors import suggestion


@pytest.mark.parametrize("wrong", ["HILL FRM", "hill farm", "Hil Farm"])
def test_the_nearest_name_is_offered_as_it_was_written_whatever_the_capitals(wrong):
    assert suggestion(wrong, ["HILL FARM", "Moor"]) == "Did you mean 'HILL FARM'?"
