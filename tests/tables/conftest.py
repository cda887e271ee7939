import pytest

from tests.support.tables import reader


@pytest.fixture
def read(tmp_path):
    """Saves its argument as a file or folder, and returns the rows that are read from it."""
    return reader(tmp_path)
