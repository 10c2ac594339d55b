"""The solver's own process."""

import pickle
import subprocess
import sys
import time
import venv

import networkx as nx
import numpy as np
from scipy import sparse

import ksub
from ksub.exact import highs


def test_the_solvers_process_ends_if_its_parent_is_gone_before_it_starts(tmp_path):
    rng, n = np.random.default_rng(0), 300
    rows = rng.integers(1, 1000, (30, n)) * 1.0  # a knapsack of 30 rows, which takes hours
    model = {"rows": sparse.csr_array(rows), "limits": rows.sum(axis=1) / 2, "upper": np.ones(n)}
    model |= {
        "gain": rows.mean(axis=0) + rng.random(n),
        "integral": np.ones(n),
        "start": np.zeros(n),
    }
    (request := tmp_path / "model").write_bytes(pickle.dumps((model, time.time() + 3600)))
    command = [sys.executable, "-P", highs.__file__, request]
    child = subprocess.run(command, input=b"", capture_output=True, timeout=300)
    assert (child.returncode, child.stderr) == (1, b"")


def test_the_child_answers_where_highs_cannot_be_loaded(monkeypatch, tmp_path):
    """Its Python has no packages of its own, so it also needs the entries of our `sys.path`."""
    venv.create(tmp_path, symlinks=sys.platform != "win32")
    monkeypatch.setattr(sys, "executable", str(next(tmp_path.glob("[bS]*/python*"))))
    monkeypatch.setitem(sys.modules, "highspy", None)
    found = ksub.optimum(ksub.Cut(nx.cycle_graph(25), 2), ksub.Cardinality(25))
    assert (found.value, found.proven) == (24, True)
