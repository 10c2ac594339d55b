"""The layers of the package, what it loads, and what it leaves alone."""

import ast
import json
import re
import shutil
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
# A folder may import the files at the top, the folders in its own row, and those in earlier rows.
LAYERS = [
    "runtime adapters",
    "extensions",
    "engine",
    "exact recipes proofs files",
    "worst experiments",
    "command",
]

# Weights in tenths make gains that tie but for rounding, which is the hard case.
RUNS = """
import functools, itertools, numpy as np, ksub

class NoTwosInARow(ksub.Constraint):
    def allows(self, labels):
        return np.count_nonzero(labels) <= 5 and not any((labels[1:] == 2) & (labels[:-1] == 2))

def runs(lazy=None, only_the_papers=False):
    for seed in range(4):
        rng, n, k = np.random.default_rng(seed), 6, 2 + seed % 2
        unit = 0.1 if seed < 3 else 1
        edges = np.triu(rng.integers(4, size=(n, n)), 1) * unit
        cut = ksub.Cut(edges + edges.T, k)
        modular = ksub.Modular(rng.integers(4, size=(n, k)) * unit)
        coverage = ksub.Coverage(rng.random((k, n, 8)) < 0.3, rng.integers(1, 4, 8) * unit)
        values = modular.evaluate(np.array([*itertools.product(range(k + 1), repeat=n)]))
        remembered = functools.cache(cut.__call__)
        of_cut = lambda labels: remembered(tuple(labels.tolist()))
        table, box = ksub.Table(np.reshape(values, (k + 1,) * n)), ksub.Function(of_cut, n, k)
        fast = ksub.Function(of_cut, n, k, gains=cut.gains)
        sums = cut + coverage + modular, table + cut + box, fast + coverage
        named = [ksub.Function(of_cut, n, k, names=names) for names in ("abcdef", "fabcde")]
        oracles = [cut, modular, coverage, table, box, *sums, named[0] + named[1] + modular]
        constraints = [
            ksub.Cardinality(4),
            ksub.PartitionMatroid(rng.integers(2, size=n), 2),
            ksub.GraphicMatroid(rng.integers(5, size=(n, 2))),
            ksub.Matroid(lambda chosen: len({e // 2 for e in chosen}) == len(chosen)),
            ksub.Knapsack(rng.integers(4, size=n) * unit, 5 * unit),
        ]
        if not only_the_papers:
            by_label = ksub.LabelKnapsack(rng.integers(4, size=(n, k)) * unit, [3 * unit] * k)
            constraints += [ksub.LabelBudgets([2, 1, 3][:k]), by_label, NoTwosInARow()]
        for f, c in itertools.product(oracles, constraints):
            names = ["greedy"] if only_the_papers else ["greedy", "random"]
            if c.is_matroid or c.is_knapsack:
                names += ["top2", "top2-greedy"]
            for name in names:
                r = ksub.maximize(f, c, name, seed=seed, lazy=lazy, n_jobs=2 if f is cut else None)
                yield [r.labels.tolist(), r.order, r.value, r.guarantee, r.guarantees]
"""


def alone(code, folder=None):
    """Run code with every package blocked but NumPy and SciPy."""
    block = f"import sys; sys.modules.update(dict.fromkeys({BLOCKED}))\n"
    command = [sys.executable, "-c", block + code]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def test_numpy_and_scipy_alone_give_the_same_results():
    done = alone(f"{RUNS}\nimport json; print(json.dumps(list(runs())))")
    exec(RUNS, with_all := {})
    assert done.stderr == ""
    assert json.loads(done.stdout) == list(with_all["runs"]())


def test_the_top_files_alone_give_the_results_of_the_engine(tmp_path):
    (tmp_path / "ksub").mkdir()
    for file in PACKAGE.glob("*.py"):
        shutil.copy(file, tmp_path / "ksub")
    # An editable install would find the missing folders, so its import hook has to go.
    done = alone(
        f"""
sys.meta_path[:] = [x for x in sys.meta_path if "editable" not in repr(x)]
{RUNS}
import json, pathlib
large = ksub.Cut(np.ones((330, 330)), 2)
assert ksub.maximize(large, ksub.Cardinality(1), lazy=False).value == 329 / 2
print(json.dumps(list(runs(lazy=False, only_the_papers=True))))
loaded = [x for name, x in sys.modules.items() if name.startswith("ksub")]
assert {{pathlib.Path(x.__file__).parent for x in loaded}} == {{pathlib.Path("ksub").resolve()}}
""",
        tmp_path,
    )
    exec(RUNS, with_all := {})
    assert done.stderr == ""
    assert json.loads(done.stdout) == list(with_all["runs"](only_the_papers=True))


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


def test_a_run_leaves_no_hook_and_no_listener():
    code = """
import signal, sys, numpy as np, numba.core.event as event
def state():
    listeners = [x for kind in event._registered.values() for x in kind]
    return sys.meta_path[:], listeners, signal.getsignal(2), dict(vars(np.random.bit_generator))
before, during = state(), []
import ksub
f, one = ksub.Modular(np.ones((3000, 2))), ksub.Cardinality(1)
ksub.maximize(f, one, "greedy")
ksub.runtime.jit.compiled(lambda: 1)()  # no cache has this, so it is compiled now
ksub.expected_value(f, one, lambda *_: during.append(state()) or np.zeros(3000))
print(all(x == before for x in [*during, state()]), ksub.runtime.jit.has_compiler())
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


def imports(walk):
    """Return an arc from each module to each one that it imports, in the statements of `walk`."""
    files = {
        ".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts): file
        for file in PACKAGE.rglob("*.py")
    }
    graph = nx.DiGraph()
    for module, file in files.items():
        for node in walk(ast.parse(file.read_text("utf-8"))):
            for alias in node.names if isinstance(node, ast.Import | ast.ImportFrom) else []:
                above = getattr(node, "module", None)
                names = [f"{above}.{alias.name}", above] if above else [alias.name]
                assert not names[0].startswith("ksub_companion"), module
                found = [x for name in names for x in (name, f"{name}.__init__") if x in files]
                graph.add_edges_from((module, other) for other in found[:1])
    return graph


def layer(module):
    folder = module.split(".")[1]
    return next((j for j, names in enumerate(LAYERS, 1) if folder in names.split()), 0)


def test_a_folder_imports_only_the_layers_below_it():
    arcs = imports(ast.walk).edges
    assert len(arcs) > 300
    assert {x.parent.name for x in PACKAGE.glob("*/__init__.py")} == set(" ".join(LAYERS).split())
    assert [(a, b) for a, b in arcs if 0 < layer(a) < layer(b)] == []


def test_only_maximize_leads_from_the_top_to_the_engine():
    arcs = [(a, b) for a, b in imports(ast.walk).edges if "__" not in a and layer(a) == 0]
    assert [(a, b) for a, b in arcs if layer(b) > 2] == [("ksub.algorithms", "ksub.engine.entry")]


def test_every_cycle_of_imports_leads_from_a_top_file_into_a_folder():
    graph = imports(ast.walk)
    graph.remove_edges_from([(a, b) for a, b in graph.edges if layer(a) == 0 < layer(b)])
    assert [x for x in nx.strongly_connected_components(graph) if len(x) > 1] == []


def test_no_modules_import_each_other_as_they_load():
    graph = imports(lambda tree: tree.body)
    assert [x for x in nx.strongly_connected_components(graph) if len(x) > 1] == []
