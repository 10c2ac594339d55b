"""Section 3 in symbols. The proportional rule is the library's own, applied to a symbol."""

from itertools import product
from typing import Any

import numpy as np
import sympy as sp

from ksub.paper import proportional
from ksub.proofs import scalar_score
from ksub_companion.proofs.definition import pair_slacks

Expr = Any

z, p = sp.symbols("z p", real=True)
UNIT = sp.Interval(0, 1)


def peak(expression: Expr) -> tuple[Expr, Expr]:
    """Return the maximum of a smooth function of z on [0, 1], and where it is."""
    slope = sp.numer(sp.cancel(sp.diff(expression, z)))
    turns = [root for root in sp.solve(slope, z) if 0 <= root <= 1]
    values = [(sp.radsimp(sp.simplify(expression.subs(z, x))), x) for x in [0, 1, *turns]]
    return max(values, key=lambda pair: pair[0])


def slacks(table: list[list[Expr]]) -> set[Expr]:
    """Return f(x) + f(y) - f(x ⊓ y) - f(x ⊔ y) over all pairs."""
    return set(map(sp.expand, pair_slacks(np.array(table, object))[1].flat))


def never_negative(expressions: set[Expr]) -> bool:
    """Tell whether every expression is at least 0 for all z in [0, 1]."""
    return all(peak(-sp.sympify(expression))[0] <= 0 for expression in expressions)


def losses(table: list[list[Expr]], residual_label: int) -> tuple[Expr, Expr]:
    """Return the replacement and addition losses of e1 where e2 has label 1 (Definition 2.4)."""
    gains = [table[label][1] - table[0][1] for label in (1, 2)]
    expected = p * gains[0] + (1 - p) * gains[1]
    return sp.factor(gains[residual_label - 1] - expected), sp.factor(-expected)


def proportional_terms() -> dict[str, Expr]:
    """Return the proportional rule's score and losses as functions of z, by Lemma 3.2."""
    chance = proportional(1, z)
    if not never_negative({2 * chance - 1, 2 * chance * z - 2 * (1 - chance)}):
        raise ValueError("the rule is not on the branches of Lemma 3.2 that these formulas use")
    terms = scalar_score(z, chance), 2 * chance * z, (2 * chance - 1) * z
    return dict(zip(("score", "replacement", "addition"), map(sp.factor, terms), strict=True))


def constants() -> dict[str, tuple[Expr, Expr]]:
    """Lemma 3.5: return C, A and Q, each with the z that attains it."""
    terms = proportional_terms()
    bounded = {"C": terms["replacement"], "A": terms["addition"], "Q": sp.Integer(1)}
    return {name: peak(loss / terms["score"]) for name, loss in bounded.items()}


def lower_bound() -> tuple[Expr, Expr]:
    """Lemma 3.4: return the maximum over z of the minimum over p of (1 + U) / G, and its z.

    On each half of p's range the quotient is linear over linear, so monotone, and its minimum is
    at p = 0, 1/2 or 1. The least of those three curves peaks at an end, a turn or a crossing.
    """
    half = sp.Rational(1, 2)
    curves = [sp.cancel((1 + u) / scalar_score(z, q)) for q, u in ((0, 1), (half, 0), (1, z))]
    equations = [a - b for a, b in product(curves, repeat=2)] + [c.diff(z) for c in curves]
    places = {x for equation in equations for x in sp.solve(equation, z) if x in UNIT}
    least = [
        (sp.Min(*(sp.radsimp(sp.limit(curve, z, x)) for curve in curves)), x)
        for x in places | {sp.S.Zero, sp.S.One}
    ]
    return max(least, key=lambda pair: pair[0])


def greedy_quotient() -> Expr:
    """Return loss over gain for "top2-greedy" when it adds an element and deletes another."""
    terms = proportional_terms()
    return sp.factor((1 + terms["addition"]) / terms["score"])
