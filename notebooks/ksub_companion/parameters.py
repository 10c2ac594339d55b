"""What each notebook's parameters may be. A notebook checks them before it computes anything."""

import math
from collections.abc import Callable, Collection, Mapping, MutableMapping
from numbers import Real
from typing import Any, NamedTuple

from ksub import checks
from ksub.experiments.families import FAMILIES
from ksub.experiments.instances import (
    HARD_FAMILIES,
    LARGE_FAMILIES,
    PROOF_SECONDS,
    QUICK_BUDGET,
    QUICK_K,
    QUICK_N,
    VARIANTS,
)
from ksub.experiments.lures import MOST_ELEMENTS
from ksub.experiments.ratios import NORMAL_ELEMENTS
from ksub_companion.grids import ONLY_SMALL_FAMILY, ONLY_SMALL_VARIANT, grid, named_families
from ksub_companion.inputs import locate
from ksub_companion.values import value_of

MOST_COVER_ENTRIES = 1_000_000_000  # a random coverage is drawn as a dense array
MOST_DENSE_N = 10_000  # so is a random cut
MOST_COUNT = 100_000  # instances or runs; so many take hours
MOST_LABELS = 100
MOST_WORKERS = 256
MOST_PROGRAM_VALUES = 1024  # each of notebook 8's many programs has a variable for each value


class Rule(NamedTuple):
    """`read` returns the value to use, or raises an error. `wanted` says what to write."""

    read: Callable[[Any], Any]
    wanted: str


def _typed(value: Any) -> Any:
    """Read text such as "[2,3]", which is how `papermill -p` passes a list."""
    return value_of(value) if isinstance(value, str) else value


def _where(test: Callable[[Any], Any], wanted: str, read: Callable[[Any], Any] = _typed) -> Rule:
    def checked(value: Any) -> Any:
        value = read(value)
        if not test(value):
            raise ValueError
        return value

    return Rule(checked, wanted)


def _whole(least: int, most: float = MOST_COUNT) -> Rule:
    limits = f"of at least {least}" if most == math.inf else f"from {least} to {most:,}"
    return _where(
        lambda x: x <= most,
        f"a whole number {limits}",
        lambda x: checks.whole("", _typed(x), least),
    )


def _number(test: Callable[[Any], bool], limits: str) -> Rule:
    def is_wanted(x: Any) -> bool:
        return isinstance(x, Real) and not isinstance(x, bool) and test(x)

    return _where(is_wanted, f"a number {limits}")


def _word(known: Collection[str]) -> Rule:
    return _where(lambda x: x in known, f"one of {', '.join(map(repr, known))}", lambda x: x)


def _or(special: Any, rule: Rule) -> Rule:
    """Also allow one special value, such as None."""
    return Rule(
        lambda x: special if str(x) == str(special) else rule.read(x),
        f"{special!r} or {rule.wanted}",
    )


def _list(rule: Rule, example: str, may_be_empty: bool = False) -> Rule:
    """A single value counts as a list of one."""

    def read(value: Any) -> list[Any]:
        if isinstance(value, str) and (value.startswith("[") or "," in value):
            value = value_of(value if value.startswith("[") else f"[{value}]")
        is_list = isinstance(value, Collection) and not isinstance(value, str)
        return [rule.read(entry) for entry in (value if is_list else [value])]

    wanted = f"a list such as {example}, in which each entry is {rule.wanted}"
    return _where(lambda entries: entries or may_be_empty, wanted, read)


def _families(known: Collection[str]) -> Rule:
    """A function is a family of the user's own. The grid checks a mapping."""
    wanted = f"{_word(known).wanted}, or a function of (n, k, rng)"
    names = _list(
        _where(lambda x: callable(x) or x in known, wanted, lambda x: x), str([*known][:2])
    )
    return Rule(lambda x: x if isinstance(x, Mapping) and x else names.read(x), names.wanted)


def _pairs(value: Any) -> list[list[int]]:
    """Read pairs of n and k. A single pair counts as a list of one."""
    value = _typed(value)
    pairs = value if isinstance(value[0], Collection) else [value]
    return [[_whole(2).read(n), _whole(2).read(k)] for n, k in pairs]


def _two(value: Any) -> list[Any]:
    """Read two columns. From a terminal they come as text, with brackets or without."""
    return value_of(f"[{value.strip('()[]')}]") if isinstance(value, str) else list(value)


_SEED = _whole(0, math.inf)
_LABELS = _whole(2, MOST_LABELS)
_RUNS = _whole(2)  # an interval needs two runs
_SHARE = _number(lambda x: 0 < x <= 1, "above 0 and at most 1")
_ERROR = _number(lambda x: 0.001 <= x < 1, "of at least 0.001 and below 1, such as 0.02")
_FLAG = _where(lambda x: x in (True, False), "True or False")
_FILE = _where(lambda x: locate(x).is_file(), "the path of a file that exists", lambda x: x)
_OPTIONAL_FILE = Rule(lambda x: x and _FILE.read(x), f"'' or {_FILE.wanted}")
_OPTIONS = _where(lambda x: isinstance(x, Mapping), "arguments of read_graph: {'format': 'table'}")
_JOBS = _or(
    None,
    _where(
        lambda x: type(x) is int and 0 < abs(x) <= MOST_WORKERS,
        f"a number of workers up to {MOST_WORKERS}, or -1 for one on each core",
    ),
)
_GRID = {
    "families": _families(FAMILIES),
    "ks": _list(_LABELS, "[2,3]"),
    "sizes": _list(_whole(2), "[5,6]"),
    "budgets": _list(_SHARE, "[0.3,0.8]"),
    "instances": _whole(1),
    "medium_sizes": _list(_whole(2, MOST_DENSE_N), "[30,60]"),
    "medium_budgets": _list(_SHARE, "[0.1,0.2]"),
    "medium_instances": _whole(0),
    "seed": _SEED,
}


def _ratio_rules(kind: str) -> dict[str, Rule]:
    sizes = {
        f"{family}_n": _whole(NORMAL_ELEMENTS, MOST_ELEMENTS)
        for family, (_, kinds) in HARD_FAMILIES.items()
        if kind in kinds
    }
    runs = dict.fromkeys(["small_trials", "trials", "hard_trials"], _RUNS)
    return _GRID | sizes | runs | {"n_jobs": _JOBS}


RULES: dict[str, dict[str, Rule]] = {
    "overview": {"seed": _or(None, _SEED)},
    "algorithms": {"exercise_instances": _whole(0), "seed": _or(None, _SEED)},
    "cardinality": _ratio_rules("cardinality")
    | {"dial_n": _whole(2, MOST_DENSE_N), "dial_trials": _RUNS},
    "matroid": _ratio_rules("matroid"),
    "knapsack": _ratio_rules("knapsack"),
    "top2_rule": {
        "tables_per_size": _whole(1),
        "grid_steps": _whole(1, 200),
        "seed": _or(None, _SEED),
    },
    "theorems": {
        "audited": _whole(1),
        "runs": _whole(1),
        "query_sizes": _list(_whole(2, 200), "[8,16]"),
        "query_ks": _list(_LABELS, "[2,3]"),
        "seed": _SEED,
    },
    "worst_cases": {
        "family_sizes": _list(_whole(1, 10_000), "[10,100]"),  # size T has T² edges
        "family_trials": _RUNS,
        "seed": _SEED,
    },
    "applications": {
        "channels": _LABELS,
        "reach_km": _whole(1, 1000),
        "quota": _whole(0),
        "station_budget": _number(lambda x: 0 <= x < math.inf, "of at least 0"),
        "network_file": _OPTIONAL_FILE,
        "read_options": _OPTIONS,
        "seeds": _whole(0),
        "error": _ERROR,
        "samples": _or(None, _whole(0, 10_000_000)),
        "reading_files": _list(_FILE, "[heat.csv,damp.csv]", may_be_empty=True),
        "sensor_count": _whole(0, 1000),
        "runs_each": _RUNS,
        "seed": _SEED,
    },
    "your_data": {  # The others depend on the files, and `own_data` checks them as it reads those.
        "graph_file": _OPTIONAL_FILE,
        "elements_file": _or("auto", _OPTIONAL_FILE),
        "directed": _or(None, _FLAG),
        "ends": _or(None, _where(lambda x: len(x) == 2, "two columns, as in [from,to]", _two)),
        "exact_names": _FLAG,
        "k": _whole(2, 1000),
        "probability": _or(None, _number(lambda x: 0 <= x <= 1, "from 0 to 1")),
        "error": _ERROR,
        "limit": _where(lambda x: not isinstance(x, str), "a number, or a list such as [3,2,2]"),
        "seed": _SEED,
        "time_limit": _or(None, _number(lambda x: x >= 0, "of seconds, at least 0")),
    },
    "one_half": {
        "half_instances": _whole(1),
        "program_sizes": _where(
            lambda pairs: all((k + 1) ** min(n, 99) <= MOST_PROGRAM_VALUES for n, k in pairs),
            "a list of pairs [n,k] such as [[2,2],[3,2]], with n and k at least 2 and (k+1)ⁿ "
            f"at most {MOST_PROGRAM_VALUES}",
            _pairs,
        ),
        "seed": _SEED,
    },
    "large_experiments": {
        "objectives": _families(LARGE_FAMILIES),
        "graph_file": _OPTIONAL_FILE,
        "directed": _or(None, _FLAG),
        "read_options": _OPTIONS,
        "large_n": _whole(2, 1_000_000),
        "k": _LABELS,
        "shares": _list(_SHARE, "[0.01,0.05]"),
        "crowded_share": _SHARE,
        "large_trials": _RUNS,
        "sweep_instances": _whole(1),
        "seed": _SEED,
        "n_jobs": _JOBS,
    },
    "every_matroid": {
        "program_trials": _whole(1),
        "matroid_instances": _whole(1),
        "hundred_n": _whole(2, MOST_DENSE_N),
        "hundred_trials": _RUNS,
        "seed": _SEED,
    },
}


def check_parameters(notebook: str, variables: MutableMapping[str, Any]) -> None:
    """Check a notebook's parameters among its `variables`, and put each into its usual form.

    >>> given = {"family_sizes": "[10,20]", "family_trials": 1e2, "seed": 0}
    >>> check_parameters("worst_cases", given)
    >>> given
    {'family_sizes': [10, 20], 'family_trials': 100, 'seed': 0}
    """
    for name, rule in RULES[notebook].items():
        try:
            variables[name] = rule.read(variables[name])
        except (TypeError, ValueError, LookupError, OSError):
            raise ValueError(f"{name} is {variables[name]!r}; write {rule.wanted}") from None
    if notebook in VARIANTS:
        _check_grid(notebook, {name: variables[name] for name in _GRID})
    elif notebook == "large_experiments" and not variables["graph_file"]:
        _check_coverage("large_n", variables["large_n"], variables["k"], variables["objectives"])
    elif notebook == "applications" and len(variables["reading_files"]) == 1:
        raise ValueError(
            "reading_files has one file, but there must be at least two types of sensor; "
            "write a file for each, as in [heat.csv,damp.csv]"
        )


def _check_grid(kind: str, given: dict[str, Any]) -> None:
    """Build the grid, which refuses what is too large. Say what it leaves out, or may be slow."""
    plan = grid(kind, **given)
    families = named_families(given["families"])
    if given["medium_instances"]:
        _check_coverage("medium_sizes", max(given["medium_sizes"]), max(given["ks"]), families)
    for scale, prefix in ("small", ""), ("medium", "medium_"):
        own = [x for x in plan if x.scale == scale]
        count = f"{prefix}instances"
        asked = {
            "family": [x for x in families if scale == "small" or x != ONLY_SMALL_FAMILY],
            "k": given["ks"],
            "n": given[f"{prefix}sizes"],
            "budget": given[f"{prefix}budgets"],
            "variant": [x for x in VARIANTS[kind] if scale == "small" or x != ONLY_SMALL_VARIANT],
        }
        missing = [
            f"{field} = {value}" if field in ("k", "n", "budget") else repr(value)
            for field, values in asked.items()
            for value in values
            if value not in {getattr(x, field) for x in own}
        ]
        if own and missing:
            checks.warn_user(
                f"{count}={len(own)} leaves out {', '.join(missing)}; to use every value, write "
                f"{count}={max(map(len, asked.values()))} or more"
            )
    hard = sum(x.time_limit is not None for x in plan)
    if hard:
        checks.warn_user(
            f"{hard} instances have a budget above {QUICK_BUDGET}, n above {QUICK_N} or k above "
            f"{QUICK_K}. Each gets {PROOF_SECONDS} s for proving its optimum; after that an upper "
            "bound stands in, and the true ratio is at least the one shown"
        )


def _check_coverage(parameter: str, n: int, k: int, families: Collection[str]) -> None:
    most = math.isqrt(MOST_COVER_ENTRIES // (2 * k))
    if n > most and {"signed coverage", "monotone coverage"} & set(families):
        raise ValueError(
            f"{parameter} has {n}, and a random coverage of that size would not fit into memory; "
            f"write at most {most}, or leave out the two coverages"
        )
