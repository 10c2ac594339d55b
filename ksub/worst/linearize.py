"""An algorithm's expected value as a linear function of the table, near one table."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import pairwise

import numpy as np
from scipy import sparse

from ksub.engine.capacity import fill, release_all
from ksub.exact.chain import Chain, State
from ksub.exact.cone import Cone
from ksub.exact.expectation import branch_values, maximum_of
from ksub.extensions.label_rule import OwnRule
from ksub.paper import Offer

Form = list[tuple[int, float]]  # a linear form, as (state number, coefficient)
Outlook = Callable[[State], float]  # the expected final payoff from a state

TINY = 1e-9


class Linearization:
    """The `gradient` of the expectation, and the region in which it holds.

    `orders @ values >= 0` keeps each choice that the algorithm makes. Only the rows marked
    `harmful` guard against an alternative that would serve the algorithm better; crossing any
    other border lowers the value. `sides @ values >= 0` keeps formulas on one side of a kink.
    """

    def __init__(self, cone: Cone, chain: Chain) -> None:
        self.cone = cone
        self.chain = chain
        self.gradient = np.zeros(len(cone.states))
        self._orders: list[Form] = []
        self.harmful: list[bool] = []
        self._sides: list[Form] = []
        self._exchanges = cache(self._find_exchanges)
        starts = list(dict.fromkeys(chain.starts()))
        reached = [chain.reach(start) for start in starts]
        if len(starts) == 1:
            self._add_branch(reached[0], lambda value: value, lambda _: 1.0)
        else:
            self._add_maximum(starts, reached)
        self.orders = self._matrix(self._orders)
        self.sides = self._matrix(self._sides)

    def _add_maximum(self, starts: list[State], reached: list[dict[State, float]]) -> None:
        """Algorithm 2: a branch is paid the larger of its own value and the others' best."""
        chain = self.chain
        branches = [branch_values(chain, *pair) for pair in zip(starts, reached, strict=True)]
        for b, states in enumerate(reached):
            values, chances = np.array(list(maximum_of(branches[:b] + branches[b + 1 :]).items())).T
            self._add_branch(
                states,
                lambda v, values=values, chances=chances: chances @ np.maximum(values, v) + v / 1e3,  # type: ignore[misc]
                lambda v, values=values, chances=chances: chances @ np.heaviside(v - values, 0.5),  # type: ignore[misc]
            )
        # The maximum is smooth while the ends that can win keep their order, above all others.
        floor = max(min(branch) for branch in branches)
        leaves = {s for states in reached for s in states if not chain.node(s).choices}
        ends = sorted((chain.node(s).value, self.cone.index[s]) for s in leaves)
        high = [j for value, j in ends if value >= floor] or [ends[-1][1]]
        pairs = [*pairwise(high), *((j, high[0]) for _, j in ends[: -len(high)])]
        self._sides += [[(upper, 1), (lower, -1)] for lower, upper in pairs]
        self.gradient[high[0]] += 1e-3  # a leaf that two branches share must still be pushed down

    def _add_branch(
        self,
        reached: dict[State, float],
        payoff: Callable[[float], float],
        slope: Callable[[float], float],
    ) -> None:
        chain = self.chain

        @cache
        def outlook(state: State) -> float:
            if not chain.node(state).choices:
                return payoff(chain.node(state).value)
            return sum(move.probability * outlook(move.state) for move in chain.moves(state))

        for state, probability in reached.items():
            node = chain.node(state)
            if node.choices:
                self._add_labels(state, probability, outlook)
                self._add_elements(state, outlook)
            else:
                self.gradient[self.cone.index[state]] += probability * slope(node.value)

    def _add_labels(self, state: State, probability: float, outlook: Outlook) -> None:
        """Follow how the gains move the coin, and keep the labels that it decides between."""
        chain = self.chain
        node = self.chain.node(state)
        classes = [self.cone.class_of[e] for e in node.choices]
        for c, e in dict(zip(classes, node.choices, strict=True)).items():
            _, alpha, beta, _ = node.offers[e]
            ends = {i: outlook(chain.after(state, e, i)) for i in range(1, self.cone.k + 1)}
            second = node.gains[e][beta - 1]
            used = [alpha]
            if chain.policy.randomized:
                # At the kink, where the second gain is 0, go the way that hurts the algorithm.
                if second > TINY or (second > -TINY and ends[beta] < ends[alpha]):
                    used.append(beta)
                    weight = probability * classes.count(c) / len(classes)
                    for j, x in self._form(state, e, *self._coin_slopes(state, e)):
                        self.gradient[j] += weight * (ends[alpha] - ends[beta]) * x
                    if ends[beta] < ends[alpha]:
                        self._sides.append(self._form(state, e, 0, 1))
                elif ends[beta] > ends[alpha] + TINY:
                    self._sides.append(self._form(state, e, 0, -1))
            child = self.cone.child[self.cone.index[state], c]
            symmetric = chain.policy.randomized and not isinstance(chain.policy, OwnRule)
            for i in used:
                for j in ends:
                    if j not in used or (j == beta != i and not symmetric):
                        self._orders.append([(child[i - 1], 1), (child[j - 1], -1)])
                        self.harmful.append(ends[j] > ends[i] + TINY)

    def _add_elements(self, state: State, outlook: Outlook) -> None:
        """Keep each chosen element ahead of those that could take its place."""
        chain = self.chain
        node = self.chain.node(state)
        class_of = self.cone.class_of

        @cache
        def prospect(e: int) -> float:
            _, alpha, beta, p = node.offers[e]
            return sum(
                q * outlook(chain.after(state, e, i)) for i, q in ((alpha, p), (beta, 1 - p)) if q
            )

        priority = cache(lambda e: self._priority(state, e))
        support = tuple(e for e, label in enumerate(state) if label)
        pairs = self._exchanges(support, tuple(sorted(node.choices)), tuple(node.offers))
        for a, b in {(class_of[a], class_of[b]): (a, b) for a, b in pairs}.values():
            if class_of[a] != class_of[b]:
                self._orders.append(priority(a) + [(j, -x) for j, x in priority(b)])
                self.harmful.append(prospect(b) > prospect(a) + TINY)

    def _find_exchanges(
        self, support: tuple[int, ...], choices: tuple[int, ...], elements: tuple[int, ...]
    ) -> list[tuple[int, int]]:
        def substitutes(a: int) -> Iterator[int]:
            capacity = self.chain.capacity
            taken = fill(capacity, [*support, *(e for e in choices if e != a)])
            yield from (b for b in elements if b not in choices and capacity.admits(b))
            release_all(capacity, taken)

        return [(a, b) for a in choices for b in substitutes(a)]

    def _coin_slopes(self, state: State, e: int) -> tuple[float, float]:
        """Return the derivatives of p by y1 and y2, for whatever rule the policy has."""
        y1, y2 = self._top_gains(state, e)
        if y1 < 100 * TINY:
            return 0.0, 0.0
        z = min(max(y2 / y1, 1e-6), 1 - 1e-6)
        offer: Callable[[list[float]], Offer] = self.chain.policy.offer
        slope = (offer([1, z + 1e-6]).p - offer([1, z]).p) / 1e-6
        return -slope * y2 / y1**2, slope / y1

    def _priority(self, state: State, e: int) -> Form:
        """Return the tangent of an element's priority, which is homogeneous in its gains."""
        policy = self.chain.policy
        price = self.chain.prices[e] or 1
        y1, y2 = self._top_gains(state, e)
        if not policy.by_score or y2 <= TINY:
            return self._form(state, e, 1 / price, 0)
        p = self.chain.node(state).offers[e].p
        by_y1, by_y2 = self._coin_slopes(state, e)
        slopes = p + (y1 - y2) * by_y1, 1 - p + (y1 - y2) * by_y2
        return self._form(state, e, slopes[0] / price, slopes[1] / price)

    def _top_gains(self, state: State, e: int) -> tuple[float, float]:
        _, gains, offers, _ = self.chain.node(state)
        return max(gains[e][offers[e].alpha - 1], 0), max(gains[e][offers[e].beta - 1], 0)

    def _form(self, state: State, e: int, first: float, second: float) -> Form:
        """Return `first` times the best gain of `e`, plus `second` times its second best."""
        j = self.cone.index[state]
        _, alpha, beta, _ = self.chain.node(state).offers[e]
        child = self.cone.child[j, self.cone.class_of[e]]
        return [(child[alpha - 1], first), (child[beta - 1], second), (j, -first - second)]

    def _matrix(self, forms: list[Form]) -> sparse.csr_array:
        entries = [(row, j, x) for row, form in enumerate(forms) for j, x in form]
        rows, columns, values = np.array(entries, np.float64).reshape(-1, 3).T
        shape = len(forms), len(self.gradient)
        return sparse.csr_array((values, (rows.astype(int), columns.astype(int))), shape=shape)
