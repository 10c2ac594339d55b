"""The solver's own process."""

import pickle
import subprocess
import sys
import time
import venv
from pathlib import Path

import highspy
import networkx as nx
import numpy as np
import psutil
import pytest
from scipy import sparse

import ksub
from ksub.exact import highs


def hard_model():
    rng, n = np.random.default_rng(0), 300
    rows = rng.integers(1, 1000, (30, n)) * 1.0  # a knapsack of 30 rows, which takes hours
    model = {"rows": sparse.csr_array(rows), "limits": rows.sum(axis=1) / 2, "upper": np.ones(n)}
    model |= {
        "gain": rows.mean(axis=0) + rng.random(n),
        "integral": np.ones(n),
        "start": np.zeros(n),
    }
    return model


def test_the_solvers_process_ends_if_its_parent_is_gone_before_it_starts(tmp_path):
    (request := tmp_path / "model").write_bytes(pickle.dumps((hard_model(), time.time() + 3600)))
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


RANDOM_CUT = ksub.Cut(nx.gnm_random_graph(30, 90, seed=1), 2), ksub.Cardinality(20)
SIZES = np.random.default_rng(0).integers(5, 26, (30, 3))
ASSIGNMENT = ksub.Modular(SIZES[::-1] + SIZES), ksub.LabelKnapsack(SIZES, [90] * 3)


def fails(*_):
    raise RuntimeError("bad allocation")


@pytest.mark.parametrize("seconds", [None, 600])
@pytest.mark.parametrize("problem", [RANDOM_CUT, ASSIGNMENT], ids=["cut", "assignment"])
@pytest.mark.parametrize(
    ("method", "stand_in", "cause"),
    [
        ("getModelStatus", lambda _: highspy.HighsModelStatus.kSolveError, "Solve error"),
        ("run", fails, "bad allocation"),
    ],
)
def test_a_failure_keeps_the_answer_and_the_bound(
    method, stand_in, cause, problem, seconds, monkeypatch
):
    best, greedy = ksub.optimum(*problem).value, ksub.maximize(*problem, "greedy").value
    monkeypatch.setattr("ksub.engine.search.Search.anneal", lambda *_: iter([]))  # or it goes on
    monkeypatch.setattr(highspy.Highs, method, stand_in)
    with pytest.warns(UserWarning, match=f"HiGHS failed.*{cause}"):
        found = ksub.optimum(*problem, time_limit=seconds)
    assert greedy <= found.value <= best < found.upper_bound < np.inf and not found.proven
    assert problem[1].allows(found.labels)


def test_a_killed_child_hands_in_what_it_had_found(monkeypatch):
    class KilledAtItsFirstNews(subprocess.Popen):
        def poll(self):
            if Path(self.args[3]).with_suffix(".answer").exists() and self.returncode is None:
                psutil.Process(self.pid).kill()
            return super().poll()

    monkeypatch.setattr(highs, "QUICK_ENTRIES", 0)
    monkeypatch.setattr(subprocess, "Popen", KilledAtItsFirstNews)
    answer = highs.solve(hard_model(), lambda: np.inf)
    assert answer.point is not None and not answer.finished and "status" in answer.failure
    f, everything = ksub.Cut(nx.gnp_random_graph(60, 0.5, seed=0), 3), ksub.Cardinality(60)
    with pytest.warns(UserWarning, match="HiGHS failed .its process ended"):
        found = ksub.optimum(f, everything)
    assert ksub.maximize(f, everything, "greedy").value <= found.value < found.upper_bound < np.inf
