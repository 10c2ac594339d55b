"""pandas objects are matched by name where both sides have names, and by position otherwise."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import ksub

F = ksub.Modular([[1, 0], [2, 0], [9, 0]], names=["a", "b", "c"])
PATH = nx.Graph([("a", "b", {"weight": 2}), ("b", "c", {"weight": 3})])


def picked(f, constraint):
    runs = ksub.maximize(f, constraint, "greedy"), ksub.optimum(f, constraint)
    assert runs[0].value == runs[1].value == ksub.expected_value(f, constraint)
    return "".join(map(str, runs[0].to_frame()["name"]))


@pytest.mark.parametrize(
    ("constraint", "wanted"),
    [
        (ksub.Knapsack(pd.Series({"c": 5, "a": 1, "b": 1}), 2), "ab"),
        (ksub.Knapsack(pd.Series({"z": 1, "c": 5, "a": 1, "b": 1}), 2), "ab"),
        (ksub.Knapsack(pd.Series([5, 1, 1]), 2), "bc"),
        (ksub.Knapsack(pd.Series([5, 1, 1], index=[7, 3, 9]), 2), "bc"),
        (ksub.PartitionMatroid(pd.Series({"c": "x", "a": "y", "b": "x"}), 1), "ac"),
        (ksub.GraphicMatroid(pd.DataFrame([[0, 1], [2, 3], [0, 1]], index=list("cab"))), "ac"),
    ],
)
def test_a_constraint_finds_its_elements(constraint, wanted):
    assert picked(F, constraint) == wanted


def test_an_oracle_without_names_goes_by_position():
    costs = pd.Series({"c": 5, "a": 1, "b": 1})
    assert picked(ksub.Modular([[1, 0], [2, 0], [9, 0]]), ksub.Knapsack(costs, 2)) == "12"


def test_numbers_match_the_text_of_a_file():
    f = ksub.Modular([[1, 0], [2, 0], [9, 0]], names=["2", "3", "1"])
    assert picked(f, ksub.Knapsack(pd.Series({1: 5, 2: 1, 3: 1}), 2)) == "23"


def test_a_default_index_beside_numbered_names_is_reported():
    f = ksub.Modular([[1, 0], [2, 0], [9, 0]], names=[2, 0, 1])
    with pytest.warns(UserWarning, match="matched by position"):
        assert picked(f, ksub.Knapsack(pd.Series([5, 1, 1]), 2)) == "01"
    assert picked(f, ksub.Knapsack(pd.Series([5, 1, 1]).rename_axis("name"), 2)) == "21"


def test_oracles_find_their_elements():
    bonus = pd.DataFrame([[7, 0], [0, 0], [0, 0]], index=list("cab"))
    matrix = nx.to_pandas_adjacency(PATH)
    for cut in ksub.Cut(PATH, 2), ksub.Cut(matrix[["c", "a", "b"]], 2):
        assert cut.names == ["a", "b", "c"] and (cut + ksub.Modular(bonus))([0, 0, 1]) == 8.5
    assert (ksub.Modular(bonus) + ksub.Cut(PATH, 2))(pd.Series({"c": 1, "b": 0, "a": 0})) == 8.5
    assert ksub.Modular(bonus, names="abc")([0, 0, 1]) == 7
    covers = [matrix, matrix.loc[list("cab"), list("bca")]]
    coverage = ksub.Coverage(covers, pd.Series({"c": 100, "b": 10, "a": 1}))
    assert (coverage([0, 2, 0]), coverage([2, 0, 0])) == (101, 10)
    sure = pd.DataFrame([[0, 0, 0], [0, 0, 1], [0, 0, 0]], index=list("cab"), columns=list("cab"))
    assert ksub.influence(PATH, [sure, 0], 3000, 0)([1, 0, 0]) == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (
            lambda: picked(F, ksub.Knapsack(pd.Series({"a": 1, "b": 1, "d": 1}), 2)),
            "no entry for 'c'",
        ),
        (
            lambda: picked(F, ksub.Knapsack(pd.Series(1, index=list("abca")), 2)),
            "two entries named 'a'",
        ),
        (
            lambda: F + ksub.Modular(pd.DataFrame(np.ones((2, 2)), index=list("ab"))),
            "no entry for 'c'",
        ),
        (lambda: ksub.Cut(PATH, 2, weight="wieght"), "'wieght'.*'weight'"),
        (lambda: ksub.Cut(np.zeros((2, 2)), 2, weight="wieght"), "'wieght'"),
    ],
)
def test_what_does_not_match_is_named(action, message):
    with pytest.raises(ValueError, match=message):
        action()


def test_single_precision_costs_and_parallel_edges():
    assert ksub.Knapsack(np.full(10, 0.1, np.float32), 1).allows([1] * 10)
    assert not ksub.Knapsack(np.full(10, 0.1001, np.float32), 1).allows([1] * 10)
    assert not ksub.GraphicMatroid(nx.MultiGraph([(0, 1), (0, 1)]).edges).allows([1, 1])


SORTED = pd.Series([9, 1, 5]).sort_values()  # its index is 1, 2, 0
PLAIN = ksub.Modular([[7, 0], [2, 0], [3, 0]])
FRAME = pd.DataFrame({"a": SORTED, "b": SORTED})
ENTRANCES = {
    "costs": (SORTED, lambda x: ksub.optimum(PLAIN, ksub.Knapsack(x, 1)).labels),
    "cost table": (FRAME, lambda x: ksub.optimum(PLAIN, ksub.LabelKnapsack(x, 1)).labels),
    "groups": (SORTED // 5 > 0, lambda x: ksub.optimum(PLAIN, ksub.PartitionMatroid(x, 1)).labels),
    "edges": (
        pd.DataFrame([[0, 0], [0, 1], [1, 2]], SORTED.index),
        lambda x: ksub.optimum(PLAIN, ksub.GraphicMatroid(x)).labels,
    ),
    "labels": (SORTED // 9, PLAIN),
    "labels of allows": (SORTED // 9, ksub.Knapsack([1, 1, 9], 1).allows),
    "labels of a test": (SORTED // 9, ksub.Matroid(lambda chosen: 2 not in chosen).allows),
    "weights": (FRAME, lambda x: ksub.optimum(ksub.Modular(x), ksub.Knapsack([1, 9, 9], 1)).value),
    "a term": (FRAME, lambda x: (PLAIN + ksub.Modular(x))([1, 0, 0])),
    "a first term": (FRAME, lambda x: (ksub.Modular(x) + PLAIN)([1, 0, 0])),
    "covers": (FRAME // 9, lambda x: ksub.Coverage([x, np.eye(3, 2)])([1, 2, 0])),
    "readings": (SORTED // 9, lambda x: ksub.Entropy([[x, x], [[0, 0, 1]] * 2])([1, 1])),
    "item weights": (SORTED, lambda x: ksub.Coverage([np.eye(3)] * 2, x)([1, 0, 0])),
    "probabilities": (
        SORTED // 9,
        lambda x: ksub.influence(nx.path_graph(4), [x, x], 500, seed=0)([1, 0, 0, 0]),
    ),
    "sizes": (SORTED, lambda x: ksub.LabelBudgets(x).sizes),
    "budgets": (SORTED.rename(lambda i: i + 1), lambda x: ksub.LabelKnapsack([1], x).budget),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("entrance", ENTRANCES)
def test_a_shuffled_index_keeps_its_positions_and_names_both_readings(entrance):
    table, use = ENTRANCES[entrance]
    with pytest.warns(UserWarning, match=r"by position.*sort_index\(\).*to_numpy\(\)") as seen:
        found = use(table)
    assert seen[0].filename == __file__
    assert np.array_equal(found, use(table.to_numpy()))
    assert not np.array_equal(found, use(table.sort_index()))


@pytest.mark.filterwarnings("error")
def test_only_an_index_that_could_be_the_positions_gives_a_warning():
    assert ksub.optimum(PLAIN, ksub.Knapsack(SORTED.rename({0: 7}), 1)).value == 7
    assert ksub.optimum(ksub.Modular(FRAME), ksub.Knapsack(SORTED, 1)).value == 1
    with pytest.warns(UserWarning, match=r"sort_index\(axis=1\)"):
        ksub.Modular(pd.DataFrame([[1, 2]], columns=[2, 1]))
