"""What a new process waits for."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator

from benchmarks.measure import Row, show

PROGRAM = """
from time import perf_counter as now
start = now()
import ksub, networkx as nx
imported = now()
{}
print(imported - start, now() - start)
"""
README = """f, ten = ksub.Cut(nx.les_miserables_graph(), k=2), ksub.Cardinality(10)
ksub.maximize(f, ten, seed=0), ksub.maximize(f, ten, "best", seed=0), ksub.optimum(f, ten)"""
LARGE = 'ksub.maximize(ksub.Cut(nx.path_graph(2000), 2), ksub.Knapsack([1] * 2000, 2), "best")'


def first_call() -> Iterator[Row]:
    """Time a small and a large problem with an empty cache, then the large one with a full one."""
    with tempfile.TemporaryDirectory() as cache:
        for work, code in (
            ("The README's example, nothing compiled", README),
            ("First large call on a machine", LARGE),
            ("The same in a later process", LARGE),
        ):
            command = [sys.executable, "-c", PROGRAM.format(code)]
            said = subprocess.check_output(command, env=os.environ | {"NUMBA_CACHE_DIR": cache})
            imports, whole = map(float, said.split())
            yield Row(work, f"{show(whole)}, of which {show(imports)} are imports")
