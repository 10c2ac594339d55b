"""Tables are matched by name where both sides have names, and by position otherwise."""

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest

import ksub
from ksub.recipes import threshold_greedy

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
        (ksub.Knapsack(pd.Series([5, 1, 1]), 2), "bc"),
        (ksub.Knapsack(pl.Series([5, 1, 1]), 2), "bc"),
        (ksub.GraphicMatroid(pl.DataFrame({"u": [0, 2, 0], "v": [1, 3, 1]})), "bc"),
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


@pytest.mark.parametrize("names", [[2, 0, 1], ["2", "0", "1"]])
def test_a_default_index_beside_numbered_names_is_refused(names):
    f = ksub.Modular([[1, 0], [2, 0], [9, 0]], names=names)
    costs = pd.Series([5, 1, 1])
    for use in [
        lambda: picked(f, ksub.Knapsack(costs, 2)),
        lambda: f + ksub.Modular(pd.DataFrame(np.ones((3, 2)))),
        lambda: f(costs // 5),
        lambda: ksub.optimum(f, ksub.Cardinality(2), fixed=costs // 5),
    ]:
        with pytest.raises(ValueError, match=r"another order.*rename_axis.*to_numpy"):
            use()
    assert picked(f, ksub.Knapsack(costs.to_numpy(), 2)) == "01"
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
        (
            lambda: picked(F, ksub.Knapsack(pd.Series(1, index=list("abcz")), 2)),
            "an entry for 'z', which the oracle lacks.*to_numpy",
        ),
        (lambda: picked(F, ksub.Knapsack(pd.Series(1, index=[7, 3, 9]), 2)), "'a'.*'7'.*to_numpy"),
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
THREE = ksub.Modular([[1, 2, 3]])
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
    "sizes": (SORTED // 9, lambda x: ksub.optimum(THREE, ksub.LabelBudgets(x)).value),
    "budgets": (
        SORTED.rename(lambda i: i + 1),
        lambda x: ksub.optimum(THREE, ksub.LabelKnapsack([9], x)).value,
    ),
}


@pytest.mark.parametrize("entrance", ENTRANCES)
def test_a_shuffled_index_is_refused_with_both_readings(entrance):
    table, use = ENTRANCES[entrance]
    with pytest.raises(ValueError, match=r"another order.*sort_index\(\).*to_numpy\(\)"):
        use(table)
    assert not np.array_equal(use(table.to_numpy()), use(table.sort_index()))


def test_only_an_index_that_could_be_the_positions_is_refused():
    assert ksub.optimum(PLAIN, ksub.Knapsack(SORTED.rename({0: 7}), 1)).value == 7
    f, knapsack = ksub.Modular(FRAME), ksub.Knapsack(SORTED[::-1], 1)
    assert ksub.optimum(f, knapsack).value == 1
    assert ksub.maximize(f, knapsack, threshold_greedy).value == 1
    assert ksub.optimum(f, ksub.Cardinality(1)).value == f([0, 0, 1]) == 9


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_the_columns_of_a_square_matrix_name_its_rows_too(frame):
    arc = frame({"c": [0, 0, 0], "a": [0, 0, 0], "b": [0, 1, 0]})  # from a to b
    assert ksub.influence(PATH, [arc, 0], seed=0)([1, 0, 0]) == pytest.approx(2)
    cut = ksub.Cut(frame({"c": [0, 0, 3], "a": [0, 0, 2], "b": [3, 2, 0]}), 2)
    assert picked(cut, ksub.Knapsack(pd.Series({"a": 9, "b": 9, "c": 1}), 1)) == "c"


def test_the_items_of_polars_frames_go_by_name():
    covers = [pl.DataFrame({"x": [1, 0], "y": [0, 1]}), pl.DataFrame({"y": [1, 0], "x": [0, 0]})]
    f = ksub.Coverage(covers, pd.Series({"y": 10, "x": 1}))
    assert (f([1, 0]), f([2, 0])) == (1, 10)


@pytest.mark.parametrize("box", [lambda f: f, lambda f: ksub.Function(f, 3, 2, names=f.names)])
def test_any_term_of_a_sum_goes_by_name(box):
    total = F + box(ksub.Modular([[0, 20], [0, 30], [0, 10]], names="bca"))
    assert [total(x) for x in 2 * np.eye(3)] == [10, 20, 30]
    assert total.gains([0, 0, 0]).tolist() == [[1, 10], [2, 20], [9, 30]]
    assert ksub.maximize(total, ksub.Cardinality(2), "best").labels.tolist() == [0, 2, 2]


@pytest.mark.parametrize("view", [PATH.nodes(data="region"), PATH.degree, {"a": 1}.items()])
def test_pairs_of_element_and_group_are_no_groups(view):
    with pytest.raises(TypeError, match=r"pairs, pass pd.Series\(dict\(view\)\)"):
        ksub.PartitionMatroid(view, 1)


def test_parts_in_two_orders_need_an_oracle_with_names():
    groups = ksub.PartitionMatroid(pd.Series({"a": "x", "b": "x", "c": "y"}), 1)
    both = groups & ksub.Knapsack(pd.Series({"c": 5, "a": 1, "b": 1}), 2)
    assert ksub.optimum(F, both).labels.tolist() == [0, 1, 0]
    with pytest.raises(ValueError, match="different orders.*give it names"):
        picked(PLAIN, both)


@pytest.mark.parametrize(
    "constraint",
    [
        ksub.Knapsack(pd.Series({"c": 1, "b": 9, "a": 9}), 5),
        ksub.LabelKnapsack(pd.Series({"c": 1, "b": 9, "a": 9}), [5, 5]),
        ksub.PartitionMatroid(pd.Series({"c": "x", "b": "y", "a": "y"}), {"x": 1, "y": 0}),
        ksub.GraphicMatroid(pd.DataFrame([[0, 1], [0, 0], [1, 1]], list("cba"))),
    ],
)
def test_a_named_constraint_judges_only_a_named_solution(constraint):
    run = ksub.maximize(F, constraint, "greedy")
    other = ksub.maximize(F, ksub.Cardinality(1), fixed={"a": 1})
    for each in constraint, constraint & ksub.Cardinality(1) & ksub.Knapsack([1, 1, 1], 1):
        for solution in run, ksub.optimum(F, each), pd.Series(run.labels, F.names):
            assert each.allows(solution)
        assert not each.allows(other) and not each.allows(pd.Series(other.labels, F.names))
        for bare in run.labels, pd.Series(run.labels), pl.Series(run.labels):
            with pytest.raises(ValueError, match="bare vector.*Result.*Series"):
                each.allows(bare)


def test_names_that_are_assigned_later_count():
    f = ksub.Modular([[1, 0], [2, 0], [9, 0]])
    f.names = list("abc")
    assert picked(f, ksub.Knapsack(pd.Series({"c": 5, "a": 1, "b": 1}), 2)) == "ab"


def test_fixed_finds_a_number_among_the_text_of_a_file():
    f = ksub.Modular([[1, 0], [2, 0], [9, 0]], names=["7", "8", "9"])
    assert ksub.optimum(f, ksub.Cardinality(1), fixed={9: 0}).value == 2
