"""The Hilbert function, as numbers and as a picture. Only drawing on a screen needs matplotlib."""

import io
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ._input import Floats, Integers, PathLike, as_path
from ._optional import require

# The least dimension of each colour, as in the pictures of `Bifiltration.plot`.
_CLASSES = (0, 1, 2, 3, 5, 10, 100)
_CLASS_LABELS = ("0", "1", "2", "3-4", "5-9", "10-99", "100+")


class Hilbert(NamedTuple):
    """The homology at `(radii[i], values[j])` has the dimension `counts[i, j]`."""

    radii: Floats
    values: Floats
    counts: Integers

    def plot(self, ax: Any = None) -> Any:
        """Draw on matplotlib axes, by default the current ones, and return them."""
        pyplot = require("matplotlib.pyplot", "Hilbert.plot()")
        ax = pyplot.gca() if ax is None else ax
        mesh = ax.pcolormesh(
            self.radii,
            self.values,
            np.digitize(self.counts.T, _CLASSES) - 1,
            cmap=pyplot.get_cmap("YlGnBu", len(_CLASSES)),
            vmin=-0.5,
            vmax=len(_CLASSES) - 0.5,
            shading="nearest",
            rasterized=True,
        )
        bar = ax.figure.colorbar(mesh, ax=ax, label="dimension")
        bar.set_ticks(range(len(_CLASSES)), labels=_CLASS_LABELS)
        ax.set(xlabel="radius", ylabel="value")
        return ax


@dataclass(frozen=True)
class Picture:
    """A finished figure, from `Bifiltration.plot`. Jupyter shows it."""

    png: bytes = field(repr=False)
    svg: str = field(repr=False)

    def save(self, path: PathLike) -> None:
        """Write the picture to a file whose name ends in .png or .svg."""
        file = Path(as_path(path))
        kind = file.suffix.lower()
        if kind not in (".png", ".svg"):
            raise ValueError(
                f"{file}: the kind of picture is unclear; end the name in .png or .svg"
            )
        file.write_bytes(self.png if kind == ".png" else self.svg.encode())

    def show(self) -> None:
        """Show the picture in a window of matplotlib."""
        pyplot = require("matplotlib.pyplot", "Picture.show()")
        image = pyplot.imread(io.BytesIO(self.png))
        figure = pyplot.figure(figsize=(10, 10 * image.shape[0] / image.shape[1]))
        axes = figure.add_axes((0, 0, 1, 1))
        axes.imshow(image)
        axes.set_axis_off()
        pyplot.show()

    def _repr_png_(self) -> bytes:
        return self.png
