"""Tells noisy circles from noisy figures of eight, spreading the clouds over a Dask cluster.

usage: python many_clouds.py     (needs `pip install 'dask[distributed]'`)
"""

import bifil
import numpy as np
from dask.distributed import Client, LocalCluster
from numpy.typing import NDArray


def cloud(loops: int, seed: int) -> NDArray[np.float64]:
    """Points near one or two touching unit circles, and a tenth as many outliers."""
    random = np.random.default_rng(seed)
    count = 400 * loops
    angles = random.uniform(0, 2 * np.pi, count)
    points = np.column_stack([np.cos(angles) + 2 * (np.arange(count) % loops), np.sin(angles)])
    outliers = random.uniform(points.min(axis=0), points.max(axis=0), (count // 10, 2))
    return np.vstack([points + random.normal(0, 0.03, points.shape), outliers])


def count_loops(bifiltration: bifil.Bifiltration) -> int:
    """The long bars among the densest four fifths of the points."""
    value = float(np.quantile(bifiltration.values, 0.8))
    births, deaths = bifiltration.barcode(1, at_value=value).T
    return int((deaths - births > 0.4).sum())


def main() -> None:
    shapes = [1, 2] * 4
    clouds = [cloud(loops, seed) for seed, loops in enumerate(shapes)]
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None)
    with cluster, Client(cluster) as client:
        # The cluster already fills the cores, so each cloud takes one thread.
        futures = client.map(bifil.build, clouds, function="knn", compress=True, threads=1)
        results = client.gather(futures)
    for loops, result in zip(shapes, results, strict=True):
        print(f"drawn with {loops}, found {count_loops(result)}: {result}")


if __name__ == "__main__":
    main()
