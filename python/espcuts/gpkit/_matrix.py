"""A sparse matrix as its entries. SciPy's take longer to build than a small model takes to solve."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Mask = NDArray[np.bool_]
Places = NDArray[np.intp]


@dataclass(frozen=True)
class Matrix:
    """Entries in one place add up."""

    row: Places
    col: Places
    data: Vector
    shape: tuple[int, int]

    @classmethod
    def of(cls, rows: Iterable[Mapping[Any, float]], columns: Mapping[Any, int]) -> "Matrix":
        listed = list(rows)
        return cls(
            np.repeat(np.arange(len(listed)), [len(row) for row in listed]),
            np.array([columns[key] for row in listed for key in row], dtype=np.intp),
            np.array([entry for row in listed for entry in row.values()], dtype=float),
            (len(listed), len(columns)),
        )

    @property
    def T(self) -> "Matrix":
        return Matrix(self.col, self.row, self.data, self.shape[::-1])

    def __matmul__(self, vector: Vector) -> Vector:
        return sums(self.row, self.data * vector[self.col], self.shape[0])

    def __add__(self, other: "Matrix") -> "Matrix":
        row, col = np.concatenate([self.row, other.row]), np.concatenate([self.col, other.col])
        return Matrix(row, col, np.concatenate([self.data, other.data]), self.shape)

    def with_data(self, data: Vector) -> "Matrix":
        return Matrix(self.row, self.col, data, self.shape)

    def first_columns(self, count: int) -> "Matrix":
        kept = self.col < count
        return Matrix(self.row[kept], self.col[kept], self.data[kept], (self.shape[0], count))

    def merged(self) -> "Matrix":
        """With one entry in each place."""
        places, inverse = np.unique(self.row * self.shape[1] + self.col, return_inverse=True)
        row, col = np.divmod(places, max(self.shape[1], 1))
        return Matrix(row, col, sums(inverse, self.data, len(places)), self.shape)

    def times(self, other: "Matrix") -> "Matrix":
        """The product with a matrix whose entries are in the order of its rows."""
        lengths = np.bincount(other.row, minlength=other.shape[0])
        counts = lengths[self.col]
        own = np.repeat(np.arange(len(counts)), counts)
        firsts = (np.cumsum(lengths) - lengths)[self.col] - (np.cumsum(counts) - counts)
        theirs = firsts[own] + np.arange(len(own))
        data = self.data[own] * other.data[theirs]
        return Matrix(self.row[own], other.col[theirs], data, (self.shape[0], other.shape[1]))

    def dense(self) -> Vector:
        rows, columns = self.shape
        return sums(self.row * columns + self.col, self.data, rows * columns).reshape(self.shape)


def sums(places: Places, values: Vector, size: int) -> Vector:
    return np.bincount(places, values, size).astype(float, copy=False)
