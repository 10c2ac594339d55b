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

import ksub
from ksub.exact import chain
from ksub.experiments import compare, instances, summary
from ksub.files.output import ASSIGNMENT
from ksub_companion.captions import about
from ksub_companion.grids import grid
from ksub_companion.inputs import EXAMPLE
from ksub_companion.parameters import RULES, check_parameters
from ksub_companion.reproduce import run as reproduce
from ksub_companion.reproduce.ownership import files_of
from ksub_companion.reproduce.run import notebooks

NOTEBOOKS = {path.stem.partition("_")[2]: path for path in reproduce.notebooks(None)}
GRID = {"instances": 5, "sizes": 3, "medium_instances": 1, "medium_sizes": 6, "trials": 2}
GRID |= {"workers_n": 100, "pairs_n": 100, "trios_n": 100, "hard_trials": 2}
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
    assert files - {*ASSIGNMENT} == {x for x in files_of(*notebooks(name)) if ".ipynb" not in x}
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


# Any seed works, and a budget or a time limit only permits something.
HARMLESS_IF_HUGE = {"seed", "station_budget", "limit", "time_limit"}


@pytest.mark.parametrize(
    ("name", "parameter"),
    [(name, p) for name in NOTEBOOKS for p in RULES[name] if p not in HARMLESS_IF_HUGE],
)
def test_a_huge_number_is_refused_by_name(name, parameter):
    exec(cells_of(name)[0], variables := {})
    with pytest.raises(ValueError, match=f"{parameter} is 1000000000; write"):
        check_parameters(name, variables | {parameter: 10**9})


@pytest.mark.parametrize(
    ("name", "given", "advice"),
    [
        ("cardinality", {"ks": [1]}, r"such as \[2,3\].*from 2 to 100"),
        ("matroid", {"ks": [10]}, "write smaller ones"),
        ("knapsack", {"budgets": [30]}, "at most 1"),
        ("knapsack", {"trials": 1}, "from 2 to"),
        ("matroid", {"lures_n": 50}, "lures_n.*100"),
        ("applications", {"reading_files": "data/flights.csv"}, "a file for each"),
        ("your_data", {"k": 2}, "set k to 3"),
        ("your_data", {"objective": "influence"}, "set probability"),
        ("your_data", {"constraint": "labels", "limit": [1, 2]}, "2 .*3"),
        ("one_half", {"program_sizes": [[9, 9]]}, "at most 1024"),
        ("large_experiments", {"large_n": 10**6}, "leave out the two coverages"),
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


def own_family(**claim):
    def mine(n, k, rng):
        suits = rng.integers(1, 50, (n, k, 6))

        def served(labels):
            return suits[labels > 0, labels[labels > 0] - 1].max(axis=0, initial=0).sum()

        return ksub.Function(served, n, k, **claim)

    return mine


OWN = {"ks": 2, "budgets": 0.5, "medium_sizes": 60, "medium_budgets": 0.1, "medium_instances": 2}


@pytest.mark.filterwarnings("ignore:.*(leaves out|non-interactive)")
@pytest.mark.parametrize("name", ["cardinality", "matroid"])
def test_a_family_of_black_boxes_runs_at_every_scale(name, tmp_path):
    families = [own_family(k_submodular=True), *(["cut"] if name == "matroid" else [])]
    given = UNUSUAL[name] | OWN | {"families": families}
    rows = run(name, output_dir=str(tmp_path), **given)["rows"].query("family == 'mine'")
    assert set(rows.scale) == {"small", "medium"} and rows.ratio.between(0, 1).all()
    assert rows.proven.tolist() == (rows.scale == "small").tolist()
    caption, _, table = (
        (tmp_path / f"figures/{name}_medium.md").read_text("utf-8").partition("\n\n")
    )
    assert "≥" in caption and "≥" in table


@pytest.mark.parametrize(
    ("family", "advice"),
    [(own_family(), "medium instance of 'mine'.*k_submodular=True"), (lambda *_: len, "an oracle")],
)
def test_a_family_that_cannot_be_measured_says_why(family, advice):
    plan = grid("cardinality", **PARAMETERS | OWN | {"families": [family]})
    with pytest.raises((TypeError, ValueError), match=advice):
        compare([x for x in plan if x.scale == "medium"], ["greedy"])


def test_a_caption_calls_no_sampled_value_exact(monkeypatch):
    plan = grid("cardinality", **PARAMETERS | {"sizes": [2, 7], "instances": 8, "ks": 2})[:8]
    assert "are exact for top2 and greedy." in about(compare(plan, ["top2", "greedy"], trials=2))
    monkeypatch.setattr(chain, "CHAIN_LIMIT", 300)
    rows = compare(plan, ["top2", "greedy"], trials=2)
    sampled = (rows.method == "sampled").sum()
    assert f"sampled in {sampled} of 8 cases for top2; they are exact for greedy" in about(rows)


@pytest.mark.filterwarnings("ignore:.*non-interactive")
def test_all_of_notebook_4_follows_the_graph_and_k(monkeypatch):
    monkeypatch.setattr(instances, "flights", None)
    given = UNUSUAL["large_experiments"] | {"graph_file": str(EXAMPLE[0]), "k": 2}
    found = run("large_experiments", **given)
    oracles = found["reach"], found["fresh"], found["each"]["network"][0]
    assert [(f.n, f.k) for f in oracles] == [(12, 2)] * 3
    assert found["curves"].budget.unique().tolist() == [5, 10, 12]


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
