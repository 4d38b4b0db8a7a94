"""Hands a chain complex to multipers, and checks what has arrived.

multipers reads a file faster than arrays. But it reads numbers by the locale, so that 0.25 becomes
0 under a decimal comma, and it takes a file that it cannot open for an empty complex. So whatever
it has read is compared with the complex, and the arrays serve where the file has failed.
"""

import contextlib
import locale
import os
import tempfile
from itertools import accumulate, pairwise
from typing import Any, Protocol

import numpy as np

from ._input import Floats, Integers, PathLike
from ._optional import require


class Chains(Protocol):
    """What is needed of a `ChainComplex`."""

    @property
    def sizes(self) -> tuple[int, ...]: ...

    def grades(self, dim: int) -> Floats: ...

    def sparse_boundary(self, dim: int) -> tuple[Integers, Integers]: ...

    def save(self, path: PathLike) -> None: ...


def to_slicer(chains: Chains, lowest: int, options: dict[str, Any]) -> Any:
    """A `multipers.Slicer` in which the generators of dimension 0 have the dimension `lowest`."""
    multipers = require("multipers", "to_multipers()")
    slicer = _from_file(multipers, chains, lowest)
    if slicer is None or not _holds(slicer, chains, lowest):
        slicer = _from_arrays(multipers, chains, lowest)
        if not _holds(slicer, chains, lowest):
            raise RuntimeError(
                f"multipers {multipers.__version__} has not taken the complex as it is; install "
                "multipers 2.6.1, with which bifil is tested"
            )
    return multipers.Slicer(slicer, **options) if options else slicer


def marked_as_minimal(presentation: Any, degree: int) -> Any:
    """The Slicer of a presentation as a minimal resolution, if multipers can make one.

    multipers takes the mark to promise the relations among the relations too, and without them its
    signed measure is wrong. So it finds these itself, and sets the mark.
    """
    # A build of multipers may lack the part that does this. The unmarked Slicer is only slower.
    with contextlib.suppress(ImportError, RuntimeError):
        return presentation.minpres(degree) if len(presentation) else presentation
    return presentation


def _from_file(multipers: Any, chains: Chains, lowest: int) -> Any:
    """None if the file is of no use."""
    if locale.localeconv()["decimal_point"] != ".":
        return None
    # The errors are those of a full temporary folder, and of a number such as 1e-310.
    with (
        contextlib.suppress(OSError, IndexError, RuntimeError, ValueError),
        tempfile.TemporaryDirectory(prefix="bifil-") as folder,
    ):
        path = os.path.join(folder, "complex.scc")
        chains.save(path)
        # The format ends in an empty block, which multipers would count as dimension 0.
        return multipers.Slicer(path, _shift_dimension=lowest - 1)
    return None


def _from_arrays(multipers: Any, chains: Chains, lowest: int) -> Any:
    dims, starts = range(len(chains.sizes)), [0, 0, *accumulate(chains.sizes)]
    boundaries: list[list[int]] = []
    for dim in dims:
        offsets, indices = chains.sparse_boundary(dim)
        places = (indices + starts[dim]).tolist()
        boundaries += [places[start:end] for start, end in pairwise(offsets.tolist())]
    dimensions = np.repeat(np.arange(len(dims), dtype=np.int32) + lowest, chains.sizes)
    grades = np.concatenate([chains.grades(dim) for dim in dims or [0]])
    return multipers.Slicer(return_type_only=True)(boundaries, dimensions, grades)


def _holds(slicer: Any, chains: Chains, lowest: int) -> bool:
    """Whether each dimension has the same radii and values, in whatever order."""
    if len(slicer) != sum(chains.sizes):
        return False
    if len(slicer) == 0:
        return True
    grades, dims = np.asarray(slicer.get_filtrations()), np.asarray(slicer.get_dimensions())
    return all(
        np.array_equal(np.sort(grades[dims == lowest + dim], 0), np.sort(chains.grades(dim), 0))
        for dim, size in enumerate(chains.sizes)
        if size > 0
    )
