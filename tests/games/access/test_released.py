from tests.released.pins import HERE, assert_as_released
from tests.workflow.running import run


def test_every_table_has_its_released_values(tmp_path):
    assert_as_released(run(tmp_path, HERE / "access.yaml").results, "access")
