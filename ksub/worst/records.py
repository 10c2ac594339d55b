"""A worst case in integers: its exact ratio, and its file."""

import json
import os
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ksub import checks
from ksub.algorithms import Algorithm, check_request
from ksub.checks import Ints
from ksub.constraints import (
    Constraint,
    GraphicMatroid,
    Knapsack,
    PartitionMatroid,
    as_builtin,
    in_paper,
)
from ksub.engine.linear import linear_form
from ksub.exact import layers
from ksub.exact.chain import Chain, State, ranked
from ksub.exact.cone import Cone, ConePoint
from ksub.exact.enumeration import tabulate
from ksub.exact.expectation import chain_mean, expected_value
from ksub.extensions.label_rule import policy_for
from ksub.files.locations import HOME
from ksub.files.output import write_text
from ksub.paper import Offer
from ksub.rule import POLICIES, LabelRule, Policy
from ksub.worst.black_box import mean_of

FORMAT = 1
FOLDERS = "data/worst_cases", "data/more_worst_cases"
MAX_VALUE = 2**50  # so that sums of four values are exact in a float


@dataclass(frozen=True, eq=False)
class Record:
    """A nonnegative k-submodular function, with `values[j]` at `cone.states[j]`."""

    algorithm: Any  # the name of one of ours, or a function of the user's
    constraint: Constraint
    cone: Cone
    values: Ints
    rule: LabelRule | None = None

    @property
    def f(self) -> ConePoint:
        """The function, as an oracle."""
        return ConePoint(self.cone, self.values)

    @cached_property
    def optimum(self) -> int:
        """The largest feasible value."""
        return int(self.values[self.cone.feasible(self.constraint)].max())

    @property
    def binding(self) -> float:
        """The share of the unconstrained optimum that the constraint takes away."""
        return 1 - self.optimum / int(self.values.max())

    @cached_property
    def ratio(self) -> Fraction | float:
        """The algorithm's expected value over the optimum, as in `ratio_of`."""
        if callable(self.algorithm):
            return self.ratio_of(self.algorithm)
        return Fraction(chain_mean(self._own_chain)) / self.optimum

    def ratio_of(self, algorithm: Algorithm) -> Fraction | float:
        """Return the exact ratio of a greedy algorithm, or of any `callable(f, constraint, rng)`.

        If `expected_value` refuses the callable, the ratio is a sampled float, with a warning.
        """
        if callable(algorithm):
            return mean_of(self.f, self.constraint, algorithm) / self.optimum
        if algorithm == self.algorithm and self.rule is None:
            return self.ratio
        if algorithm not in POLICIES or not in_paper(as_builtin(self.constraint)):
            return expected_value(self.f, self.constraint, algorithm, exact=True) / self.optimum
        return chain_mean(self.chain(policy_for(algorithm))) / self.optimum

    def float_ratio(self, algorithm: str, rule: LabelRule | None = None) -> float:
        """Like `ratio_of`, in floating point, which is far quicker on the large records."""
        if callable(algorithm):
            check_request(self.f, self.constraint, algorithm, rule)
            return float(self.ratio_of(algorithm))
        if (algorithm, rule) not in self._floats:
            chain = self.chain(policy_for(algorithm, rule), exact=False)
            self._floats[algorithm, rule] = chain_mean(chain) / self.optimum
        return self._floats[algorithm, rule]

    def chain(self, policy: Policy, exact: bool = True) -> Chain:
        """Return a policy's chain on this instance."""
        return Chain(self.f, self.constraint, policy, exact, self.cone.merge)

    @cached_property
    def _floats(self) -> dict[Any, float]:
        return {}

    @cached_property
    def _own_chain(self) -> Chain:
        if callable(self.algorithm):
            raise ValueError("the choices of your own algorithm are not known, only its results")
        return self.chain(policy_for(self.algorithm, self.rule))

    def meets_a_tie(self) -> bool:
        """Tell whether any reachable choice is tied, other than among interchangeable elements.

        A choice is unique exactly if breaking ties the opposite way gives the same one.
        """
        chain = self._own_chain
        seen = layers.reach(dict.fromkeys(chain.starts(), 1.0), chain.successors)
        return any(self._tied(chain, state) for state in seen)

    def _tied(self, chain: Chain, state: State) -> bool:
        _, gains, offers, choices = chain.node(state)
        backwards = chain.base(state, ranked(dict(reversed(offers.items()))))
        class_of = self.cone.class_of.__getitem__
        if Counter(map(class_of, choices)) != Counter(map(class_of, backwards[: len(choices)])):
            return True

        def chances(offer: Offer) -> dict[int, Fraction]:
            return {i: p for i, p in ((offer.alpha, offer.p), (offer.beta, 1 - offer.p)) if p}

        for e in {class_of(e): e for e in choices}.values():
            mirrored = chances(chain.policy.offer(gains[e][::-1]))
            if chances(offers[e]) != {self.cone.k + 1 - i: p for i, p in mirrored.items()}:
                return True
        return False

    def as_table(self) -> "Record":
        """Return the same instance with every value written out."""
        values = tabulate(self.f).ravel().astype(np.int64)
        cone = Cone([1] * self.cone.n, self.cone.k)
        return Record(self.algorithm, self.constraint, cone, values, self.rule)

    def save_if_better(self, path: str | os.PathLike[str]) -> bool:
        """Write the record, unless the file holds one with a ratio at least as low."""
        if self.rule is not None or callable(self.algorithm):
            raise ValueError(
                "a record of your own rule or algorithm cannot be stored; keep its values"
            )
        if Path(path).exists() and load_record(path).ratio <= self.ratio:
            return False
        fields = {"format": FORMAT, "algorithm": self.algorithm, "n": self.cone.n, "k": self.cone.k}
        fields |= constraint_fields(self.constraint, self.cone.n)
        if max(self.cone.classes) > 1:
            fields["classes"] = list(self.cone.classes)
        fields["values"] = self.values.tolist()
        lines = ",\n".join(f' "{key}": {json.dumps(value)}' for key, value in fields.items())
        write_text(Path(path), f"{{\n{lines}\n}}\n")
        return True


def check_classes(cone: Cone, constraint: Constraint, algorithm: Algorithm = "top2") -> None:
    """Refuse a constraint that the search cannot take, and classes whose members it tells apart."""
    needs = algorithm if callable(algorithm) else "top2"
    _, constraint = check_request(ConePoint(cone, cone.sizes), constraint, needs, None)
    traits: Any = range(cone.n)  # elements with equal traits are interchangeable
    form = linear_form(constraint, cone.n)
    if form and form.label_size.shape[1] <= 1:
        traits = list(zip(form.group.T.tolist(), form.size.T.tolist(), strict=True))
    elif isinstance(constraint, GraphicMatroid):
        traits = np.sort(constraint.edge_ends).tolist()
    for e in range(1, cone.n):
        if cone.class_of[e] == cone.class_of[e - 1] and traits[e] != traits[e - 1]:
            raise ValueError(
                f"elements {e - 1} and {e} share a class, but {constraint} tells them apart"
            )


def load_record(path: str | os.PathLike[str]) -> Record:
    """Read a record, and verify in integers that it is nonnegative and k-submodular."""
    data = Path(path).read_bytes()
    try:
        fields = json.loads(data)
        if fields.get("format", FORMAT) > FORMAT:
            raise ValueError(f"format {fields['format']} needs a newer ksub")
        n = checks.whole("n", fields["n"], 1)
        k = checks.label_count(fields["k"])
        classes = [
            checks.whole("a class", size, 1) for size in fields.get("classes", [1] * min(n, 99))
        ]
        cone = Cone(classes, k)
        values = fields["values"]
        constraint = _constraint(fields)
        if cone.n != n or len(values) != len(cone.states):
            raise ValueError(f"{len(values)} values do not fit n = {n}, k = {k} and the classes")
        if not all(type(value) is int and abs(value) < MAX_VALUE for value in values):
            raise ValueError("the values must be integers below 2**50")
        if not cone.contains(np.array(values)):
            raise ValueError("the values are not nonnegative and k-submodular with f(0) = 0")
        check_classes(cone, constraint)
        algorithm = checks.one_of("algorithm", fields["algorithm"], POLICIES)
        record = Record(algorithm, constraint, cone, np.array(values))
        if record.optimum == 0:
            raise ValueError("the optimum is 0, so there is no ratio")
    except KeyError as error:
        raise ValueError(f"{path}: the field {error} is missing") from None
    except (ValueError, TypeError, AttributeError) as error:
        raise ValueError(f"{path}: {error}") from None
    return record


def constraint_fields(constraint: Constraint, n: int) -> dict[str, Any]:
    """Return what a record's file stores of a constraint."""
    constraint = as_builtin(constraint)
    if isinstance(constraint, Knapsack):
        numbers = [*constraint.costs.tolist(), constraint.budget]
        *costs, budget = (int(x) if x.is_integer() else x for x in numbers)
        return {"costs": costs, "budget": budget}
    if isinstance(constraint, GraphicMatroid):
        return {"edges": constraint.edge_ends.tolist()}
    form = linear_form(constraint, n)
    if constraint.is_matroid and form and len(form.group) == 1:
        capacity = int(form.limit.max())
        if np.array_equal(form.limit, np.minimum(np.bincount(form.group[0]), capacity)):
            return {"groups": form.group[0].tolist(), "capacity": capacity}
    raise ValueError(f"{constraint} cannot be stored: use one capacity, a graph or a knapsack")


def _constraint(fields: dict[str, Any]) -> Constraint:
    if "costs" in fields:
        return Knapsack(fields["costs"], fields["budget"])
    if "edges" in fields:
        return GraphicMatroid(fields["edges"])
    return PartitionMatroid(fields["groups"], fields["capacity"])


def record_paths() -> list[Path]:
    """Return the files of the stored records."""
    paths = [path for folder in FOLDERS for path in sorted((HOME / folder).glob("*.json"))]
    if not paths:
        raise FileNotFoundError(f"no records in {FOLDERS[0]}; run this inside the project")
    return paths
