import pytest

from convertible_cli.readers.history.request import HistoryFile, HistoryRequest
from convertible_cli.readers.history.stages import read_history
from convertible_cli.readers.tables.opening import Tables


@pytest.fixture
def read(tmp_path):
    """Reads lines parted by |, or a file already written. A list is several files."""

    def write(text, number):
        if not isinstance(text, str):
            return text
        path = tmp_path / f"sales{number or ''}.csv"
        path.write_text(text.replace("|", "\n") + "\n", encoding="utf-8")
        return path

    def read(texts, options=None, item_names=None, **request):
        texts = texts if isinstance(texts, list) else [texts]
        files = [HistoryFile(write(text, number)) for number, text in enumerate(texts)]
        return read_history(HistoryRequest(files, item_names=item_names or (), **request), Tables(options))

    return read
