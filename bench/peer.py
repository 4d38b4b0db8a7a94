"""Times the paper's program, multi-chunk or mpfree, as multipers bundles them, on one input.

usage: peer.py POINTS complex|compress|h0|h1|h2
The time leaves out reading the input, and the memory leaves out the interpreter.
"""

import importlib
import resource
import sys
import time


def main(path: str, job: str) -> None:
    # Imported by name, since the other benchmarks and their checks do without them.
    table = importlib.import_module("numpy").loadtxt(path, ndmin=2)
    slicer = importlib.import_module("multipers").Slicer()
    programs = importlib.import_module("multipers._function_delaunay_interface")
    cloud = table[:, :-1].copy(), table[:, -1].copy()
    degree = int(job.removeprefix("h")) if job.startswith("h") else -1
    idle = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    start = time.perf_counter()
    size = len(programs.function_delaunay_to_slicer(slicer, *cloud, degree, job != "complex"))
    seconds = time.perf_counter() - start
    print(seconds, (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - idle) / 1024, size)


if __name__ == "__main__":
    main(*sys.argv[1:])
