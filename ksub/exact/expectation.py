"""The exact expected value of an algorithm, over all its coin flips."""

from collections.abc import Callable
from fractions import Fraction
from itertools import accumulate
from operator import mul

from ksub._types import Number
from ksub.algorithms.maximize import check_request, maximize
from ksub.algorithms.own import Algorithm
from ksub.algorithms.policy import LabelRule, policy_for
from ksub.constraints import Constraint
from ksub.exact.chain import CHAIN_LIMIT, Chain, NoExactMean, State, too_many_states
from ksub.exact.enumeration import labellings, solution_limit
from ksub.exact.replay import replayed_mean
from ksub.oracles.base import Oracle
from ksub.room import fill, release_all

Distribution = dict[Number, Number]  # value -> probability


def expected_value(
    f: Oracle,
    constraint: Constraint,
    algorithm: Algorithm = "top2",
    *,
    exact: bool = False,
    rule: LabelRule | None = None,
) -> Number:
    """Return the mean of `maximize(f, constraint, algorithm, rule=rule).value`, without sampling.

    With `exact`, the arithmetic is rational and the result is a Fraction. Raises ValueError for
    "best", and when (reachable solutions) × n × k is over 2,000,000. An algorithm of your own
    may draw only through `rng.choice(options, p=None)`, and may have up to 100,000 runs.

    >>> from ksub import Cardinality, Modular
    >>> expected_value(Modular([[2, 1]]), Cardinality(1), exact=True)
    Fraction(5, 3)
    """
    constraint, number = check_request(f, constraint, algorithm, rule), Fraction if exact else float
    if callable(algorithm):
        return replayed_mean(f, constraint, algorithm, exact)
    if algorithm == "best":
        raise NoExactMean(
            "the local search of 'best' has no exact expectation here; sample instead, by "
            "averaging maximize(f, constraint, 'best', seed=s).value over many seeds"
        )
    if algorithm == "greedy":
        return number(maximize(f, constraint, "greedy").value)
    if algorithm == "random":
        return _random_mean(f, constraint, number)
    return chain_mean(Chain(f, constraint, policy_for(algorithm, rule), exact))


def chain_mean(chain: Chain) -> Number:
    """Return the expected maximum of the chain's independent branches."""
    starts = chain.starts()  # merged starts repeat, yet their branches are independent
    values = {start: branch_values(chain, start, chain.reach(start)) for start in set(starts)}
    branches = [values[start] for start in starts]
    return sum(value * chance for value, chance in maximum_of(branches).items())


def branch_values(chain: Chain, start: State, reached: dict[State, Number]) -> Distribution:
    """Return the distribution of what one branch contributes."""
    guess = chain.node(start).value  # Algorithm 2 keeps the singleton as a candidate
    values: Distribution = {}
    for state, probability in reached.items():
        if not (node := chain.node(state)).choices:
            value = max(node.value, guess) if chain.constraint.is_knapsack else node.value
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
        at_most = [product * (under + c) for product, c in zip(at_most, cumulative, strict=True)]
    return {
        v: upper - lower for v, upper, lower in zip(values, at_most, [0, *at_most], strict=False)
    }


def _random_mean(f: Oracle, constraint: Constraint, number: Callable[[Number], Number]) -> Number:
    """Average over the support that a random order ends at, then over its labellings."""
    room, allowance = constraint.room(f.n), CHAIN_LIMIT // max(1, f.n * f.k)
    if f.k ** constraint.rank(f.n) > solution_limit(f.n):
        raise too_many_states(f)
    layer: dict[frozenset[int], Number] = {frozenset(): number(1)}
    ends = {}
    while layer:
        allowance -= len(layer)
        below: dict[frozenset[int], Number] = {}
        for support, probability in layer.items():
            taken = fill(room, support)
            admitted = [e for e in range(f.n) if e not in support and room.admits(e)]
            release_all(room, taken)
            if not admitted:
                ends[support] = probability
            for larger in (support | {e} for e in admitted):
                below[larger] = below.get(larger, 0) + probability / len(admitted)
            if len(below) > allowance:
                raise too_many_states(f)
        layer = below
    if sum(f.k ** len(support) for support in ends) > solution_limit(f.n):
        raise too_many_states(f)
    mean = number(0)
    for support, probability in ends.items():
        total = odds = number(0)
        for points in labellings(f, sorted(support)):
            weights = list(map(number, constraint.label_odds(points).tolist()))
            total += sum(map(mul, weights, map(number, f.evaluate(points).tolist())))
            odds += sum(weights)
        mean += probability * total / odds
    return mean
