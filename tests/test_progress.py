"""Cores, clusters, interrupts and progress bars."""

import _thread
import signal

import joblib
import networkx as nx
import numpy as np
import pytest
from distributed import Client, LocalCluster

import ksub
from ksub import progress
from ksub.experiments import instances, ratios


def knapsack_runs(n_jobs):
    runs = []
    for n in 600, 25:  # compiled, then as a black box
        graph, rng = nx.random_regular_graph(4, n, seed=0), np.random.default_rng(0)
        f = ksub.Cut(graph, 3) + ksub.Modular(rng.random((n, 3)) / 10)
        f = f if n > 100 else ksub.Function(f, n, 3)
        result = ksub.maximize(f, ksub.Knapsack(1 + rng.random(n), n / 2), seed=3, n_jobs=n_jobs)
        runs.append((result.order, result.labels.tolist(), result.value, result.queries))
    return runs


def experiment(n_jobs):
    sizes = {"sizes": 4, "medium_sizes": 12, "budgets": 0.5, "medium_budgets": 0.3}
    grid = instances.grid(
        "knapsack", families="cut", ks=4, instances=6, medium_instances=1, seed=0, **sizes
    )
    return ratios.measure(grid, 2, 3, n_jobs).to_csv()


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
        with pytest.raises(KeyboardInterrupt):
            ksub.maximize(ksub.Modular(np.ones((50_000, 2))), ksub.Cardinality(50_000))
    finally:
        signal.signal(signal.SIGINT, before)
    assert len(pieces) == 3


def test_a_long_run_shows_a_bar_unless_told_not_to(monkeypatch, capsys):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    for setting, shown in ("1", True), ("0", False):
        monkeypatch.setenv("KSUB_PROGRESS", setting)
        ksub.maximize(ksub.Modular(np.ones((99, 2))), ksub.Cardinality(99))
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
