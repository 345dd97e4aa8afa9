import pytest

from tests.games.sharing.studies import hours_of, illinois


@pytest.fixture(scope="session")
def hours(data):
    """The scenarios of 2016 in Illinois, under each reduction."""
    return hours_of(illinois(data))
