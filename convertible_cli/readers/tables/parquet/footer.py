"""How large a Parquet file is once unpacked. Its footer says, but polars does not pass that on.

The footer is in Thrift's compact protocol, where a struct maps the numbers of its fields to their values.
"""

from typing import Any, NamedTuple

# The numbers of the fields that lead to a column's sizes, from Parquet's own parquet.thrift.
_ROW_GROUPS = 4
_COLUMNS = 1
_COLUMN_FACTS = 3
_VALUE_COUNT = 5
_UNPACKED_BYTES = 6

# Thrift's types.
_TRUE, _FALSE, _BYTE, _SHORT, _INT, _LONG, _DOUBLE, _BINARY, _LIST, _SET, _MAP, _STRUCT = range(1, 13)
_LONG_LIST = 15


class Size(NamedTuple):
    """`values` counts each entry of a list."""

    values: int
    unpacked_bytes: int


def unpacked_size(data: bytes) -> Size:
    """The file ends with its footer, the footer's length and "PAR1"."""
    length = int.from_bytes(data[-8:-4], "little")
    if not data.endswith(b"PAR1") or length > len(data):
        raise ValueError("its end is missing")
    footer = _Thrift(data[-8 - length : -8]).struct()
    columns = [column[_COLUMN_FACTS] for group in footer[_ROW_GROUPS] for column in group[_COLUMNS]]
    return Size(
        sum(column[_VALUE_COUNT] for column in columns), sum(column[_UNPACKED_BYTES] for column in columns)
    )


class _Thrift:
    """Keeps numbers, lists and structs, and passes over all else."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._at = 0

    def struct(self) -> dict[int, Any]:
        fields = {}
        number = 0
        while lead := self._byte():
            step, kind = divmod(lead, 16)
            number = number + step if step else self._signed()
            # A field that is true or false has no more to it than its type.
            fields[number] = None if kind in (_TRUE, _FALSE) else self._value(kind)
        return fields

    def _value(self, kind: int) -> Any:
        if kind in (_SHORT, _INT, _LONG):
            return self._signed()
        if kind == _STRUCT:
            return self.struct()
        if kind in (_LIST, _SET):
            count, entry = divmod(self._byte(), 16)
            if count == _LONG_LIST:
                count = self._unsigned()
            return [self._value(entry) for _ in range(count)]
        if kind in (_TRUE, _FALSE, _BYTE):
            return self._byte()
        if kind not in (_DOUBLE, _BINARY):
            raise ValueError("its footer is damaged")
        skipped = 8 if kind == _DOUBLE else self._unsigned()
        self._at += skipped
        if self._at > len(self._data):
            raise ValueError("its footer is cut short")
        return None

    def _byte(self) -> int:
        self._at += 1
        return self._data[self._at - 1]

    def _unsigned(self) -> int:
        number = 0
        for shift in range(0, 70, 7):
            byte = self._byte()
            number |= (byte & 0x7F) << shift
            if byte < 0x80:
                break
        return number

    def _signed(self) -> int:
        """The lowest bit is the sign."""
        number = self._unsigned()
        return (number >> 1) ^ -(number & 1)
