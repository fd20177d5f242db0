"""Compressed files, and bytes that only look compressed."""

import bz2
import gzip
import io
import lzma
import sys
import tarfile

import pytest

from convertible_cli import limits
from convertible_cli.readers.load import load
from tests.readers.files import CSV, HEADER, ROWS, assert_same, instance_of, parquet, xlsx
from tests.readers.tables.writers import zipped

PACKINGS = {
    "gz": gzip.compress,
    "bz2": bz2.compress,
    "xz": lambda data: lzma.compress(data, preset=0),
    "zip": lambda data: zipped({"out/": "", "out/items.csv": data, "__MACOSX/._items.csv": "x"}),
}
each_packing = pytest.mark.parametrize("ending", PACKINGS)


@each_packing
@pytest.mark.parametrize(
    "content",
    [CSV.encode("utf-16"), xlsx({"S": [HEADER, *ROWS]}), parquet([HEADER, *ROWS])],
    ids=["csv", "xlsx", "parquet"],
)
def test_a_compressed_table_is_read_whatever_its_name(folder, ending, content):
    assert_same(folder.load(PACKINGS[ending](content), "items.csv"), instance_of())


def test_a_compressed_instance_and_standard_input(folder, monkeypatch):
    document = b"N: 3\nitems: [{v: 3, c: 1, B: 5, mean: 9, sd: 1}]"
    assert folder.load(gzip.compress(document), "a.yaml.gz").mean.tolist() == [9]
    halves = gzip.compress(CSV[:100].encode()) + gzip.compress(CSV[100:].encode())
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(halves)))
    assert_same(load("-", n=150), instance_of())


@each_packing
def test_limits_hold_after_unpacking(folder, monkeypatch, ending):
    monkeypatch.setattr(limits, "TABLE_BYTES", limits.MIB)
    packed = PACKINGS[ending](CSV.encode() + b"\n" * limits.MIB)
    assert "unpacks to a size over the limit of 1 MiB" in folder.error(packed, f"a.csv.{ending}")


def test_a_compressed_document_has_the_limit_of_a_document(folder, monkeypatch):
    monkeypatch.setattr(limits, "YAML_BYTES", limits.MIB)
    assert "limit of 1 MiB" in folder.error(gzip.compress(b"N: 1" + b" " * limits.MIB), "a.yaml.gz")


@each_packing
def test_a_download_that_was_cut_short_is_refused(folder, ending):
    assert "not a whole, readable" in folder.error(PACKINGS[ending](CSV.encode())[:-6])


def test_archives_of_several_files_are_named(folder):
    assert "zip of several files" in folder.error(zipped({"a.csv": CSV, "b.csv": CSV}))
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("a.csv"))
    assert "tar archive" in folder.error(out.getvalue())


@pytest.mark.usefixtures("either_csv_reader")
@pytest.mark.parametrize("start", ["x^2 plan", "xڀ", "BZh9 parts", "PK list", "PAR1 list"])
def test_text_that_starts_like_a_packed_file_is_text(folder, start):
    assert_same(folder.load(f"{start}\n{CSV}"), instance_of())
