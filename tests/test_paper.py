"""The paper's file."""

import runpy
import shutil
import subprocess
import sys
from fractions import Fraction

import pytest
import reference
from reference import KINDS, case, design_instance

import ksub
from ksub import paper

F, THREE = design_instance(), ksub.Cardinality(3)
ALONE = """
import sys, numpy as np, paper
class F:
    n, k, w = 3, 2, np.array([[1, 0], [0, 5], [3, 0]])
    def __call__(self, s): return sum(self.w[e, i - 1] for e, i in enumerate(s) if i)
    def gains(self, s, elements): return self.w[elements]
class Two:
    costs = [1, 1, 1]
    def allows(self, s): return np.count_nonzero(s) <= 2
rng = np.random.default_rng(0)
print(paper.algorithm1(F(), Two(), rng), paper.algorithm2(F(), Two(), rng), "ksub" in sys.modules)
"""


def test_the_file_runs_alone_in_an_empty_folder(tmp_path):
    shutil.copy(paper.__file__, tmp_path)
    said = subprocess.check_output([sys.executable, "-c", ALONE], cwd=tmp_path, text=True)
    assert said.strip() == "[0 2 1] [0 2 1] False"


def test_the_literal_path_runs_the_file(monkeypatch):
    monkeypatch.setattr(paper, "draw_label", lambda offer, rng: 2)
    assert set(ksub.maximize(F, THREE, lazy=False).labels) == {0, 2}


def test_the_exact_mean_of_the_pseudocode_is_the_published_one():
    copied = runpy.run_path(paper.__file__)["algorithm1"]
    assert ksub.expected_value(F, THREE, copied, exact=True) == Fraction(1688503, 108864)
    assert ksub.expected_value(F, ksub.Cardinality(5), copied) == pytest.approx(18.301459976)


@pytest.mark.parametrize("kind", KINDS)
def test_the_pseudocode_has_the_mean_of_the_reference(kind):
    n, algorithm = (2, paper.algorithm2) if kind == "knapsack" else (4, paper.algorithm1)
    for seed in range(6):
        f, constraint, value, feasible, costs = case(kind, n, 2 + seed % 2, seed)
        wanted = reference.mean(value, feasible, n, f.k, "top2", costs)
        assert ksub.expected_value(f, constraint, algorithm, exact=True) == wanted
