"""Item names that need not be a million Python strings."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import overload


class DistinctNames(Sequence[str]):
    """Names already known to differ from one another, made into text only when asked for."""

    @abstractmethod
    def name(self, row: int) -> str: ...

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: int | slice) -> str | list[str]:
        rows = range(len(self))[index]
        return [self.name(row) for row in rows] if isinstance(rows, range) else self.name(rows)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)


class RowNumbers(DistinctNames):
    """The default names: "1", "2", ..."""

    def __init__(self, count: int) -> None:
        self._count = count

    def __len__(self) -> int:
        return self._count

    def name(self, row: int) -> str:
        return str(row + 1)
