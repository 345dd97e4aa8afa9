from tests.released.pins import HERE, assert_as_released
from tests.workflow.running import solved


def test_every_table_has_its_released_values():
    """This pins the product's own output."""
    assert_as_released(solved(HERE / "access.yaml"), "access")
