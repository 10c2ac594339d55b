"""The exact expected value of an algorithm, over all its coin flips."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import cache
from itertools import accumulate, compress
from operator import mul
from typing import Any, Literal, overload

import numpy as np

from ksub.algorithms import Algorithm, check_request, maximize
from ksub.checks import Ints, Number
from ksub.constraints import Constraint, in_paper
from ksub.engine.algorithm2 import is_worth_guessing
from ksub.engine.capacity import admitted_of, fill, full_capacity, release_all
from ksub.engine.fixed import Reduction
from ksub.engine.oracles import accelerated
from ksub.exact import layers
from ksub.exact.chain import CHAIN_LIMIT, Chain, NoExactMean, State, too_many_states, with_label
from ksub.exact.enumeration import labellings, solution_limit
from ksub.exact.replay import MAX_RUNS, replayed_mean
from ksub.extensions.label_constraints import LabelBudgets
from ksub.extensions.label_rule import policy_for
from ksub.oracles import Oracle
from ksub.rule import LabelRule

Distribution = dict[Number, Number]  # value -> probability


@overload
def expected_value(
    f: Oracle,
    constraint: Constraint,
    algorithm: Algorithm = ...,
    *,
    exact: Literal[False] = ...,
    rule: LabelRule | None = ...,
    fixed: Mapping[Any, Any] | None = ...,
    epsilon: float = ...,
) -> float: ...
@overload
def expected_value(
    f: Oracle,
    constraint: Constraint,
    algorithm: Algorithm = ...,
    *,
    exact: Literal[True],
    rule: LabelRule | None = ...,
    fixed: Mapping[Any, Any] | None = ...,
    epsilon: float = ...,
) -> Fraction: ...
@overload
def expected_value(
    f: Oracle,
    constraint: Constraint,
    algorithm: Algorithm = ...,
    *,
    exact: bool,
    rule: LabelRule | None = ...,
    fixed: Mapping[Any, Any] | None = ...,
    epsilon: float = ...,
) -> float | Fraction: ...
def expected_value(
    f: Oracle,
    constraint: Constraint,
    algorithm: Algorithm = "top2",
    *,
    exact: bool = False,
    rule: LabelRule | None = None,
    fixed: Mapping[Any, Any] | None = None,
    epsilon: float = 0,
) -> float | Fraction:
    """Return the mean value of `maximize` on the same arguments, without sampling.

    With `exact`, the arithmetic is rational and the result is a Fraction. Raises ValueError for
    "best", and when (reachable solutions) × n × k is over 2,000,000. An algorithm of your own
    may draw only through `rng.choice(options, p=None)`, and may have up to 100,000 runs.

    >>> from ksub import Cardinality, Modular
    >>> expected_value(Modular([[2, 1]]), Cardinality(1), exact=True)
    Fraction(5, 3)
    """
    return mean_value(f, constraint, algorithm, exact, rule, fixed, epsilon)


def mean_value(
    f: Oracle,
    constraint: Constraint,
    algorithm: Algorithm,
    exact: bool = False,
    rule: LabelRule | None = None,
    fixed: Mapping[Any, Any] | None = None,
    epsilon: float = 0,
    most_runs: int = MAX_RUNS,
) -> Number:
    """`expected_value`, with another limit on the runs of a user's algorithm."""
    f, constraint = check_request(f, constraint, algorithm, rule, epsilon)
    number = Fraction if exact else float
    epsilon = float(epsilon)
    if f.is_estimate:  # one run stands for all, as its answer is held against the true value
        maximize(f, constraint, algorithm, seed=0, rule=rule, fixed=fixed, epsilon=epsilon)
    if fixed is not None:
        rest = Reduction(f, constraint, fixed, named=callable(algorithm))
        with rest.explaining_errors():
            mean = mean_value(
                rest.f, rest.constraint, algorithm, exact, rule, None, epsilon, most_runs
            )
        return number(rest.offset) + mean
    if callable(algorithm):
        return replayed_mean(f, constraint, algorithm, exact, most_runs)
    if algorithm == "best":
        raise NoExactMean(
            "the local search of 'best' has no exact expectation here; sample instead, by "
            "averaging maximize(f, constraint, 'best', seed=s).value over many seeds"
        )
    if algorithm == "greedy":
        return number(maximize(f, constraint, "greedy", epsilon=epsilon).value)
    if algorithm == "random":
        try:
            labels_come_last = in_paper(constraint) or isinstance(constraint, LabelBudgets)
            method = _mean_over_supports if labels_come_last else _mean_over_solutions
            return method(accelerated(f), constraint, number)
        except layers.TooManyStates:
            raise too_many_states(f) from None
    chain = Chain(f, constraint, policy_for(algorithm, rule), exact)
    if epsilon and constraint.is_knapsack and chain.rank:
        return _mean_with_fewer_guesses(chain, epsilon)
    return chain_mean(chain)


def chain_mean(chain: Chain) -> Number:
    """Return the expected maximum of the chain's independent branches."""
    starts = chain.starts()  # merged starts repeat, yet their branches are independent
    values = {start: branch_values(chain, start, chain.reach(start)) for start in set(starts)}
    branches = [values[start] for start in starts]
    return sum(value * chance for value, chance in maximum_of(branches).items())


def _mean_with_fewer_guesses(chain: Chain, epsilon: float) -> Number:
    """Average over the value of the run without a guess, which decides what is guessed."""
    empty = (0,) * chain.f.n
    starts = chain.starts()
    gains = chain.f.gains(np.array(empty))
    singles = np.array([gains[start.index(max(start)), max(start) - 1] for start in starts])
    branch = cache(lambda start: branch_values(chain, start, chain.reach(start)))
    cases = defaultdict[tuple[State, ...], Distribution](dict)
    for value, chance in branch(empty).items():
        reached = max(value - chain.node(empty).value, singles.max())
        cases[tuple(compress(starts, is_worth_guessing(singles, reached, epsilon)))][value] = chance
    ends = (maximum_of([first, *map(branch, guesses)]) for guesses, first in cases.items())
    return sum(value * chance for end in ends for value, chance in end.items())


def branch_values(chain: Chain, start: State, reached: dict[State, Number]) -> Distribution:
    """Return the distribution of what one branch contributes."""
    guess = chain.node(start).value  # Algorithm 2 keeps the singleton as a candidate
    values: Distribution = {}
    for state, probability in reached.items():
        node = chain.node(state)
        if not node.choices:
            value = max(node.value, guess) if any(start) else node.value
            values[value] = values.get(value, 0) + probability
    return values


def maximum_of(branches: list[Distribution]) -> Distribution:
    """Return the distribution of the maximum, by multiplying the distribution functions."""
    floor = max(min(branch) for branch in branches)
    values = sorted({value for branch in branches for value in branch if value >= floor})
    at_most = [1] * len(values)
    for branch in branches:
        under = sum(chance for value, chance in branch.items() if value < floor)
        cumulative = accumulate(branch.get(value, 0) for value in values)
        at_most = [so_far * (under + c) for so_far, c in zip(at_most, cumulative, strict=True)]
    return {
        v: upper - lower for v, upper, lower in zip(values, at_most, [0, *at_most], strict=False)
    }


def _mean_over_supports(f: Oracle, constraint: Constraint, number: Callable[..., Number]) -> Number:
    """For "random": average over the support that a random order ends at, then over its labels."""
    capacity = full_capacity(constraint, f.n, f.k)
    ends: list[frozenset[int]] = []
    if f.k ** constraint.rank(f.n) > solution_limit(f.n):
        raise layers.TooManyStates

    def successors(support: frozenset[int]) -> list[tuple[Number, frozenset[int]]]:
        taken = fill(capacity, support)
        admitted = admitted_of(capacity, [e for e in range(f.n) if e not in support])
        release_all(capacity, taken)
        if not admitted:
            ends.append(support)
        return [(number(1) / len(admitted), support | {e}) for e in admitted]

    start = {frozenset[int](): number(1)}
    reached = layers.reach(start, successors, CHAIN_LIMIT // max(1, f.n * f.k))
    if sum(f.k ** len(support) for support in ends) > solution_limit(f.n):
        raise layers.TooManyStates
    mean = number(0)
    for support in ends:
        total = odds = number(0)
        for points in labellings(f, sorted(support)):
            weights = list(map(number, _label_odds(constraint, points)))
            total += sum(map(mul, weights, map(number, f.evaluate(points).tolist())))
            odds += sum(weights)
        mean += reached[support] * total / odds
    return mean


def _label_odds(constraint: Constraint, points: Ints) -> list[float]:
    """Return the odds of each row's labels. Under label budgets, they are drawn from an urn."""
    odds = np.ones(len(points))
    for label, size in enumerate(
        constraint.sizes if isinstance(constraint, LabelBudgets) else [], 1
    ):
        used = np.count_nonzero(points == label, axis=1)
        size = min(size, points.shape[1])
        odds *= np.array([math.perm(size, j) for j in range(used.max() + 1)], np.float64)[used]
    return odds.tolist()


def _mean_over_solutions(
    f: Oracle, constraint: Constraint, number: Callable[..., Number]
) -> Number:
    """For "random" under a constraint that may read the labels: follow every labelled step."""
    ends = []
    limit = CHAIN_LIMIT // max(1, f.n * f.k)

    def successors(state: State) -> Iterator[tuple[Number, State]]:
        options: dict[int, list[int]] = {}
        capacity = full_capacity(constraint, f.n, f.k)
        for e in np.flatnonzero(state).tolist():
            capacity.take(e)
            capacity.note_label(e, state[e], 1)
        for e in (e for e in range(f.n) if not state[e] and capacity.admits(e)):
            options[e] = [i for i in range(1, f.k + 1) if capacity.admits_label(e, i)]
            if len(options) > limit:
                raise layers.TooManyStates
        if not options:
            ends.append(state)
        for e, labels in options.items():
            for label in labels:
                yield number(1) / (len(options) * len(labels)), with_label(state, e, label)

    reached = layers.reach({(0,) * f.n: number(1)}, successors, limit)
    return sum(reached[state] * number(f(state)) for state in ends)
