"""The exact mean of a user's algorithm."""

import random
from collections import deque
from fractions import Fraction
from functools import partial

import numpy as np
import pytest
from reference import design_instance
from scipy import stats

import ksub

F, THREE = design_instance(), ksub.Cardinality(3)


def test_an_exact_mean_survives_float_arithmetic():
    def soft(f, constraint, rng):
        odds = np.exp(f.gains([0])[0])
        return [rng.choice([1, 2], p=odds / odds.sum())]

    mean = ksub.expected_value(ksub.Modular([[1, 0]]), THREE, soft, exact=True)
    assert isinstance(mean, Fraction) and mean == pytest.approx(np.e / (1 + np.e))


def forever(f, constraint, rng):
    while rng.choice(2) == 0:
        pass
    return [0] * 5


OUTSIDE = np.random.default_rng(0)


@pytest.mark.parametrize(
    ("algorithm", "message"),
    [
        (lambda f, c, rng: rng.integers(1, size=5), "rng.integers.*rng.choice"),
        (lambda f, c, rng: rng.choice(1, size=5), "one option at a time"),
        (lambda f, c, rng: OUTSIDE.permutation([1, 2, 0, 0, 0]), "ran differently"),
        (lambda f, c, rng: ksub.maximize(f, c, seed=rng), "rng.choice"),
        (lambda f, c, rng: [0 * rng.choice(99) for _ in range(5)], "limit of 100,000 runs"),
        (forever, "limit of 2,000 draws"),
    ],
)
def test_what_has_no_exact_mean_says_so(algorithm, message):
    with pytest.raises(ValueError, match=message):
        ksub.expected_value(F, THREE, algorithm)


ITEMS, ONE = ksub.Modular([[9, 1], [4, 2], [1, 0]]), ksub.Cardinality(1)


def pick(e):
    return np.eye(3, dtype=int)[int(e)]


class Holder:
    shared = np.random.RandomState(0)

    def __init__(self):
        self.generator = np.random.default_rng(0)

    def __call__(self, f, constraint, rng):
        return pick(self.generator.random() < 1e-9)


def rare():
    return KEPT.random() < 1e-9


KEPT, HOLDER, HELD = np.random.default_rng(0), Holder(), {"deep": deque([[random.Random(0)]])}
STREAM, IN_AN_ARRAY = iter(np.random.default_rng(0).random, None), np.array([random.Random(0)])
FROZEN = stats.uniform()
FROZEN.random_state = np.random.default_rng(0)


@pytest.mark.parametrize(
    "algorithm",
    [
        lambda f, c, rng: pick(random.random() < 1e-9),
        lambda f, c, rng: pick(np.random.random() < 1e-9),  # noqa: NPY002
        lambda f, c, rng: pick(HELD["deep"][0][0].random() < 1e-9),
        lambda f, c, rng: pick(HOLDER.generator.random() < 1e-9),
        lambda f, c, rng: pick(Holder.shared.random_sample() < 1e-9),
        lambda f, c, rng: pick(next(STREAM) < 1e-9),
        lambda f, c, rng: pick(FROZEN.rvs() < 1e-9),
        lambda f, c, rng: pick(IN_AN_ARRAY[0].random() < 1e-9),
        lambda f, c, rng: pick(KEPT.spawn(1)[0].random() < 1e-9),
        lambda f, c, rng: pick(rare()),
        Holder(),
        lambda f, c, rng: pick(KEPT.random() < 1e-9),
        partial(lambda own, f, c, rng: pick(own.random() < 1e-9), random.Random(0)),
        lambda f, c, rng: ksub.maximize(ksub.Modular([[1, 1e-9], [0, 0], [0, 0]]), c),
    ],
)
def test_even_a_rare_draw_outside_the_rng_gets_no_exact_mean(algorithm):
    with pytest.raises(ValueError, match="outside its rng"):
        ksub.expected_value(ITEMS, ONE, algorithm)


def test_an_inner_run_that_is_deterministic_or_seeded_keeps_its_exact_mean():
    assert ksub.expected_value(ITEMS, ONE, lambda f, c, rng: ksub.maximize(f, c, "greedy")) == 9

    def seeded(f, c, rng):
        return ksub.maximize(f, c, "random", seed=rng.choice(3))

    values = [int(ksub.maximize(ITEMS, ONE, "random", seed=s).value) for s in range(3)]
    assert ksub.expected_value(ITEMS, ONE, seeded, exact=True) == Fraction(sum(values), 3)


def test_a_refusal_counts_even_if_it_is_caught():
    def hides_it(f, c, rng):
        try:
            return pick(rng.integers(3))
        except ValueError:
            return pick(0)

    with pytest.raises(ValueError, match="rng.integers"):
        ksub.expected_value(ITEMS, ONE, hides_it)
    with pytest.raises(ValueError, match="more options than the limit"):
        ksub.expected_value(ITEMS, ONE, lambda f, c, rng: pick(rng.choice(10**12) % 3))


def test_a_generator_that_is_made_within_a_run_shows_in_the_replays():
    def fresh(f, c, rng):
        return pick(np.random.default_rng().random() < 0.1)  # unseen with a chance of 0.9⁹⁰⁰

    with pytest.raises(ValueError, match="ran differently"):
        ksub.expected_value(ITEMS, ONE, fresh)
    assert (
        ksub.expected_value(ITEMS, ONE, lambda *_: pick(np.random.default_rng(0).random() < 0)) == 9
    )
