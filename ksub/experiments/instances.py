"""The instances behind the published rows, each as a recipe from which it can be built again."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import networkx as nx
import numpy as np

from ksub import checks
from ksub.adapters.graph import Graph
from ksub.constraints import Cardinality, Constraint, GraphicMatroid, Knapsack, PartitionMatroid
from ksub.experiments import copies, lures
from ksub.experiments.blocks import Solved
from ksub.experiments.families import FAMILIES, Family, hub_cut
from ksub.files.graphs import read_graph
from ksub.files.locations import HOME
from ksub.oracles import Cut, Oracle, checked_oracle

VARIANTS = {
    "cardinality": ["cardinality"],
    "matroid": ["partition", "graphic"],
    "knapsack": ["uniform costs", "correlated costs", "partly zero costs"],
}
REAL_GRAPHS: dict[str, Callable[[int], Oracle]] = {
    "karate club": lambda k: Cut(nx.karate_club_graph(), k, weight=None),
    "Les Misérables": lambda k: Cut(nx.les_miserables_graph(), k),
}
LARGE_FAMILIES: dict[str, Family] = {
    "flights cut": lambda n, k, rng: Cut(flights(), k),
    "hub cut": hub_cut,
    "signed coverage": FAMILIES["signed coverage"],
    "monotone coverage": FAMILIES["monotone coverage"],
}
# Each hard family, with the kinds of constraint that it suits.
HARD_FAMILIES: dict[str, tuple[Callable[[str, int, np.random.Generator], Solved], list[str]]] = {
    "workers": (copies.workers, [*VARIANTS]),
    "pairs": (copies.pairs, [*VARIANTS]),
    "lures": (lures.lures, ["cardinality", "matroid"]),
    "records": (copies.records, ["matroid"]),
    "trios": (copies.trios, [*VARIANTS]),
}
KIND_OF = {variant: kind for kind, variants in VARIANTS.items() for variant in variants}
SCALES = "small", "medium", "real", "large", "hard"
LEAST_HARD_N = 12
# The default sizes of the hard instances. Under a knapsack, a run that tries every guess takes
# about n³ steps. With fewer trios, one guess would lift the greedy above √2−1.
MATROID_SIZES = {"workers": 120, "pairs": 120, "lures": 104, "records": 100, "trios": 120}
KNAPSACK_SIZES = {"workers": 36, "pairs": 16, "trios": 48}
# Up to these, an optimum is proven in seconds.
QUICK_BUDGET = 0.35
QUICK_N = 100
QUICK_K = 5
PROOF_SECONDS = 30  # beyond them


@dataclass(frozen=True)
class Instance:
    """The recipe for one instance. `budget` is the share of the elements, or of the cost."""

    scale: str
    number: int
    family: str
    variant: str
    n: int
    k: int
    budget: float
    seed: tuple[int, ...]
    make: Family | None = None  # for a family of your own

    @property
    def time_limit(self) -> float | None:
        """The seconds for proving the optimum. There is no limit where that is quick."""
        is_hard = self.budget > QUICK_BUDGET or self.n > QUICK_N or self.k > QUICK_K
        return PROOF_SECONDS if is_hard and self.scale in ("medium", "real") else None

    def build(self) -> tuple[Oracle, Constraint, np.random.Generator]:
        """Return the objective, the constraint, and the generator for the runs on them."""
        rng = np.random.default_rng(self.seed)
        if self.scale == "hard":
            return *self._solved(rng)[:2], rng
        if self.scale == "real":
            f = REAL_GRAPHS[self.family](self.k)
        elif self.scale == "large":  # one objective for all budgets and constraints
            make = self.make or LARGE_FAMILIES[self.family]
            f = _large_objective(make, self.n, self.k, self.seed[0])
        else:
            f = (self.make or FAMILIES[self.family])(self.n, self.k, rng)
        if not isinstance(f, Oracle):
            raise TypeError(
                f"the family {self.family!r} returned {f!r}; it must return an oracle, such as "
                "Function(fn, n, k, k_submodular=True)"
            )
        f = checked_oracle(f)
        if self.scale == "large" and self.variant == "partition":  # small budgets must differ too
            places = np.bincount(np.arange(max(1, round(self.budget * f.n))) % 4, minlength=4)
            return f, PartitionMatroid(rng.permutation(f.n) % 4, dict(enumerate(places))), rng
        return f, _constraint(self.variant, f, self.budget, rng), rng

    def solved(self) -> Solved:
        """Return a hard instance together with its optimal solution."""
        return self._solved(np.random.default_rng(self.seed))

    def _solved(self, rng: np.random.Generator) -> Solved:
        make, kinds = HARD_FAMILIES[self.family]
        kind = KIND_OF[self.variant]
        if kind not in kinds:
            raise ValueError(f"the family {self.family!r} is built only for {' and '.join(kinds)}")
        return make(kind, self.n, rng)


def hard_instances(
    kind: str, n: int | Mapping[str, int] | None = None, seed: int = 0
) -> list[Instance]:
    """Return the instances that are built to hurt, for `compare`. Their optima are known.

    Parameters
    ----------
    kind : "cardinality", "matroid" or "knapsack". Each family that suits it gives one instance.
    n : the least number of elements, from 12 to 20,000, or a mapping from some families to that.
        By default they are small enough for an algorithm in plain Python.

    >>> [(x.family, x.n) for x in hard_instances("knapsack", n=12)]
    [('workers', 12), ('pairs', 16), ('trios', 12)]
    """
    variant = VARIANTS[checks.one_of("kind", kind, VARIANTS)][0]
    suited = [family for family, (_, kinds) in HARD_FAMILIES.items() if kind in kinds]
    usual = KNAPSACK_SIZES if kind == "knapsack" else MATROID_SIZES
    if not isinstance(n, Mapping):
        n = {family: usual[family] if n is None else n for family in suited}
    plan = []
    for family, size in n.items():
        number = list(HARD_FAMILIES).index(checks.one_of("family", family, HARD_FAMILIES))
        size = checks.whole("n", size, LEAST_HARD_N)
        if size > lures.MOST_ELEMENTS:
            raise ValueError(f"n is {size:,}; it may be at most {lures.MOST_ELEMENTS:,} elements")
        key = (*stream_of(kind, seed), 1 + SCALES.index("hard"), 1 + number)
        recipe = Instance("hard", number, family, variant, size, 0, 0, key)
        f, _, solution = recipe.solved()
        plan.append(replace(recipe, n=f.n, k=f.k, budget=round(np.mean(solution > 0).item(), 3)))
    return plan


@lru_cache(maxsize=1)
def _large_objective(make: Family, n: int, k: int, seed: int) -> Oracle:
    return make(n, k, np.random.default_rng([seed, n, k]))


def flights() -> Graph:
    """Return the US airports, with an arc for each route of 2008 weighted by its flights."""
    return read_graph(HOME / "data/flights.csv", directed=True)


def rebuild(row: Any, families: Mapping[str, Family] | None = None) -> tuple[Oracle, Constraint]:
    """Return the objective and the constraint behind a row of results, or a hard instance.

    If the row is from a family of your own, `families` must map its name to its function.

    >>> row = dict(scale="real", instance=0, family="karate club", constraint="cardinality")
    >>> rebuild(row | dict(budget=0.2, n=34, k=2))
    (Cut(n=34, k=2), Cardinality(7))
    """
    if isinstance(row, Instance):
        return row.build()[:2]
    if getattr(row, "ndim", 1) == 2 and len(row) == 1:
        row = row.iloc[0]
    fields = row._asdict() if hasattr(row, "_asdict") else dict(row)
    try:
        scale, family, variant = (fields[name] for name in ("scale", "family", "constraint"))
        number, n, k = (checks.whole(name, fields[name]) for name in ("instance", "n", "k"))
        budget = checked_share("budget", fields["budget"])
        seed = fields.get("seed", 0)
    except KeyError as error:
        raise ValueError(
            f"the row lacks the column {error}; pass one row of a result file"
        ) from None
    known: dict[str, Any] = {"real": REAL_GRAPHS, "large": LARGE_FAMILIES, "hard": HARD_FAMILIES}
    ours = known.get(checks.one_of("scale", scale, SCALES), FAMILIES)
    makers = {**ours, **(families or {})}
    make = makers[checks.one_of("family", family, makers)]
    stream = stream_of(KIND_OF[checks.one_of("constraint", variant, KIND_OF)], seed)
    key = (*stream, 1 + SCALES.index(scale), *([] if scale == "large" else [1 + number]))
    return Instance(scale, number, family, variant, n, k, budget, key, make).build()[:2]


def _constraint(variant: str, f: Oracle, budget: float, rng: np.random.Generator) -> Constraint:
    n = f.n
    rank = max(1, round(budget * f.n))
    if variant == "cardinality":
        return Cardinality(rank)
    if variant == "partition":
        groups = rng.permutation(n) % min(max(2, n // 3), 8)
        return PartitionMatroid(
            groups, {g: max(1, round(budget * size)) for g, size in enumerate(np.bincount(groups))}
        )
    if variant == "graphic":
        return GraphicMatroid([rng.permutation(rank + 1)[:2].tolist() for _ in range(n)])
    costs = rng.integers(1, 11, n)
    if variant == "correlated costs":
        singles = np.array([max(f(i * unit) for i in range(f.k + 1)) for unit in np.eye(n)])
        costs = 1 + 8 * singles // singles.max() + rng.integers(2, size=n)
    if variant == "partly zero costs":
        costs[rng.permutation(n)[: max(1, n // 4)]] = 0
    return Knapsack(costs, max(round(budget * costs.sum()), int(costs.max())))


def stream_of(kind: str, seed: int) -> tuple[int, int]:
    """Return the seed of one kind of constraint, so that the kinds get different instances."""
    return checks.whole("seed", seed), list(VARIANTS).index(kind)


def checked_share(name: str, value: Any) -> float:
    if not 0 < checks.amount(name, value) <= 1:
        raise ValueError(f"{name} is {value}; a budget is a share above 0 and at most 1")
    return float(value)
