"""The instances that a notebook's parameters describe."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import combinations, cycle, islice, product
from typing import Any

import numpy as np

from ksub import checks
from ksub.constraints import Constraint
from ksub.engine.user_algorithm import name_of
from ksub.experiments.families import FAMILIES, Family
from ksub.experiments.instances import (
    LARGE_FAMILIES,
    REAL_GRAPHS,
    SCALES,
    VARIANTS,
    Instance,
    checked_share,
    stream_of,
)

MAX_SMALL_VALUES = 2_000_000  # a small instance is written out as a table
ONLY_SMALL_FAMILY = "random table"  # it has no integer program
ONLY_SMALL_VARIANT = "graphic"  # nor has this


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
    variants = VARIANTS[checks.one_of("kind", kind, VARIANTS)]
    makers = named_families(families)
    families = list(makers)
    ks = _each("ks", ks, lambda name, x: checks.label_count(x, name))
    budgets = _each("budgets", budgets, checked_share)
    medium_budgets = _each("medium_budgets", medium_budgets, checked_share)
    sizes, medium_sizes = (
        _each(name, values, lambda name, x: checks.whole(name, x, 2))
        for name, values in (("sizes", sizes), ("medium_sizes", medium_sizes))
    )
    if (max(ks) + 1) ** min(max(sizes), 99) > MAX_SMALL_VALUES:
        raise ValueError(
            f"sizes has {max(sizes)} and ks has {max(ks)}, but a small instance may have at most "
            f"{MAX_SMALL_VALUES:,} values; write smaller ones, and put larger n into "
            "medium_sizes"
        )
    stream = stream_of(kind, seed)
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
    medium_count = checks.whole("medium_instances", medium_instances)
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
    makers = named_families(families, LARGE_FAMILIES)
    budgets = _each("budgets", budgets, checked_share)
    n, k = checks.whole("n", n, 2), checks.label_count(k)
    return [
        Instance(
            "large",
            j,
            family,
            VARIANTS[kind][0],
            n,
            k,
            budget,
            (*stream_of(kind, seed), 4),
            makers[family],
        )
        for j, (family, kind, budget) in enumerate(product(makers, VARIANTS, budgets), start)
    ]


def named_families(families: Any, known: Mapping[str, Family] = FAMILIES) -> dict[str, Family]:
    """Check a list of families. Each is the name of one of ours, or a function of `(n, k, rng)`.

    A mapping gives them names of the user's choice.
    """
    if not isinstance(families, Mapping):
        listed = _each("families", families, lambda _, family: family)
        families = {name_of(family): family for family in listed}
        if len(families) < len(set(listed)):
            raise ValueError("two families have one name; give a dict from names to families")
    return {
        name: family if callable(family) else known[checks.one_of("family", family, known)]
        for name, family in families.items()
    }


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
    cells = list(product(ks, budgets, VARIANTS[kind], families))
    stream = stream_of(kind, seed)
    return _recipes("small", cells, checks.whole("instances", count, 1), sizes, stream)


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
    used = Counter[Any]()
    left = list(cells)
    picked = []

    def uses(cell: Any) -> list[int]:
        return [sum(used[x] for x in combinations(enumerate(cell), size)) for size in (1, 2)]

    for _ in range(count):
        cell = min(left, key=uses)
        left.remove(cell)
        picked.append(cell)
        used.update(x for size in (1, 2) for x in combinations(enumerate(cell), size))
    return picked


def _each(name: str, values: Any, check: Callable[[str, Any], Any]) -> list[Any]:
    """Check a list parameter. A single value counts as a list of one."""
    listed = list(values) if isinstance(values, list | tuple | range) else [values]
    if not listed:
        raise ValueError(f"{name} is empty; give at least one value")
    return [check(f"an entry of {name}", value) for value in listed]


def fewer_for_slow(trials: int) -> Callable[[str, Constraint], int]:
    """Return `trials` for `compare`, with fewer runs of the two algorithms that take longest.

    "best" runs three algorithms and more, and "no-coin" is not compiled.
    """
    divisors = {"best": 10, "no-coin": 3}
    return lambda name, _: max(min(3, trials), trials // divisors.get(name, 1))
