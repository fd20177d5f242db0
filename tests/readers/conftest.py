import pytest

from convertible_cli.readers.tables import delimited
from tests.readers.files import Folder


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Folder(tmp_path)


@pytest.fixture(params=["small", "large"])
def either_csv_reader(request, monkeypatch):
    """Large files go through polars, which must read what Python's csv module reads."""
    if request.param == "large":
        monkeypatch.setattr(delimited, "LARGE_BYTES", 0)
