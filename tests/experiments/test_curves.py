"""Value, queries and time against the budget."""

import os
import subprocess
import sys
from functools import partial

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import ksub
from ksub.experiments import budget_curves, curves, plot_curves, to_latex
from ksub.extensions.label_constraints import reads_labels
from ksub.recipes import continuous_top2, stochastic_greedy, streaming, threshold_greedy
from ksub.runtime import progress

F = ksub.Modular([[1, 0], [2, 1], [4, 0], [0, 8]])
CLUB = ksub.Cut(nx.karate_club_graph(), 2)
BOUNDS = {size: ksub.Cardinality(size) for size in (1, 2)}


def first_ones(f, constraint, rng):
    return (np.arange(f.n) < constraint.rank(f.n)).astype(int)


def column(rows, name):
    return {a: own[name].tolist() for a, own in rows.groupby("algorithm")}


@pytest.fixture(autouse=True)
def no_figure_stays_open():
    yield
    plt.close("all")


def test_values_and_queries_by_hand():
    rows = budget_curves(F, BOUNDS, {"greedy": "greedy", "mine": first_ones}, lazy=False)
    assert column(rows, "value") == {"greedy": [8, 12], "mine": [1, 3]}
    assert column(rows, "queries") == {"greedy": [1 + 8, 1 + 8 + 6], "mine": [1, 1]}
    assert column(rows, "counting") == {"greedy": ["plain"] * 2, "mine": ["as written"] * 2}
    assert (rows.value_low == rows.value_high).all() and (rows.seconds > 0).all()


def test_the_interval_is_students_over_the_runs():
    seen = []

    def any_one(f, constraint, rng):
        f.gains(s := np.zeros(f.n, int))
        s[rng.choice(f.n)] = 1
        seen.append(F(s))
        return s

    [row] = budget_curves(F, {1: BOUNDS[1]}, [any_one], trials=12).itertuples()
    assert len(seen) == 12 and len(set(seen)) > 1
    wanted = stats.ttest_1samp(seen, 0).confidence_interval()
    assert (row.value_low, row.value_high) == pytest.approx(wanted)


def test_a_row_depends_on_the_seed_and_on_no_other_row_or_worker():
    def values(sizes, algorithms, **options):
        bounds = {size: ksub.Cardinality(size) for size in sizes}
        rows = budget_curves(CLUB, bounds, algorithms, trials=3, **options)
        return rows.query("algorithm == 'top2' and budget == 9").value.item()

    alone = values([9], ["top2"])
    assert alone == values(np.array([3, 9]), ["random", "top2"], n_jobs=2)
    assert alone != values([9], ["top2"], seed=1)


def test_the_test_oracle_is_matched_by_name_and_chooses_nothing():
    weights = pd.DataFrame([[1, 0], [0, 5], [3, 0]], index=list("abc"), columns=["x", "y"])
    other = pd.DataFrame([[900, 0], [0, 20], [7, 0]], index=list("abc"), columns=["x", "y"])
    test = ksub.Modular(other.loc[["c", "a", "b"], ["y", "x"]])
    rows = budget_curves(ksub.Modular(weights), BOUNDS, ["greedy"], test=test)
    assert (rows.value.tolist(), rows.training_value.tolist()) == ([20, 27], [5, 8])
    assert "test oracle" in plot_curves(rows).axes[0].get_title() and "Test" in to_latex(rows)


@pytest.mark.parametrize(
    "constraint", [ksub.Cardinality(12), ksub.LabelBudgets([5, 7]), ksub.Knapsack([2] * 34, 5)]
)
def test_both_ways_of_counting_give_the_same_values(constraint):
    algorithms = ["greedy", stochastic_greedy, threshold_greedy]
    algorithms += ["top2", "top2-greedy"] * (not reads_labels(constraint))
    lazy, plain = (
        budget_curves(CLUB, {0: constraint}, algorithms, trials=2, lazy=x) for x in (True, False)
    )
    assert lazy.value.tolist() == plain.value.tolist() and (lazy.queries < plain.queries).all()
    assert {*lazy.counting} == {"lazy"} and {*plain.counting} == {"plain"}


@pytest.mark.parametrize(
    ("lazy", "title", "marked"),
    [
        (True, "with lazy", ["streaming (queries as written)", "own (queries not lazy)"]),
        (False, "without lazy", ["best (queries lazy)", "streaming (queries as written)"]),
    ],
)
def test_the_figure_says_how_it_counts_and_marks_the_exceptions(lazy, title, marked):
    own = partial(threshold_greedy, lazy=False)
    algorithms = {"greedy": "greedy", "best": "best", "streaming": streaming, "own": own}
    figure = plot_curves(rows := budget_curves(F, BOUNDS, algorithms, trials=2, lazy=lazy))
    assert title in figure.axes[1].get_title()
    assert [x.get_text() for x in figure.legends[0].texts if "(" in x.get_text()] == marked
    assert all(label in to_latex(rows) for label in marked)


@pytest.mark.parametrize("keys", [[2, 1], [0.2, 0.1], [(2, 0), (1, 0)], ["wide", "narrow"]])
def test_the_panels_hold_the_rows(keys):
    bounds = dict(zip(keys, [BOUNDS[2], BOUNDS[1]], strict=True))
    rows = budget_curves(F, bounds, {"_a $1 & $2": "greedy"})
    (figure := plot_curves(rows)).canvas.draw()
    order = -1 if np.isscalar(keys[0]) and not isinstance(keys[0], str) else 1
    for axes, name in zip(figure.axes, ("value", "queries", "seconds"), strict=True):
        assert axes.lines[0].get_ydata().tolist() == rows[name].tolist()[::order]
    assert [text.get_text() for text in figure.legends[0].texts] == ["_a $1 & $2"]


def test_the_table_is_escaped_and_keeps_small_values_apart():
    tiny = ksub.Modular([[2e-9, 0], [0, 1e-9]])
    table = to_latex(budget_curves(tiny, BOUNDS, {"50% & ε_1": "greedy"}))
    assert r"1 & 50\% \& $\varepsilon$\_1 & 2.000e-09" in table and "3.000e-09" in table


def test_functions_of_one_name_get_a_row_each():
    algorithms = [partial(threshold_greedy, epsilon=x) for x in (0.1, 0.5)]
    algorithms += [lambda *x: first_ones(*x), lambda *x: 2 * first_ones(*x)]
    assert budget_curves(F, {1: BOUNDS[1]}, algorithms, trials=2).algorithm.tolist() == [
        "threshold_greedy(epsilon=0.1)",
        "threshold_greedy(epsilon=0.5)",
        "<lambda>",
        "<lambda> 4",
    ]


MIXED = BOUNDS | {3: ksub.LabelBudgets([1, 2])}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"constraints": {}}, "at least one budget"),
        ({"constraints": []}, "at least one budget"),
        ({"constraints": [BOUNDS[1]]}, "must map each budget to its constraint"),
        ({"constraints": BOUNDS | {3: 3}}, "at the budget 3: constraint must be"),
        ({"constraints": BOUNDS | {3: ksub.Knapsack([1], 1)}}, "at the budget 3"),
        ({"algorithms": []}, "one algorithm"),
        ({"algorithms": ["greedy", "gredy"]}, "'gredy' cannot run"),
        ({"algorithms": {"a": {"epsilom": 0.1}}}, "epsilom"),
        ({"algorithms": {"a": {"algorithm": "best", "lazy": False}}}, "not in the paper"),
        ({"algorithms": ["greedy", "top2"], "constraints": MIXED}, "'top2' cannot run .* 3"),
        ({"algorithms": [continuous_top2], "constraints": MIXED}, "budget 3.*matroid"),
        ({"algorithms": [ksub.paper.algorithm1], "constraints": MIXED}, "budget 3.*no matroid"),
        ({"test": ksub.Modular(np.ones((5, 2)))}, "but test has 5 and 2"),
        ({"test": ksub.Modular(np.ones((4, 3)))}, "but test has 4 and 3"),
        ({"test": ksub.Modular(np.ones((4, 2)), names="abcx")}, "no entry for 'x'"),
        ({"test": sum}, "test must be an oracle"),
        ({"trials": 1}, "trials"),
    ],
)
def test_bad_input_is_refused_before_any_query(arguments, message):
    asked = []
    f = ksub.Function(lambda s: asked.append(s) or F(s), 4, 2, names="abcd")
    asked.clear()
    with pytest.raises((TypeError, ValueError), match=message):
        budget_curves(f, **{"constraints": BOUNDS, "algorithms": ["greedy"]} | arguments)
    assert asked == []


@pytest.mark.parametrize("show", [plot_curves, to_latex])
def test_other_rows_are_refused(show):
    rows = budget_curves(F, BOUNDS, ["greedy"])
    for bad, message in (
        (rows.drop(columns="value"), "lack value"),
        (rows[:0], "at least one row"),
        (pd.concat([rows, rows]), "each problem by itself"),
    ):
        with pytest.raises(ValueError, match=message):
            show(bad)


@pytest.mark.parametrize("n_jobs", [1, 2])
@pytest.mark.parametrize("kind", [ValueError, IndexError])
def test_an_error_in_a_run_names_the_algorithm_and_the_budget(kind, n_jobs):
    def failing(f, constraint, rng):
        f.gains(np.zeros(f.n, int))
        if constraint.rank(f.n) == 2:
            raise kind("oops")
        return np.zeros(f.n, int)

    with pytest.raises(kind, match="'mine' cannot run at the budget 2"):
        budget_curves(F, BOUNDS, {"mine": failing}, trials=2, n_jobs=n_jobs)


def test_a_long_comparison_shows_progress(monkeypatch, capsys):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setattr(progress, "LOG_SECONDS", 0)
    monkeypatch.delenv("KSUB_PROGRESS", raising=False)
    budget_curves(F, BOUNDS, [first_ones], trials=3)
    assert "curves" in (shown := capsys.readouterr().err) and "/6" in shown


def test_the_time_is_the_median_and_leaves_out_what_is_untimed(monkeypatch):
    now, costs = [0], iter([0, 1, 2, 30])
    monkeypatch.setattr(progress.time, "perf_counter", lambda: now[0])
    monkeypatch.setattr(progress, "_this_thread", type(progress._this_thread)())

    def slow(f, constraint, rng):
        now[0] += next(costs)
        with progress.untimed():
            now[0] += 1000
        return np.zeros(f.n, int)

    assert curves.budget_curves(F, {1: BOUNDS[1]}, [slow], trials=3).seconds.item() == 2


def test_compiling_is_untimed(tmp_path):
    """Time passes only while numba works, so the stopwatch must stand still."""
    code = """
import time, numba.core.event as event, numpy as np
from ksub.runtime import jit, progress
from ksub.engine.capacity import _fill, full_capacity
from ksub.constraints import Cardinality
now = [0]
class Tick(event.Listener):
    on_start = on_end = lambda *_: now.__setitem__(0, now[0] + 1)
event.register("numba:compile", Tick())
progress.time = type("Time", (), {"perf_counter": lambda: now[0], "monotonic": time.monotonic})
jit.compiled(_fill)(full_capacity(Cardinality(1), 2, 2), np.arange(2), np.zeros(2, bool))
print(now[0] > 0, progress.stopwatch())
"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert printed.split() == ["True", "0.0"]
