"""The layers of the package, what it loads, and what it leaves alone."""

import ast
import json
import re
import subprocess
import sys
from fractions import Fraction
from functools import partial
from pathlib import Path

import mypy.api
import networkx as nx
import pypdf
import pytest
import yaml

import ksub
from ksub.command import main

PACKAGE = Path(ksub.__file__).parent
BLOCKED = ["numba", "pandas", "networkx", "highspy", "joblib", "tqdm", "psutil"]
LAYERS = [
    "paper rule witness progress workers _inputs _subclasses adapters jit",
    "oracles constraints",
    "engine",
    "algorithms",
    "exact explain recipes files catalogue",
    "experiments hard worst proofs applications report",
    "command __main__ __init__",
]

# Weights in tenths make gains that tie but for rounding, which is the hard case.
RUNS = """
import itertools, numpy as np, ksub

class NoTwosInARow(ksub.Constraint):
    def allows(self, labels):
        return np.count_nonzero(labels) <= 5 and not any((labels[1:] == 2) & (labels[:-1] == 2))

def runs():
    for seed in range(4):
        rng, n, k = np.random.default_rng(seed), 6, 2 + seed % 2
        unit = 0.1 if seed < 3 else 1
        edges = np.triu(rng.integers(4, size=(n, n)), 1) * unit
        cut = ksub.Cut(edges + edges.T, k)
        modular = ksub.Modular(rng.integers(4, size=(n, k)) * unit)
        coverage = ksub.Coverage(rng.random((k, n, 8)) < 0.3, rng.integers(1, 4, 8) * unit)
        values = [modular(x) for x in itertools.product(range(k + 1), repeat=n)]
        table, box = ksub.Table(np.reshape(values, (k + 1,) * n)), ksub.Function(cut, n, k)
        fast = ksub.Function(cut, n, k, gains=cut.gains)
        sums = cut + coverage + modular, table + cut + box, fast + coverage
        constraints = [
            ksub.Cardinality(4),
            ksub.PartitionMatroid(rng.integers(2, size=n), 2),
            ksub.GraphicMatroid(rng.integers(5, size=(n, 2))),
            ksub.Matroid(lambda chosen: len({e // 2 for e in chosen}) == len(chosen)),
            ksub.Knapsack(rng.integers(4, size=n) * unit, 5 * unit),
            ksub.LabelBudgets([2, 1, 3][:k]),
            ksub.LabelKnapsack(rng.integers(4, size=(n, k)) * unit, [3 * unit] * k),
            NoTwosInARow(),
        ]
        for f, c in itertools.product([cut, modular, coverage, table, box, *sums], constraints):
            in_paper = c.is_matroid or c.is_knapsack
            for name in ["top2", "top2-greedy"] * in_paper + ["greedy", "random"]:
                r = ksub.maximize(f, c, name, seed=seed, n_jobs=2 * (f is cut) or None)
                yield [r.labels.tolist(), r.order, r.value, r.guarantee, r.guarantees]
"""


def alone(code):
    """Run code with every package blocked but NumPy and SciPy."""
    block = f"import sys; sys.modules.update(dict.fromkeys({BLOCKED}))\n"
    return subprocess.run([sys.executable, "-c", block + code], capture_output=True, text=True)


def test_numpy_and_scipy_alone_give_the_same_results():
    done = alone(f"{RUNS}\nimport json; print(json.dumps(list(runs())))")
    exec(RUNS, with_all := {})
    assert done.stderr == ""
    assert json.loads(done.stdout) == list(with_all["runs"]())


def test_numpy_and_scipy_alone_give_the_released_labels():
    done = alone(
        "import ksub, numpy as np\n"
        "edges = np.triu(np.random.default_rng(0).integers(5, size=(9, 9)), 1)\n"
        "for c in ksub.Cardinality(6), ksub.Knapsack(range(9), 15):\n"
        "    for name in 'top2', 'top2-greedy', 'greedy', 'random':\n"
        "        f = ksub.Cut(edges + edges.T, 3)\n"
        "        print(*ksub.maximize(f, c, name, seed=1).labels, sep='')"
    )
    released = "021200123 021300123 312002301 211032030 132111000 132111000 123111000 211030030"
    assert done.stdout.split() == released.split()


def python(code):
    return subprocess.check_output([sys.executable, "-c", code], text=True).strip()


def test_importing_loads_nothing_heavy():
    assert (
        python(f"import sys, ksub; print({ {*BLOCKED, 'matplotlib'} } & set(sys.modules))")
        == "set()"
    )


def test_a_run_leaves_no_hook_and_no_listener(tmp_path):
    code = f"""
import os; os.environ["NUMBA_CACHE_DIR"] = {str(tmp_path)!r}
import signal, sys, numpy as np, numba.core.event as event
def state():
    listeners = [x for kind in event._registered.values() for x in kind]
    return sys.meta_path[:], listeners, signal.getsignal(2), dict(vars(np.random.bit_generator))
before, during = state(), []
import ksub
f, one = ksub.Modular(np.ones((3000, 2))), ksub.Cardinality(1)
ksub.maximize(f, one, "greedy")
ksub.expected_value(f, one, lambda *_: during.append(state()) or np.zeros(3000))
print(all(x == before for x in [*during, state()]), ksub.jit.has_compiler())
"""
    assert python(code) == "True True"


def test_a_type_checker_sees_every_public_name(tmp_path):
    shown = "".join(f"reveal_type(ksub.{name})\n" for name in ksub.__all__ if name != "paper")
    (program := tmp_path / "program.py").write_text(f"import ksub\n{shown}")
    types = re.findall(r'Revealed type is "(.*)"', mypy.api.run([str(program)])[0])
    assert len(types) == len(ksub.__all__) - 1 and all("def (" in x for x in types)
    assert set(ksub.__all__) < set(dir(ksub))


def test_a_type_checker_knows_when_the_expected_value_is_a_fraction(tmp_path):
    (program := tmp_path / "program.py").write_text(
        "import ksub\n"
        "def mean(f: ksub.Oracle, c: ksub.Constraint, either: bool) -> None:\n"
        "    reveal_type(ksub.expected_value(f, c))\n"
        "    reveal_type(ksub.expected_value(f, c, 'greedy', exact=True))\n"
        "    reveal_type(ksub.expected_value(f, c, exact=either))\n"
    )
    said = mypy.api.run([str(program)])[0].replace("builtins.", "").replace("fractions.", "")
    assert re.findall(r'Revealed type is "(.*)"', said) == ["float", "Fraction", "float | Fraction"]


@pytest.mark.parametrize("fixed", [None, {0: 1}, {0: 1, 1: 0, 2: 2}])
@pytest.mark.parametrize("algorithm", ["top2", "greedy", "random", lambda f, *_: [0] * f.n])
def test_the_expected_value_has_the_type_that_it_declares(algorithm, fixed):
    f = ksub.Modular([[2, 1], [0, 3], [1, 1]])
    for constraint in ksub.Cardinality(2), ksub.Knapsack([1, 2, 1], 2):
        mean = partial(ksub.expected_value, f, constraint, algorithm, fixed=fixed)
        assert (type(mean()), type(mean(exact=True))) == (float, Fraction)


def test_the_version_is_the_same_everywhere(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"ksub {ksub.__version__}\n"
    citation = yaml.safe_load((PACKAGE.parent / "CITATION.cff").read_text("utf-8"))
    assert citation["version"] == ksub.__version__
    pages = pypdf.PdfReader(PACKAGE.parent / "figures" / "report.pdf").pages
    named = re.findall(r"ksub\s+(\d+\.\d+\.\d+)", " ".join(x.extract_text() for x in pages))
    assert set(named) == {ksub.__version__}


@pytest.mark.parametrize("module", ["explain", "algorithms.maximize", "oracles.influence"])
def test_a_module_does_not_hide_the_function_of_its_name(module):
    name = module.split(".")[-1]
    assert python(f"import ksub.{module}; print(callable(ksub.{name}))") == "True"


def import_graph():
    """Return an arc from each module to each one that it imports, inside functions too."""
    files = {
        ".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts): file
        for file in PACKAGE.rglob("*.py")
    }
    graph = nx.DiGraph()
    for module, file in files.items():
        graph.add_node(module)
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            for alias in node.names if isinstance(node, ast.Import | ast.ImportFrom) else []:
                above = getattr(node, "module", None)
                names = [f"{above}.{alias.name}", above] if above else [alias.name]
                found = [x for name in names for x in (name, f"{name}.__init__") if x in files]
                graph.add_edges_from((module, other) for other in found[:1])
    return graph


def test_imports_only_go_down_the_layers():
    layer = {name: j for j, names in enumerate(LAYERS) for name in names.split()}
    arcs = list(import_graph().edges)
    assert len(arcs) > 300
    assert [(a, b) for a, b in arcs if layer[a.split(".")[1]] < layer[b.split(".")[1]]] == []


def test_no_modules_import_each_other():
    assert [x for x in nx.strongly_connected_components(import_graph()) if len(x) > 1] == []
