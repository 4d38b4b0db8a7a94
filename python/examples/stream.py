"""Pushes points into a state while another thread follows it, then loads the result.

usage: python stream.py STATE     (run it again to resume)
"""

import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import islice

import bifil
import numpy as np

BATCHES, SIZE = 10, 100


def count_simplices(state: str, start: int) -> int:
    with closing(bifil.tail(state, follow=True, start=start)) as records:
        return sum(len(record.simplices) for record in islice(records, BATCHES * SIZE))


def main(state: str) -> None:
    with bifil.Engine(state) as engine, ThreadPoolExecutor() as threads:
        random = np.random.default_rng(len(engine))
        reader = threads.submit(count_simplices, state, len(engine))
        for _ in range(BATCHES):
            times = len(engine) + np.arange(SIZE)
            engine.push(random.random((SIZE, 2)), times)
        print(f"the reader saw {reader.result()} new simplices")
    print(bifil.load(state))


if __name__ == "__main__":
    main(sys.argv[1])
