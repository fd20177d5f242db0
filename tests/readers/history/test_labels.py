"""The shortcuts for long columns give what the plain way gives."""

import numpy as np
import polars as pl
import pytest

from convertible_cli.readers.history import labels


@pytest.mark.parametrize("is_sorted", [False, True])
def test_each_row_keeps_its_text_and_texts_keep_their_order(monkeypatch, is_sorted):
    monkeypatch.setattr(labels, "_MANY_ROWS", 50)
    numbers = np.random.default_rng(0).integers(0, 400, 20_000)
    texts = [str(number) if number else None for number in (np.sort(numbers) if is_sorted else numbers)]
    found = labels.labels_of(pl.Series(texts))
    assert [found.texts[code] or None for code in found.codes] == texts
    assert found.texts == [text or "" for text in dict.fromkeys(texts)]
