"""The notebooks under other parameters than the published ones."""

import ast
import warnings
from collections import Counter
from itertools import product

import matplotlib
import nbformat
import pandas as pd
import pytest
from helpers import PARAMETERS

from ksub.experiments import compare, instances, summary
from ksub.files.output import ASSIGNMENT
from ksub_companion.grids import grid
from ksub_companion.parameters import RULES
from ksub_companion.reproduce import run as reproduce
from ksub_companion.reproduce.ownership import files_of
from ksub_companion.reproduce.run import notebooks

NOTEBOOKS = {path.stem.partition("_")[2]: path for path in reproduce.notebooks(None)}
GRID = {"instances": 5, "sizes": 3, "medium_instances": 1, "medium_sizes": 6, "trials": 2}
GRID |= {"workers_n": 100, "pairs_n": 100, "hard_trials": 2}
# Single values, text as `papermill -p` passes it, and the least that each parameter may be.
UNUSUAL = {
    "overview": {"seed": None},
    "algorithms": {"exercise_instances": 0, "seed": 2**70},
    "cardinality": GRID
    | {"ks": "[4]", "families": "random table", "budgets": 1}
    | {"lures_n": 100, "dial_n": 2, "dial_trials": 2},
    "matroid": GRID
    | {"ks": "2,6", "medium_instances": 0, "budgets": 0.01}
    | {"lures_n": 100, "records_n": 100},
    "knapsack": GRID | {"ks": 2, "medium_budgets": 0.05, "families": "[cut]"},
    "top2_rule": {"tables_per_size": 1, "grid_steps": 1},
    "theorems": {"audited": 1, "runs": 1, "query_sizes": 2, "query_ks": "[3,2]"},
    "worst_cases": {"family_sizes": 1, "family_trials": 2},
    "applications": {"channels": 2, "reach_km": 1, "quota": 0, "station_budget": 0, "seeds": 1}
    | {"error": 0.9, "samples": 10, "sensor_count": 1, "runs_each": 2},
    "your_data": {"constraint": "labels", "limit": "[1,0,2]", "time_limit": None},
    "one_half": {"half_instances": 1, "program_sizes": "[2,2]"},
    "large_experiments": {"objectives": "hub cut", "large_n": 2, "k": 5, "shares": 1}
    | {"large_trials": 2, "sweep_instances": 1, "crowded_share": 1},
    "every_matroid": {"program_trials": 1, "matroid_instances": 1, "hundred_n": 2},
}


def cells_of(name):
    return [c.source for c in nbformat.read(NOTEBOOKS[name], 4).cells if c.cell_type == "code"]


def parameters_of(name):
    assigned = [node.targets[0].id for node in ast.parse(cells_of(name)[0]).body]
    return [parameter for parameter in assigned if parameter != "output_dir"]


def run(name, cells=None, **given):
    """Do what papermill does, without a kernel: the given values follow the first cell."""
    first, *others = cells_of(name)
    exec(first, variables := {})
    variables |= given
    with matplotlib.rc_context(), pd.option_context("display.width", 80):
        for cell in others[:cells]:
            exec(cell, variables)
    return variables


def plan_of(kind, given):
    return grid(kind, **{name: given[name] for name in PARAMETERS})


@pytest.mark.filterwarnings("ignore:.*(leaves out|non-interactive|for proving its optimum)")
@pytest.mark.parametrize("name", NOTEBOOKS)
def test_unusual_parameters_give_every_table(name, tmp_path):
    run(name, output_dir=str(tmp_path), **UNUSUAL[name])
    files = {x.relative_to(tmp_path).as_posix() for x in tmp_path.rglob("*") if x.is_file()}
    assert files and files <= {*files_of(*notebooks(name)), *ASSIGNMENT}
    for table in tmp_path.glob("figures/*.md"):
        caption, _, body = table.read_text("utf-8").partition("\n\n")
        is_empty = len(body.splitlines()) == 2
        assert is_empty == ("no rows" in " ".join(caption.split()))
        assert is_empty == (table.stem in ("cardinality_medium", "matroid_medium"))
    if name == "cardinality":
        rows = pd.read_csv(tmp_path / "data/results/cardinality.csv")
        assert set(rows.k) == {4} and set(rows.scale) == {"small", "real"}


@pytest.mark.parametrize(
    ("name", "parameter"), [(name, p) for name in NOTEBOOKS for p in parameters_of(name)]
)
def test_nonsense_is_refused_in_the_first_cell_by_name(name, parameter):
    with pytest.raises((ValueError, TypeError), match=parameter) as refusal:
        run(name, cells=1, **{parameter: "[nonsense"})
    assert parameter not in RULES[name] or "; write " in str(refusal.value)


@pytest.mark.parametrize(
    ("name", "given", "advice"),
    [
        ("cardinality", {"ks": [1]}, r"such as \[2,3\].*at least 2"),
        ("matroid", {"ks": [10]}, "write smaller ones"),
        ("knapsack", {"budgets": [30]}, "at most 1"),
        ("knapsack", {"trials": 1}, "at least 2"),
        ("matroid", {"lures_n": 50}, "lures_n.*100"),
        ("applications", {"reading_files": "data/flights.csv"}, "a file for each"),
        ("your_data", {"k": 2}, "set k to 3"),
        ("your_data", {"objective": "influence"}, "set probability"),
        ("your_data", {"constraint": "labels", "limit": [1, 2]}, "2 .*3"),
        ("one_half", {"program_sizes": [[9, 9]]}, "at most 1024"),
        ("large_experiments", {"large_n": 10**6}, "hub cut"),
    ],
)
def test_the_first_cell_says_what_to_write(name, given, advice):
    with pytest.raises(ValueError, match=advice):
        run(name, cells=1, **given)


def test_an_optimum_that_is_out_of_reach_gives_way_to_a_bound(monkeypatch):
    monkeypatch.setattr(instances, "PROOF_SECONDS", 0.2)
    given = {"families": "cut", "ks": 2, "medium_sizes": 400, "medium_budgets": 1}
    with pytest.warns(UserWarning, match="3 instances .* an upper bound stands in"):
        given = run("cardinality", cells=1, medium_instances=1, **given)
    plan = plan_of("cardinality", given)
    rows = compare([x for x in plan if x.scale == "medium"], ["greedy"])
    assert summary(rows, "medium")["optimum not proven"].tolist() == [1]
    assert 0.5 < rows.ratio[0] < 1


def test_too_few_instances_for_every_value_are_reported():
    with pytest.warns(UserWarning, match="instances=2 leaves out .*k = 5.*write instances=4"):
        run("cardinality", cells=1, instances=2)


@pytest.mark.parametrize("kind", instances.VARIANTS)
def test_four_instances_or_more_use_every_value(kind):
    for count, seed in product([4, 5, 6, 9, 13, 24, 50, 71], range(2)):
        with warnings.catch_warnings(action="error"):
            given = run(kind, cells=1, instances=count, medium_instances=count, seed=seed)
        plan = plan_of(kind, given)
        for scale in "small", "medium":
            own = [instance for instance in plan if instance.scale == scale]
            assert len(own) == count and {instance.k for instance in own} == {2, 3, 5}
            assert len({x.n for x in own}) == len({x.budget for x in own}) == 3
        if count == 24:
            assert set(Counter(x.k for x in plan if x.scale == "small").values()) == {8}
