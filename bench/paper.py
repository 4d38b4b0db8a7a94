#!/usr/bin/env python3
"""Regenerates the paper's table of sizes and its table of higher dimensions."""

import argparse
from pathlib import Path

from runner import Bifil, Word, heading, row

SHAPES = ["square", "cube", "circle", "sphere", "torus"]
FUNCTIONS = ["random", "codensity", "height", "eccentricity"]
COUNTS = [1000, 2000, 4000, 8000, 16000, 32000]
HIGHER: list[tuple[str, str, list[Word], range]] = [
    ("cube", "codensity", [], range(2, 7)),
    ("sphere", "height", ["--intrinsic-dim", 3], range(4, 7)),
    ("torus", "random", [], range(3, 7)),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--binary", type=Path, help="by default this checkout is built")
    options = parser.parse_args()
    bifil = Bifil(options.binary)

    def stats(shape: str, count: int, function: str, *more: Word) -> dict[str, float]:
        words = "sample", shape, count, "--function", function, "--seed", options.seed, *more
        return bifil.counts("stats", piped=bifil.output(*words))

    def size(counts: dict[str, float]) -> str:
        return f"{counts['size']:,} ({counts['ratio']:.2f})"

    heading("Size (ratio to the Delaunay size)", "shape", "points", "Delaunay size", *FUNCTIONS)
    for shape in SHAPES:
        for count in COUNTS:
            cells = [stats(shape, count, function) for function in FUNCTIONS]
            row(shape, f"{count:,}", f"{cells[0]['delaunay_size']:,}", *map(size, cells))

    heading("500 points", "shape", "function", "dimension", "Delaunay size", "size (ratio)")
    for shape, function, more, dimensions in HIGHER:
        for dimension in dimensions:
            counts = stats(shape, 500, function, "--dim", dimension, *more)
            row(shape, function, str(dimension), f"{counts['delaunay_size']:,}", size(counts))


if __name__ == "__main__":
    main()
