import pytest

from emgbench.records.database import Database


@pytest.fixture
def database(home):
    return Database()
