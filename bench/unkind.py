"""Clouds that are hard on a Delaunay triangulation, as rows in order of value."""

import itertools
import random
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

Point = tuple[float, ...]
Maker = Callable[[random.Random, int], Iterable[Point]]


def uniform(dimension: int) -> Maker:
    return lambda r, n: (tuple(r.random() for _ in range(dimension)) for _ in range(n))


def mapped(maker: Maker, move: Callable[..., Point]) -> Maker:
    return lambda r, n: (move(*point) for point in maker(r, n))


def grid(dimension: int) -> Maker:
    """In order of height, which is the last coordinate."""
    return lambda _, n: (
        point[::-1]
        for point in itertools.product(range(round(n ** (1 / dimension))), repeat=dimension)
    )


def shuffled(maker: Maker) -> Maker:
    def make(r: random.Random, n: int) -> list[Point]:
        points = list(maker(r, n))
        r.shuffle(points)
        return points

    return make


def clusters(r: random.Random, n: int) -> Iterator[Point]:
    centres = list(uniform(3)(r, 20))
    for _ in range(n):
        yield tuple(1e3 * x + r.gauss(0, 1e-6) for x in r.choice(centres))


# By name: the kind input to compare with, and the points in the order of their arrival.
CLOUDS: dict[str, tuple[str, Maker]] = {
    "2D grid by height": ("square", grid(2)),
    "2D grid in random order": ("square", shuffled(grid(2))),
    "3D grid by height": ("cube", grid(3)),
    "3D grid in random order": ("cube", shuffled(grid(3))),
    "level plane in 3D": ("cube", mapped(uniform(2), lambda x, y: (x, y, 0.5))),
    "tilted plane in 3D": ("cube", mapped(uniform(2), lambda x, y: (x, y, x - y))),
    "plane up to rounding": ("cube", mapped(uniform(2), lambda x, y: (x, y, 0.3 * x + 0.7 * y))),
    "line in 2D": ("square", mapped(uniform(1), lambda x: (x, 2 * x))),
    "line in 3D": ("cube", mapped(uniform(1), lambda x: (x, 2 * x, -x))),
    "2D line up to rounding": ("square", mapped(uniform(1), lambda x: (x, 0.3 * x + 0.1))),
    "3D line up to rounding": ("cube", mapped(uniform(1), lambda x: (x, 0.3 * x + 1, 0.7 * x + 1))),
    "1D data": ("square", uniform(1)),
    "tight clusters far apart": ("cube", clusters),
    "map coordinates": ("square", mapped(uniform(2), lambda x, y: (5e5 + x, 4.6e6 + y))),
    "half the rows repeated": ("cube", shuffled(lambda r, n: list(uniform(3)(r, n // 2)) * 2)),
    "one value for all": ("cube", uniform(3)),
}


def write(name: str, count: int, path: Path) -> None:
    with path.open("w") as file:
        for index, point in enumerate(CLOUDS[name][1](random.Random(1), count)):
            print(*point, 0 if name == "one value for all" else index, file=file)
