import pytest

from psmp.console.workspace import Workspace
from psmp.files.folder import DataFolder


@pytest.fixture
def workspace(folder):
    return Workspace(DataFolder(folder))
