"""Chain complexes as NumPy arrays, files, pickles and multipers Slicers.

The data stays in the native complex. Each array is a fresh copy, so no caller can spoil a result.
"""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._input import Floats, Integers, PathLike, as_count, as_path
from ._multipers import marked_as_minimal, to_slicer


def pairs(buffer: bytearray) -> Floats:
    return np.frombuffer(buffer, np.float64).reshape(-1, 2)


def integers(buffer: bytearray) -> Integers:
    return np.frombuffer(buffer, np.uint32).astype(np.int64)


class ChainComplex:
    """A free chain complex over Z/2, graded by radius and value: the base of every result.

    Within a dimension, generators stand in order of value. `len` counts those of all dimensions.
    """

    def __init__(self, native: _native.Complex, threads: int) -> None:
        self._native = native
        self._threads = threads

    def __len__(self) -> int:
        return sum(self.sizes)

    @property
    def sizes(self) -> tuple[int, ...]:
        """The number of generators in each dimension, from 0."""
        return tuple(self._native.sizes())

    def grades(self, dim: int) -> Floats:
        """A row (radius, value) for each generator of a dimension. A radius is never squared.

        With two values, a row is (radius, value, second).
        """
        dim = as_count("dim", dim)
        grades, seconds = pairs(self._native.grades(dim)), self._native.seconds(dim)
        return grades if seconds is None else np.column_stack([grades, np.frombuffer(seconds)])

    def boundary(self, dim: int) -> NDArray[Any]:
        """For each generator of a dimension, those of the dimension below that bound it.

        `boundary(dim)[i]` holds their places, ascending. For simplices this is a table with
        `dim + 1` columns, or none for vertices. Otherwise the lengths vary, and it is an array of
        arrays; `sparse_boundary` is then much faster.
        """
        offsets, indices = self.sparse_boundary(dim)
        rows = (indices[start:end] for start, end in pairwise(offsets.tolist()))
        return np.fromiter(rows, dtype=object, count=len(offsets) - 1)

    def sparse_boundary(self, dim: int) -> tuple[Integers, Integers]:
        """`(offsets, indices)`, where generator i has the boundary
        `indices[offsets[i]:offsets[i + 1]]`, as in a compressed sparse column matrix."""
        dim = as_count("dim", dim)
        ends = np.cumsum(integers(self._native.lengths(dim)))
        return np.concatenate([[0], ends]), integers(self._native.entries(dim))

    def save(self, path: PathLike) -> None:
        """Write the complex in the scc2020 format. The file appears only once it is whole."""
        self._native.save(as_path(path))

    def to_multipers(self, **options: Any) -> Any:
        """The complex as a `multipers.Slicer`, with the parameters of `grades`.

        Options such as `vineyard=True` or `dtype=` go to `multipers.Slicer`. The complex passes
        through a file in the temporary folder, which multipers reads faster than it reads arrays.

        Raises:
            RuntimeError: If multipers has not taken the generators and grades as they are.
        """
        return to_slicer(self, 0, options)

    def __getstate__(self) -> dict[str, Any]:
        native = self._native
        blocks = [
            (native.grades(dim), native.lengths(dim), native.entries(dim))
            for dim in range(len(self.sizes))
        ]
        if native.seconds(0) is None:
            return {**vars(self), "_native": blocks}
        seconds = [native.seconds(dim) for dim in range(len(blocks))]
        return {**vars(self), "_native": blocks, "seconds": seconds}

    def __setstate__(self, state: dict[str, Any]) -> None:
        native = _native.Complex(state["_native"], state["_threads"], state.get("seconds"))
        vars(self).update(state, _native=native)
        vars(self).pop("seconds", None)


class Presentation(ChainComplex):
    """A minimal presentation of the homology of one degree, from `Bifiltration.presentation`.

    The generators are in dimension 0 and the relations in dimension 1, so `boundary(1)` tells
    which generators each relation sums. `to_multipers` puts the homology back in `degree`.
    """

    def __init__(self, native: _native.Complex, threads: int, degree: int) -> None:
        super().__init__(native, threads)
        self._degree = degree

    def __repr__(self) -> str:
        generators, relations = self.sizes
        return (
            f"<bifil.Presentation of H{self.degree}: "
            f"{generators} generators, {relations} relations>"
        )

    @property
    def degree(self) -> int:
        """The degree of the homology."""
        return self._degree

    @property
    def generators(self) -> Floats:
        """A row (radius, value) for each generator."""
        return self.grades(0)

    @property
    def relations(self) -> Floats:
        """A row (radius, value) for each relation."""
        return self.grades(1)

    def to_multipers(self, *, minimal: bool = True, **options: Any) -> Any:
        """As for any complex, with the generators in the dimension `degree`.

        The Slicer also gets the relations among the relations, and is marked as minimal. Its
        `signed_measure` then needs no computation. `minimal=False` saves the time for both.
        """
        slicer = to_slicer(self, self._degree, options)
        return marked_as_minimal(slicer, self._degree) if minimal else slicer
