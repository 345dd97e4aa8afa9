from tests.released.pins import HERE, assert_as_released
from tests.workflow.running import solved


def test_every_table_has_its_released_values():
    """This pins the product's own output."""
    results = solved(HERE / "storage.yaml")
    assert_as_released(results, "storage")
    assert "storage_risk" not in results.tables
    assert "leader_npv" not in results.table("storage_equilibria").columns
