"""Cores, clusters, interrupts and progress bars."""

import _thread
import signal
import sys
import threading
from itertools import count

import joblib
import networkx as nx
import numpy as np
import pytest
from distributed import Client, LocalCluster

import ksub
from ksub.algorithms import ALGORITHMS
from ksub.exact import highs
from ksub.experiments import ratios
from ksub.runtime import progress
from ksub.runtime.workers import in_parallel
from ksub_companion.grids import grid


def knapsack_runs(n_jobs):
    rng = np.random.default_rng(0)
    graph, suits = nx.random_regular_graph(4, 600, seed=0), rng.random((25, 4, 8))
    suits[:, 0] = 0
    compiled = ksub.Cut(graph, 3) + ksub.Modular(rng.random((600, 3)) / 10)
    black_box = ksub.Function(lambda labels: suits[range(25), labels].max(axis=0).sum(), 25, 3)
    runs = []
    for f in compiled, black_box:
        knapsack = ksub.Knapsack(1 + rng.random(f.n), f.n / 2)
        result = ksub.maximize(f, knapsack, seed=3, n_jobs=n_jobs)
        runs.append((result.order, result.labels.tolist(), result.value, result.queries))
    return runs


def experiment(n_jobs):
    sizes = {"sizes": 4, "medium_sizes": 12, "budgets": 0.5, "medium_budgets": 0.3}
    plan = grid("knapsack", families="cut", ks=4, instances=6, medium_instances=1, seed=0, **sizes)
    plan = [x for x in plan if x.family != "Les Misérables"]  # its proof takes seconds
    return ratios.compare(plan, ALGORITHMS, n_jobs=n_jobs, trials=3, small_trials=2).to_csv()


def test_one_seed_gives_one_result_on_any_number_of_cores():
    assert knapsack_runs(1) == knapsack_runs(2) == knapsack_runs(3)
    assert experiment(1) == experiment(2)


def test_the_same_calls_run_on_a_dask_cluster():
    wanted = knapsack_runs(1), experiment(1)
    local = {"host": "127.0.0.1", "dashboard_address": None}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        Client(cluster) as client,
    ):
        with joblib.parallel_config(backend="dask"):
            assert (knapsack_runs(None), experiment(None)) == wanted
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 4


def test_an_interrupt_lands_between_pieces_of_compiled_work(monkeypatch):
    pieces = []

    def interrupt_the_third(deadline):
        pieces.append(deadline)
        if len(pieces) == 3:
            _thread.interrupt_main()

    monkeypatch.setattr(progress, "check_deadline", interrupt_the_third)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    try:
        with pytest.raises(KeyboardInterrupt) as stop:
            ksub.maximize(ksub.Modular(np.ones((50_000, 2))), ksub.Cardinality(50_000))
    finally:
        signal.signal(signal.SIGINT, before)
    assert (
        len(pieces) == 3
        and stop.value.result.value == np.count_nonzero(stop.value.result.labels) > 0
    )


def test_a_long_run_shows_a_bar_unless_told_not_to(monkeypatch, capsys):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setattr(progress, "LOG_SECONDS", 0)
    for setting, shown in ("1", True), ("0", False):
        monkeypatch.setenv("KSUB_PROGRESS", setting)
        ksub.maximize(ksub.Modular(np.ones((3000, 2))), ksub.Cardinality(3000))
        assert ("Algorithm 1" in capsys.readouterr().err) == shown


@pytest.mark.parametrize(
    "config", [{"backend": "multiprocessing"}, {"require": "sharedmem"}, {"backend": "loky"}]
)
def test_every_door_works_on_every_joblib_backend(config):
    cut, knapsack = ksub.Cut(nx.cycle_graph(14), 2), ksub.Knapsack([1, 2] * 7, 12)
    f = ksub.Function(lambda x: cut(x), 14, 2)

    def runs():
        result = ksub.maximize(f, knapsack, seed=0, rule=lambda z: 0.7)
        mine = {"mine": lambda *arguments: ksub.paper.algorithm1(*arguments)}
        rows = ratios.compare({j: (f, ksub.Cardinality(j)) for j in (1, 2)}, mine, trials=2)
        return result.order, result.labels.tolist(), result.queries, rows.to_csv()

    alone = runs()
    with joblib.parallel_config(n_jobs=2, **config):
        assert runs() == alone


@pytest.mark.parametrize("is_terminal", [True, False])
def test_a_log_file_gets_a_few_lines_and_a_terminal_a_bar(is_terminal, monkeypatch, capsys):
    now = [0.0]
    monkeypatch.setattr(progress, "clock", lambda: now[0])
    monkeypatch.setattr(progress, "_logged_at", -np.inf)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    monkeypatch.setenv("KSUB_PROGRESS", "1")
    for bars, steps in (1, 12_000), (40, 300):  # two minutes, in one piece of work and in many
        for _ in range(bars):
            with progress.Bar("work", steps) as shown:
                for _ in range(steps):
                    now[0] += 0.01
                    shown.update()
        written = capsys.readouterr().err
        assert ("\r" in written) == is_terminal
        assert is_terminal or 2 <= written.count("work: ") == written.count("\n") <= 7


def test_a_long_run_needs_no_standard_error(monkeypatch):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setenv("KSUB_PROGRESS", "1")
    monkeypatch.setattr(sys, "stderr", None)
    assert ksub.maximize(ksub.Modular(np.ones((99, 2))), ksub.Cardinality(99)).value == 99
    assert list(in_parallel(abs, [-1, -2], "", 4, threads=False)) == [1, 2]


@pytest.mark.parametrize(
    ("config", "n_jobs", "threads", "in_threads"),
    [
        ({"n_jobs": 2}, None, True, True),
        ({"n_jobs": 2, "prefer": "threads"}, None, False, True),
        ({"prefer": "threads"}, 2, False, True),
        ({"n_jobs": 2}, 1, True, False),
    ],
)
def test_joblibs_configuration_is_followed(config, n_jobs, threads, in_threads):
    seen = []  # another process could not add to it
    with joblib.parallel_config(**config):
        list(in_parallel(lambda _: seen.append(threading.get_ident()), "ab", "", n_jobs, threads))
    assert [ident != threading.get_ident() for ident in seen] == [in_threads] * 2


CUT = ksub.Cut(nx.gnm_random_graph(9, 20, seed=0), 2)
SEARCHES = {
    "best": lambda f, c, fixed: ksub.maximize(f, c, "best", seed=0, fixed=fixed, epsilon=0.01),
    "optimum": lambda f, c, fixed: ksub.optimum(f, c, fixed=fixed),
    "timed": lambda f, c, fixed: ksub.optimum(f, c, fixed=fixed, time_limit=600),
}


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("fixed", [None, {0: 2}])
@pytest.mark.parametrize("constraint", [ksub.Cardinality(5), ksub.Knapsack([1, 2, 3] * 3, 9)])
def test_an_interrupt_at_any_query_carries_a_true_result(search, fixed, constraint):
    best, values = ksub.optimum(CUT, constraint, fixed=fixed).value, []

    def value(labels):
        if next(queries) >= 0:  # also each later one, so that no further query goes unseen
            raise KeyboardInterrupt
        return CUT(labels)

    for last in range(20, 200, 9):
        queries = count(-last)
        with pytest.raises(KeyboardInterrupt) as stop:
            SEARCHES[search](ksub.Function(value, 9, 2), constraint, fixed)
        found = stop.value.result
        assert constraint.allows(found.labels) and (not fixed or found.labels[0] == 2)
        assert CUT(found.labels) == found.value <= best <= getattr(found, "upper_bound", best)
        assert getattr(found, "guarantee", None) is None
        values.append(found.value)
    assert values == sorted(values) and values[-1] > values[0]


def test_an_interrupted_program_hands_in_its_solution_and_bound(monkeypatch):
    def interrupting(model, time_left, solve=highs.solve):
        answer = solve(model, lambda: 600)
        _thread.interrupt_main()
        while time_left() > 0:
            pass
        return answer

    monkeypatch.setattr(highs, "solve", interrupting)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt) as stop:
            ksub.optimum(ksub.Cut(nx.cycle_graph(25), 2), ksub.Cardinality(25))
    finally:
        signal.signal(signal.SIGINT, before)
    assert (stop.value.result.value, stop.value.result.upper_bound) == (24, 24)
