"""The same seed gives the same result with any number of workers, or an error names `n_jobs`."""

import random
import threading
import warnings
from functools import partial

import joblib
import numpy as np
import pytest

import ksub
from ksub.experiments import budget_curves, compare

F, ONE = ksub.Modular(np.arange(100).reshape(50, 2)), ksub.Cardinality(1)
BOUNDS = {size: ksub.Cardinality(size) for size in (1, 2)}


def pick(e):
    return ksub.paper.put(np.zeros(50, int), e, 1)


def curves(algorithms, n_jobs, f=F, bounds=BOUNDS):
    return budget_curves(f, bounds, algorithms, n_jobs=n_jobs).drop(columns="seconds")


def ratios(algorithms, n_jobs, f=F):
    return compare({size: (f, x) for size, x in BOUNDS.items()}, algorithms, n_jobs=n_jobs)


CARELESS = {
    "NumPy's": lambda f, c, rng: pick(np.random.randint(50)),
    "Python's": lambda f, c, rng: pick(random.randrange(50)),
    "an inner run's": lambda f, c, rng: ksub.maximize(f, c, "random"),
}


@pytest.mark.parametrize("algorithm", CARELESS.values(), ids=CARELESS)
@pytest.mark.parametrize("measure", [curves, ratios])
def test_the_seed_governs_the_global_generators_too(algorithm, measure):
    rows = measure([algorithm], 1)
    assert rows.equals(measure([algorithm], 1)) and rows.equals(measure([algorithm], 2))
    low, high = rows.filter(regex="_low|_high").to_numpy().T
    assert (low < high).all()  # the runs differ from each other


def test_the_global_generators_are_left_as_they_were():
    def draws(run):
        random.seed(1)
        np.random.seed(1)
        np.random.normal()  # it keeps a second number in store
        run()
        return random.random(), np.random.normal(), np.random.random()

    for algorithm in CARELESS.values():
        assert draws(partial(ksub.maximize, F, ONE, algorithm, seed=0)) == draws(list)


@pytest.mark.parametrize("measure", [curves, ratios])
def test_a_generator_that_we_cannot_seed_is_refused_in_a_worker(measure):
    own = np.random.default_rng(0)
    with pytest.raises(ValueError, match="'mine' takes random numbers.*rng.*n_jobs=1"):
        measure({"mine": lambda f, c, rng: pick(own.integers(50))}, 2)
    with joblib.parallel_config(backend="threading"), pytest.raises(ValueError, match="n_jobs=1"):
        measure([CARELESS["NumPy's"]], 2)


def test_no_name_and_no_seed_holds_an_address():
    class Random:
        def __call__(self, f, constraint, rng, helper=None):
            return pick(rng.choice(50))

    def algorithms():
        return [Random(), {"rule": lambda z: 0.5}, partial(Random(), helper=[lambda: 1])]

    first, second = algorithms(), algorithms()
    assert curves(first, 1).equals(curves(second, 2))
    keys = {Random(): ONE, frozenset("abcdefg"): ONE}
    one, two = (curves(["random"], n_jobs, bounds=keys) for n_jobs in (1, 2))
    assert one.value.tolist() == two.value.tolist()


@pytest.mark.parametrize("backend", ["loky", "multiprocessing"])
def test_what_cannot_go_to_a_worker_gets_an_error_that_names_n_jobs(backend):
    lock = threading.Lock()
    f = ksub.Function(lambda x: bool(lock) * F(x), 50, 2)
    knapsack = ksub.Knapsack([1] * 50, 30)
    for use in [
        partial(curves, ["greedy"], f=f),
        partial(ratios, ["greedy"], f=f),
        partial(ksub.maximize, f, knapsack),
    ]:
        with joblib.parallel_config(backend=backend), pytest.raises(ValueError, match="n_jobs=1"):
            use(n_jobs=2)


def test_a_worker_may_write_to_a_large_array():
    scratch = np.zeros(500_000)

    def tidy(f, constraint, rng):
        scratch[0] = 1
        return pick(1)

    assert curves([tidy], 2).value.tolist() == [2, 2]


def test_the_warnings_of_a_worker_reach_the_users_line():
    class Mine(FutureWarning):
        def __init__(self, a, b):
            super().__init__(f"{a} and {b}")

    def squares(x):
        if np.count_nonzero(x) == 2:
            warnings.warn(Mine(1, 2), stacklevel=1)
        return np.count_nonzero(x) ** 2

    with pytest.warns() as seen:
        curves(["greedy"], 2, ksub.Function(squares, 50, 2))
    assert {x.category for x in seen} == {Mine, ksub.NotKSubmodularWarning}
    assert {x.filename for x in seen} == {__file__}
