"""A small study of each game gives the tables that the first release gave."""

import pytest

from tests.pipeline.running import run
from tests.released.pins import HERE, assert_as_released


@pytest.mark.parametrize("game", ["line", "storage", "access", "sharing", "leasing"])
def test_every_table_has_its_released_values(tmp_path, game):
    assert_as_released(run(tmp_path, HERE / f"{game}.yaml").results, game)
