"""A long table of results, kept as columns until someone asks for its rows."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields
from functools import cached_property
from typing import Any, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

Row = TypeVar("Row")


class Rows(Sequence[Row]):
    """Rows of a dataclass. NaN in a column is None in a row, and so is a field that has no column."""

    def __init__(self, row_type: type[Row], **columns: NDArray[Any]) -> None:
        self.row_type = row_type
        self.columns = columns

    @staticmethod
    def join(parts: Sequence["Rows[Row]"]) -> "Rows[Row]":
        columns = {name: np.concatenate([part.columns[name] for part in parts]) for name in parts[0].columns}
        return Rows(parts[0].row_type, **columns)

    def take(self, numbers: NDArray[Any]) -> "Rows[Row]":
        return Rows(self.row_type, **{name: column[numbers] for name, column in self.columns.items()})

    def with_columns(self, columns: Mapping[str, NDArray[Any]]) -> "Rows[Row]":
        return Rows(self.row_type, **{**self.columns, **columns})

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Row]: ...
    def __getitem__(self, index: int | slice) -> Row | Sequence[Row]:
        return self._rows[index]

    def __iter__(self) -> Iterator[Row]:
        return iter(self._rows)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and self._rows == tuple(other)

    @cached_property
    def _rows(self) -> tuple[Row, ...]:
        names = [field.name for field in fields(self.row_type)]  # type: ignore[arg-type]
        blank = [None] * len(self)
        return tuple(
            map(self.row_type, *(_values(self.columns[name]) if name in self.columns else blank for name in names))
        )


def _values(column: NDArray[Any]) -> list[Any]:
    if column.dtype == float and np.isnan(column).any():
        return [None if math.isnan(value) else value for value in column.tolist()]
    return list(column.tolist())
