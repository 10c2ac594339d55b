"""What a new process waits for."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator

from benchmarks.measure import Row, show

# "best" under a knapsack is the call that compiles the most.
PROGRAM = """
from time import perf_counter as now
start = now()
import ksub
imported = now()
ksub.maximize(ksub.Cut([[0, 1], [1, 0]], 2), ksub.Knapsack([1, 1], 2), "best")
print(imported - start, now() - imported)
"""


def first_call() -> Iterator[Row]:
    """Time the first call with an empty cache, then with a full one."""
    with tempfile.TemporaryDirectory() as cache:
        command, environment = (
            [sys.executable, "-c", PROGRAM],
            os.environ | {"NUMBA_CACHE_DIR": cache},
        )
        (_, cold), (imported, warm) = (
            map(float, subprocess.check_output(command, env=environment).split()) for _ in range(2)
        )
    yield Row("import ksub", show(imported), "about 1 s", imported < 1.5)
    yield Row("First call on a machine", show(cold), "≤ 20 s", cold <= 20)
    yield Row("First call in a later process", show(warm))
