"""`read_graph` beside pandas' bare `read_csv` and `factorize`, each in a process of its own."""

import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import Row, show

PROGRAM = """
import sys, time, numpy, pandas, psutil, ksub
path, read_graph, began = sys.argv[1], ksub.read_graph, time.perf_counter()
{work}
seconds = time.perf_counter() - began
if sys.platform == "linux":  # ru_maxrss would include the parent's peak
    peak = 1024 * int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
else:
    peak = psutil.Process().memory_info().rss
print(seconds, peak)
"""
BARE = "t = pandas.read_csv(path, {}); pandas.factorize(t.iloc[:, :2].to_numpy().ravel())"


def beside_pandas(edges: int = 2_000_000) -> Iterator[Row]:
    """Read random edges as plain numbers, and as a CSV file of quoted names with weights."""
    rng = np.random.default_rng(0)
    n = edges // 5
    u, v = np.divmod(rng.choice(n * n, edges, replace=False), n)
    names = np.array([f"Node, number {j}" for j in range(n)], object)
    named = {"source": names[u], "target": names[v], "weight": 1 + (u + v) % 9}
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder, "plain.txt")
        table = Path(folder, "names.csv")
        pd.DataFrame({"u": u, "v": v}).to_csv(plain, sep=" ", header=False, index=False)
        pd.DataFrame(named).to_csv(table, index=False)
        for kind, path, options in ("numbers", plain, "sep=' ', header=None"), ("names", table, ""):
            works = "read_graph(path)", BARE.format(options)
            rounds = [[x for work in works for x in _measure(work, path)] for _ in range(3)]
            ours, our_peak, bare, bare_peak = map(statistics.median, zip(*rounds, strict=True))
            yield Row(
                f"read_graph: {edges:,} edges as {kind}",
                f"{show(ours)} in {our_peak / 1e6:.0f} MB; pandas {show(bare)} in "
                f"{bare_peak / 1e6:.0f} MB; {ours / bare:.1f}× and {our_peak / bare_peak:.1f}×",
            )


def _measure(work: str, path: Path) -> list[float]:
    """Return the seconds and the peak memory."""
    command = [sys.executable, "-W", "ignore", "-c", PROGRAM.format(work=work), str(path)]
    return list(map(float, subprocess.check_output(command).split()))
