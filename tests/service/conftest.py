import pytest

from tests.support.doors import FlaskDoor


@pytest.fixture
def open_door():
    """Serve a dataset in this process, with some settings."""
    return FlaskDoor


@pytest.fixture
def api(open_door, helsinki):
    return open_door(helsinki)
