"""The grid of instances that a notebook's parameters describe."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations, cycle, islice, product
from typing import Any

import networkx as nx
import numpy as np

from ksub import _inputs
from ksub.adapters.graph import Graph
from ksub.constraints import Cardinality, Constraint, GraphicMatroid, Knapsack, PartitionMatroid
from ksub.experiments.families import FAMILIES, Family, hub_cut
from ksub.files.graphs import read_graph
from ksub.files.locations import HOME
from ksub.hard import copies, lures
from ksub.hard.blocks import Solved
from ksub.oracles import Cut, Oracle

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
}
KIND_OF = {variant: kind for kind, variants in VARIANTS.items() for variant in variants}
SCALES = "small", "medium", "real", "large", "hard"
LEAST_HARD_N = 100
MAX_SMALL_VALUES = 2_000_000  # a small instance is written out as a table
ONLY_SMALL_FAMILY, ONLY_SMALL_VARIANT = "random table", "graphic"  # they have no integer program
QUICK_BUDGET, QUICK_N, QUICK_K = 0.35, 100, 5  # up to these, an optimum is proven in seconds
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
        if self.scale == "large" and self.variant == "partition":  # small budgets must differ too
            places = np.bincount(np.arange(max(1, round(self.budget * f.n))) % 4, minlength=4)
            return f, PartitionMatroid(rng.permutation(f.n) % 4, dict(enumerate(places))), rng
        return f, _constraint(self.variant, f, self.budget, rng), rng

    def solved(self) -> Solved:
        """Return a hard instance together with its optimal solution."""
        return self._solved(np.random.default_rng(self.seed))

    def _solved(self, rng: np.random.Generator) -> Solved:
        (make, kinds), kind = HARD_FAMILIES[self.family], KIND_OF[self.variant]
        if kind not in kinds:
            raise ValueError(f"the family {self.family!r} is built only for {' and '.join(kinds)}")
        return make(kind, _inputs.whole(f"n of {self.family!r}", self.n, LEAST_HARD_N), rng)


@lru_cache(maxsize=1)
def _large_objective(make: Family, n: int, k: int, seed: int) -> Oracle:
    return make(n, k, np.random.default_rng([seed, n, k]))


def flights() -> Graph:
    """Return the US airports, with an arc for each route of 2008 weighted by its flights."""
    return read_graph(HOME / "data/flights.csv", directed=True)


def rebuild(row: Any) -> tuple[Oracle, Constraint]:
    """Return the objective and the constraint behind a row of data/results/*.csv.

    >>> row = dict(scale="real", instance=0, family="karate club", constraint="cardinality")
    >>> rebuild(row | dict(budget=0.2, n=34, k=2))
    (Cut(n=34, k=2), Cardinality(7))
    """
    if getattr(row, "ndim", 1) == 2 and len(row) == 1:
        row = row.iloc[0]
    fields = row._asdict() if hasattr(row, "_asdict") else dict(row)
    try:
        scale, family, variant = (fields[name] for name in ("scale", "family", "constraint"))
        number, n, k = (_inputs.whole(name, fields[name]) for name in ("instance", "n", "k"))
        budget, seed = _share("budget", fields["budget"]), fields.get("seed", 0)
    except KeyError as error:
        raise ValueError(
            f"the row lacks the column {error}; pass one row of a result file"
        ) from None
    known: dict[str, Any] = {"real": REAL_GRAPHS, "large": LARGE_FAMILIES, "hard": HARD_FAMILIES}
    _inputs.one_of("family", family, known.get(_inputs.one_of("scale", scale, SCALES), FAMILIES))
    stream = _stream(KIND_OF[_inputs.one_of("constraint", variant, KIND_OF)], seed)
    key = (*stream, 1 + SCALES.index(scale), *([] if scale == "large" else [1 + number]))
    return Instance(scale, number, family, variant, n, k, budget, key).build()[:2]


def _constraint(variant: str, f: Oracle, budget: float, rng: np.random.Generator) -> Constraint:
    n, rank = f.n, max(1, round(budget * f.n))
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


def grid(
    kind: str,
    *,
    families: Any,
    sizes: Any,
    ks: Any,
    budgets: Any,
    instances: int,
    medium_sizes: Any,
    medium_budgets: Any,
    medium_instances: int,
    seed: int,
) -> list[Instance]:
    """Return the small, medium and real instances under one `kind` of constraint.

    Small ones cycle through every family, k, budget and variant. Medium ones draw from the
    cells that the integer program can solve. The real graphs get the middle medium budget, and
    each k up to 3, or else the smallest k. Even few instances use every value, if they can.
    """
    variants = VARIANTS[_inputs.one_of("kind", kind, VARIANTS)]
    makers = _families(families, FAMILIES)
    families = list(makers)
    ks = _each("ks", ks, lambda name, x: _inputs.label_count(x, name))
    budgets = _each("budgets", budgets, _share)
    medium_budgets = _each("medium_budgets", medium_budgets, _share)
    sizes, medium_sizes = (
        _each(name, values, lambda name, x: _inputs.whole(name, x, 2))
        for name, values in (("sizes", sizes), ("medium_sizes", medium_sizes))
    )
    if (max(ks) + 1) ** min(max(sizes), 99) > MAX_SMALL_VALUES:
        raise ValueError(
            f"sizes has {max(sizes)} and ks has {max(ks)}, but a small instance may have at most "
            f"{MAX_SMALL_VALUES:,} values; write smaller ones, and put larger n into "
            "medium_sizes"
        )
    stream = _stream(kind, seed)
    rng = np.random.default_rng(stream)
    solvable = [variant for variant in variants if variant != ONLY_SMALL_VARIANT]
    settings = list(product(ks, medium_budgets, solvable))
    medium = [
        (*settings[j], family)
        for j in rng.permutation(len(settings))
        for family in families
        if family != ONLY_SMALL_FAMILY
    ]
    middle = medium_budgets[len(medium_budgets) // 2]
    real_ks = [k for k in ks if k <= 3] or [min(ks)]
    real = list(product(real_ks, [middle], solvable[:1], REAL_GRAPHS))
    medium_count = _inputs.whole("medium_instances", medium_instances)
    recipes = [
        *small_instances(kind, families, sizes, ks, budgets, instances, seed),
        *_recipes("medium", medium, medium_count, medium_sizes, stream),
        *_recipes("real", real, len(real), [0], stream),
    ]
    return [replace(recipe, make=makers.get(recipe.family)) for recipe in recipes]


def large_grid(
    families: Any, n: int, k: int, budgets: Any, seed: int, start: int = 0
) -> list[Instance]:
    """Return each family under a cardinality bound, a partition and a knapsack, at each budget.

    The instances are numbered from `start`.
    """
    makers, budgets = _families(families, LARGE_FAMILIES), _each("budgets", budgets, _share)
    n, k = _inputs.whole("n", n, 2), _inputs.label_count(k)
    return [
        Instance(
            "large",
            j,
            family,
            VARIANTS[kind][0],
            n,
            k,
            budget,
            (*_stream(kind, seed), 4),
            makers[family],
        )
        for j, (family, kind, budget) in enumerate(product(makers, VARIANTS, budgets), start)
    ]


def hard_grid(kind: str, sizes: Mapping[str, int], seed: int) -> list[Instance]:
    """Return an instance of each hard family in `sizes`, with at least that many elements."""
    variant, plan = VARIANTS[_inputs.one_of("kind", kind, VARIANTS)][0], []
    for family, n in sizes.items():
        number = list(HARD_FAMILIES).index(_inputs.one_of("family", family, HARD_FAMILIES))
        key = (*_stream(kind, seed), 1 + SCALES.index("hard"), 1 + number)
        recipe = Instance("hard", number, family, variant, n, 0, 0, key)
        f, _, solution = recipe.solved()
        plan.append(replace(recipe, n=f.n, k=f.k, budget=round(np.mean(solution > 0).item(), 3)))
    return plan


def _families(families: Any, known: Mapping[str, Family]) -> dict[str, Family]:
    """Check names of our families, or a mapping from your names to `make(n, k, rng)`."""
    if isinstance(families, Mapping) and families and all(map(callable, families.values())):
        return dict(families)
    names = _each("families", families, lambda _, x: _inputs.one_of("family", x, known))
    return {name: known[name] for name in names}


def small_instances(
    kind: str,
    families: list[str],
    sizes: list[int],
    ks: list[int],
    budgets: list[float],
    count: int,
    seed: int,
) -> list[Instance]:
    """Return `count` small instances."""
    cells, stream = list(product(ks, budgets, VARIANTS[kind], families)), _stream(kind, seed)
    return _recipes("small", cells, _inputs.whole("instances", count, 1), sizes, stream)


def _stream(kind: str, seed: int) -> tuple[int, int]:
    """Return the seed of one kind of constraint, so that the kinds get different instances."""
    return _inputs.whole("seed", seed), list(VARIANTS).index(kind)


def _recipes(
    scale: str, cells: list[Any], count: int, sizes: list[int], stream: tuple[int, int]
) -> list[Instance]:
    key = (*stream, 1 + SCALES.index(scale))
    ns = np.random.default_rng(key).choice(sizes, count).tolist()
    if set(ns) != set(sizes):
        ns = list(islice(cycle(dict.fromkeys(sizes)), count))
    if _values(cells[:count]) != _values(cells):
        cells = _evenly(cells, count)
    return [
        Instance(scale, j, family, variant, ns[j], k, budget, (*key, 1 + j))
        for j, (k, budget, variant, family) in enumerate(islice(cycle(cells), count))
    ]


def _values(cells: list[Any]) -> set[tuple[int, Any]]:
    """Return each value that occurs in the cells, with its position in a cell."""
    return {value for cell in cells for value in enumerate(cell)}


def _evenly(cells: list[Any], count: int) -> list[Any]:
    """Pick `count` cells, each time the one whose values, and then pairs of them, are rarest."""
    used, left, picked = Counter[Any](), list(cells), []

    def uses(cell: Any) -> list[int]:
        return [sum(used[x] for x in combinations(enumerate(cell), size)) for size in (1, 2)]

    for _ in range(count):
        left.remove(cell := min(left, key=uses))
        picked.append(cell)
        used.update(x for size in (1, 2) for x in combinations(enumerate(cell), size))
    return picked


def _each(name: str, values: Any, check: Callable[[str, Any], Any]) -> list[Any]:
    """Check a list parameter. A single value counts as a list of one."""
    listed = list(values) if isinstance(values, list | tuple | range) else [values]
    if not listed:
        raise ValueError(f"{name} is empty; give at least one value")
    return [check(f"an entry of {name}", value) for value in listed]


def _share(name: str, value: Any) -> float:
    if not 0 < _inputs.amount(name, value) <= 1:
        raise ValueError(f"{name} is {value}; a budget is a share above 0 and at most 1")
    return float(value)
