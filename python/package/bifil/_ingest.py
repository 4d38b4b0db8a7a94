"""Appends a file or a stream of points to a state, as `bifil ingest` does."""

import os
import reprlib
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._input import PathLike, as_count, as_path
from ._read import ReadKeywords, ReadSettings, as_read_settings
from ._stream import as_batch, as_seconds

if TYPE_CHECKING:
    from typing_extensions import Unpack

Batches: TypeAlias = Iterable[tuple[ArrayLike, ArrayLike] | tuple[ArrayLike, ArrayLike, ArrayLike]]


@dataclass(frozen=True)
class Ingested:
    """What a call of `ingest` has done.

    Attributes:
        points: The points that the state now holds, all of them on disk.
        new_points: How many of them this call has added.
        replayed_rows: The rows of the input that the state already had.
        skipped_rows: The bad rows that were skipped.
        held_rows: The rows that wait in the state for the next call.
        is_complete: Whether the input came to its end. If not, `stop` was set.
        summary: One line on how a file was understood.
    """

    points: int
    new_points: int
    replayed_rows: int
    skipped_rows: int
    held_rows: int
    is_complete: bool
    summary: str | None


@dataclass(frozen=True)
class IngestCall:
    """A checked call, as the native module takes it."""

    path: str | None
    state: str
    settings: ReadSettings
    has_second: bool
    reorder: int
    follow: bool
    replay: bool | None
    more_points: Callable[[], tuple[int, bytes] | None]
    warn: Callable[[str], None]
    should_stop: Callable[[], bool]


def ingest(
    rows: PathLike | Batches,
    state: PathLike,
    *,
    has_second: bool = False,
    reorder: int = 0,
    follow: bool = False,
    replay: bool | None = None,
    stop: threading.Event | None = None,
    **reading: "Unpack[ReadKeywords]",
) -> Ingested:
    """Append rows in order of value to a state, which is created if need be.

    Rows that the state already has are recognised, so after any interruption, even a crash, the
    same call goes on where the last one stopped. Ctrl-C stops it in good order.

    Args:
        rows: A file or a named pipe. Or else an iterable of `(points, values)`, each pair as for
            `Engine.push`, which is asked for the next pair only when the last one is taken.
        state: The state folder.
        has_second: The iterable gives `(points, values, second)`.
        reorder: Hold back up to so many rows and always take the lowest, for input that is only
            nearly in order. They go in at the end of the input. If the call ends otherwise, they
            wait in the state for the next one.
        follow: Wait at the end of the file for another program to append more.
        replay: `True` demands that the input repeat the state's points from the first on. `False`
            says that it goes on from `Status.resume_from`, so that copies of the state's points
            are new, and does not check the columns' names.
        stop: Setting this from another thread makes the call return within two seconds.
        reading: The keywords of `read`, for a file. Of them, `on_error` and `interlevel` also
            apply to pairs.

    Raises:
        ValueError: For a bad row, a replay that differs, or input that does not fit the state.
            The rows before it are kept.
        BlockingIOError: If the state has another writer.
        InterruptedError: If `stop` is set before the state is open.
        OSError: If the input cannot be read, or the state is damaged or cannot be written.
    """
    path: str | None = None
    pairs: Iterator[object] = iter(())
    if isinstance(rows, str | bytes | os.PathLike):
        path = as_path(rows)
        if has_second:
            raise ValueError(
                "has_second is for arrays; for a file, name the column as second_value"
            )
    elif unfit := sorted({*reading, *(["follow"] if follow else [])} - {"on_error", "interlevel"}):
        raise ValueError(f"{unfit[0]} is for a file; leave it out, or give a path")
    else:
        pairs = iter(rows)
    end, settings = object(), as_read_settings(**reading)
    if has_second and settings.interlevel:
        raise ValueError("give only one of has_second and interlevel")

    def more_points() -> tuple[int, bytes] | None:
        pair = next(pairs, end)
        return None if pair is end else _as_rows(pair, bool(has_second), settings.interlevel)

    call = IngestCall(
        path=path,
        state=as_path(state),
        settings=settings,
        has_second=bool(has_second) or settings.interlevel,
        reorder=as_count("reorder", reorder),
        follow=bool(follow),
        replay=None if replay is None else bool(replay),
        more_points=more_points,
        warn=lambda text: warnings.warn(text, RuntimeWarning, stacklevel=3),
        should_stop=(stop or threading.Event()).is_set,
    )
    return Ingested(*_native.ingest(call))


def _as_rows(pair: object, has_second: bool, interlevel: bool) -> tuple[int, bytes]:
    # A row of an array with two columns would unpack too, and be taken for a point on a line.
    if not isinstance(pair, tuple) or len(pair) != 2 + has_second:
        shape = "(points, values, second)" if has_second else "(points, values)"
        raise ValueError(
            f"the rows hold {reprlib.repr(pair)}; give a path, or tuples as in [{shape}]"
        )
    points, values = as_batch(*pair[:2])
    seconds = [as_seconds(pair[2], len(points))] if has_second else [0.0 - values] * interlevel
    rows = np.column_stack([points, values, *seconds])
    return rows.shape[1] - 1, rows.tobytes()
