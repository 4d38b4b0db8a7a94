"""Looks after a state, as `bifil status`, `verify`, `checkpoint` and `copy` do."""

import os
import warnings
from dataclasses import dataclass, replace
from typing import TypeVar, final

from . import _native
from ._input import PathLike, as_count, as_path

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Labels:
    """How the input of a state was read.

    Attributes:
        coordinates: The names of the columns that hold the coordinates, if they all had one.
        value: The name of the column that holds the value, if it had one.
        is_negated: Whether the values were negated, as `superlevel` does.
    """

    coordinates: list[str] | None
    value: str | None
    is_negated: bool


@dataclass(frozen=True)
class LabelsOfTwoValues(Labels):
    """The labels of a state whose points have two values.

    Attributes:
        second: The name of the column that holds the second value, if there is one and it had one.
        is_interlevel: Whether the second value is minus the value, as `interlevel` makes it.
    """

    second: str | None
    is_interlevel: bool


@dataclass(frozen=True)
class Status:
    """What `State.status` finds. The fields are those of `bifil status --json`.

    Attributes:
        points: The points that readers see.
        dimension: The number of coordinates of a point, or `None` while there is no point.
        conflicts: The conflicts of all points.
        first_value: The value of the first point.
        last_value: The value of the last point.
        log_bytes: The length of the log, without the space that a writer has only reserved.
        checkpoint_points: The points in the checkpoint, or 0 if there is none.
        synced_points: The points that would survive a power loss.
        writer_running: Whether a process holds the writer's lock.
        writer_pid: The id of that process, if it is known.
        format_version: The version of the log's format.
        labels: The names of the columns and the sign of the value, if the state remembers them.
        held_rows: The rows that an interrupted ingest has left waiting for the next one.
        resume_from: How many rows of the interrupted input a producer may leave out. Sending the
            rest gives the state of one clean run. It is 0 once the input has ended, except that
            inputs which are given with `replay=False` are counted on without end.
    """

    points: int
    dimension: int | None
    conflicts: int
    first_value: float | None
    last_value: float | None
    log_bytes: int
    checkpoint_points: int
    synced_points: int
    writer_running: bool
    writer_pid: int | None
    format_version: int
    labels: Labels | None
    held_rows: int
    resume_from: int = 0

    @property
    def has_second(self) -> bool:
        """Whether the points have a second value."""
        return self.format_version == 2


@final
class State:
    """A state folder, for its upkeep. It takes no lock, and every call may run beside a writer.

    Each call raises `OSError` if the folder is no state or is damaged, and stops on Ctrl-C.
    """

    def __init__(self, state: PathLike) -> None:
        # The process may change its directory between the calls.
        self._folder = os.path.join(os.getcwd(), as_path(state))

    def __repr__(self) -> str:
        return f"bifil.State({self._folder!r})"

    def __fspath__(self) -> str:
        return self._folder

    def status(self) -> Status:
        """Return the counts, and whether a writer is running. It is quick at any size."""
        fields = _warned(*_native.state_status(self._folder))
        labels = fields.pop("labels")
        status = Status(**fields, labels=labels and Labels(*labels[:3]))
        is_of_two = labels and status.has_second
        return replace(status, labels=LabelsOfTwoValues(*labels)) if is_of_two else status

    def verify(self, *, deep: bool = False) -> int:
        """Check every checksum, and return the number of points.

        With `deep`, also triangulate the points again and compare the conflicts.
        """
        return _warned(*_native.verify_state(self._folder, bool(deep)))

    def checkpoint(self) -> int:
        """Save the triangulation so that resuming is quick, and return the number of points."""
        return _warned(*_native.checkpoint_state(self._folder))

    def copy(self, to: PathLike, *, points: int | None = None) -> int:
        """Make a new state in a missing or empty folder, and return its number of points.

        It holds the first `points`, or all that are there now. Damage after those does no harm,
        so this also saves the good part of a damaged state.

        Raises:
            ValueError: If the state has fewer points than that.
        """
        count = None if points is None else as_count("points", points)
        return _warned(*_native.copy_state(self._folder, as_path(to), count))


def _warned(result: _Result, messages: list[str]) -> _Result:
    for message in messages:
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    return result
