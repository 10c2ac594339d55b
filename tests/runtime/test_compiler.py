"""One seed gives one answer on every Python, with the compiler and without it."""

import json
import os
import subprocess
import sys
import threading

import networkx as nx
import numba
import pytest

import ksub
from ksub.runtime import jit

# Each problem is large enough to be compiled at once. The weights in tenths invite rounding.
RUNS = """
import json, zlib, numpy as np, ksub
from scipy import sparse

rng, n = np.random.default_rng(0), 400
edges = sparse.coo_array((rng.integers(1, 9, 4 * n) / 10, rng.integers(n, size=(2, 4 * n))), (n, n))
cut = ksub.Cut(edges + edges.T, 3)
mixed = cut + ksub.Coverage(rng.random((3, n, 200)) < 0.01) + ksub.Modular(rng.random((n, 3)))
groups = ksub.PartitionMatroid(rng.integers(5, size=n), 6)
forest = ksub.GraphicMatroid(rng.integers(30, size=(n, 2)))
knapsack = ksub.Knapsack(rng.integers(10, size=n) ** 2 + 1, 6)
problems = {
    "cardinality": (cut, ksub.Cardinality(40), ["top2", "top2-greedy", "greedy", "best"]),
    "partition": (mixed, groups, ["top2", "best"]),
    "graphic": (mixed, forest, ["top2", "random"]),
    "knapsack": (mixed, knapsack, ["top2", "best"]),
    "labels": (cut, ksub.LabelBudgets([3, 9, 5]) & groups, ["greedy", "best"]),
    "prices": (mixed, ksub.LabelKnapsack(rng.random((mixed.n, 3)), [2, 1, 3]), ["greedy", "best"]),
    "influence": (ksub.influence(edges, [0.1, 0.2], 3000, 0), groups, ["top2"]),
}
found = {}
for name, (f, constraint, algorithms) in problems.items():
    runs = [ksub.maximize(f, constraint, algorithm, seed=1) for algorithm in algorithms]
    facts = [(run.labels.tolist(), run.order, run.value, run.queries) for run in runs]
    found[name] = zlib.crc32(json.dumps(facts).encode())
searched = ksub.optimum(mixed, groups, time_limit=0.5)
assert groups.allows(searched.labels) and 0 < searched.value <= searched.upper_bound
print(json.dumps(found))
"""
# From version 0.2.0 on Python 3.11.
RELEASED = {
    "cardinality": 2507471410,
    "partition": 1311153583,
    "graphic": 2734412744,
    "knapsack": 3266759596,
    "labels": 1509379569,
    "influence": 1682052934,
    "prices": 1119509464,  # the first result of LabelKnapsack, which is newer
}
# One loop cannot be typed. The others still run as compiled code, and come from the usual cache.
BREAK_OUR_CODE = """
import os; del os.environ["NUMBA_CACHE_DIR"]
import ksub.engine.algorithm1 as module
right = module._draw_from_bases
def untypable(*arguments):
    return eval("right(*arguments)")
module._draw_from_bases = untypable
"""
BREAK_THE_COMPILER = """
import numba.core.compiler
def fail(*_, **__):
    raise KeyError("an unknown opcode " * 1000)
numba.core.compiler.compile_extra = fail
"""
BREAK_THE_IMPORT = """
import sys
class Broken:
    def find_spec(self, name, *_):
        if name == "llvmlite":
            raise OSError("cannot load the library\\n" * 1000)
sys.meta_path.insert(0, Broken())
"""
NO_NUMBA = "import sys; sys.modules['numba'] = None\n"


def python(code, **environment):
    command = [sys.executable, "-c", code]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)


def test_compiled_code_gives_the_released_labels():
    done = python(RUNS + "assert ksub.runtime.compiler.dispatcher_of.cache_info().currsize >= 7")
    assert (done.stderr, json.loads(done.stdout)) == ("", RELEASED)


@pytest.mark.parametrize(
    ("start", "cause"),
    [
        ("import os; os.environ['NUMBA_DISABLE_JIT'] = '1'\n", "switched numba off"),
        (NO_NUMBA, "cannot be imported"),
        (BREAK_THE_IMPORT, "cannot be imported (cannot load the library)"),
        (BREAK_THE_COMPILER, "cannot compile"),
        (BREAK_OUR_CODE, "cannot compile"),
        ("import numba.extending; del numba.extending.overload_method\n", "cannot compile"),
    ],
    ids=["switched off", "missing", "broken", "crashing", "untypable", "changed"],
)
def test_without_the_compiler_the_same_labels_come_with_one_short_warning(start, cause, tmp_path):
    done = python(start + RUNS, PYTHONWARNINGS="always::UserWarning", NUMBA_CACHE_DIR=str(tmp_path))
    assert json.loads(done.stdout) == RELEASED
    assert done.stderr.count("Warning") == 1 and cause in done.stderr and len(done.stderr) < 500


def test_the_command_needs_no_numba():
    words = ["solve", "data/flights.csv", "--directed", "--time-limit", "2"]
    code = f"from ksub.command import main; main({words})"
    done = python(NO_NUMBA + code, PYTHONWARNINGS="")
    assert "optimal." in done.stdout and done.stderr.count("warning: ksub runs slowly") == 1


def test_in_the_tests_a_failure_to_compile_is_an_error(monkeypatch):
    def untypable():
        return eval("1")

    monkeypatch.setattr(jit, "_warned", threading.Event())
    for _ in range(2):  # the first failure must not excuse the next
        with pytest.raises(UserWarning, match="cannot compile untypable"):
            jit.compiled(untypable)()
    assert "UserWarning: ksub runs slowly" in python(NO_NUMBA + RUNS).stderr.splitlines()[-1]


def test_an_error_in_running_code_is_raised_and_the_code_is_not_run_twice():
    def count_and_fail(calls):
        calls[0] += 1
        raise ValueError("from compiled code")

    calls = jit.native([0])
    with pytest.raises(ValueError, match="from compiled code"):
        jit.compiled(count_and_fail)(calls)
    assert calls[0] == 1


def test_a_users_own_failure_to_compile_is_raised_as_it_is():
    theirs = numba.njit(lambda x: x.no_such_attribute)
    cut, ten = ksub.Cut(nx.cycle_graph(3000), 2), ksub.Cardinality(10)
    for f, constraint, rule in [
        (ksub.Function(theirs, 3000, 2), ten, None),
        (cut, ksub.Matroid(lambda chosen: theirs(len(chosen))), None),
        (cut, ten, theirs),
    ]:
        with pytest.raises(numba.TypingError, match="no_such_attribute"):
            ksub.maximize(f, constraint, rule=rule)
