"""Labels are matched by name at every entrance, and answers name them."""

import copy
import pickle
from itertools import permutations, product

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from helpers import check_every_entry, solutions

import ksub
from ksub.experiments import budget_curves
from ksub.recipes import threshold_greedy

MACHINES, JOBS = ["lathe", "mill", "press"], ["axle", "bolt", "cog", "dowel"]
PROFIT = pd.DataFrame([[6, 5, 1], [4, 4, 9], [3, 7, 2], [8, 1, 3]], JOBS, MACHINES)
HOURS = pd.DataFrame([[5, 2, 1], [2, 2, 6], [3, 4, 1], [7, 1, 2]], JOBS, MACHINES)
FREE = pd.Series({"lathe": 7, "mill": 4, "press": 1})
PLACES = pd.Series({"lathe": 2, "mill": 0, "press": 1})
F, ONE = ksub.Modular(PROFIT), ksub.Cardinality(1)
PLAIN = ksub.Modular(PROFIT.to_numpy())
ORDERS = [list(order) for order in permutations(MACHINES)]
TURNED = ["mill", "press", "lathe"]  # not its own inverse


def by_hand(table):
    """Return what a solution uses of each machine, looked up by name."""

    def used(labels):
        plan = [(job, MACHINES[i - 1]) for job, i in zip(JOBS, labels, strict=True) if i]
        return [sum(table[job, on] for job, on in plan if on == name) for name in MACHINES]

    table = table.stack().to_dict()
    return used


HOURS_USED, PLACES_USED, FREE_HOURS = by_hand(HOURS), by_hand(HOURS * 0 + 1), FREE.to_numpy()


def fits_hours(labels):
    return all(HOURS_USED(labels) <= FREE_HOURS)


def fits_places(labels):
    return all(PLACES_USED(labels) <= PLACES.to_numpy())


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("form", [pd.Series, dict])
def test_sizes_go_by_name(order, form):
    runs = check_every_entry(F, ksub.LabelBudgets(form(PLACES[order])), fits_places)
    assert runs[1].guarantee == 1 / 3


@pytest.mark.parametrize(("columns", "budgets"), [*product(ORDERS[::2], ORDERS)])
@pytest.mark.parametrize("form", [pd.Series, dict])
def test_costs_and_budgets_go_by_name(columns, budgets, form):
    check_every_entry(F, ksub.LabelKnapsack(HOURS[columns][::-1], form(FREE[budgets])), fits_hours)


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("scale", [1, np.float32(0.1), 2**57 + 1])
def test_named_budgets_beside_costs_without_those_names(order, scale):
    hours, free = (HOURS * scale).astype(type(scale)), (FREE * scale).astype(type(scale))[order]
    for costs in hours.to_numpy(), hours[::-1].set_axis(range(3), axis=1):
        check_every_entry(F, ksub.LabelKnapsack(costs, free), fits_hours)
    used = by_hand(pd.DataFrame(dict.fromkeys(MACHINES, HOURS.mill)))
    constraint = ksub.LabelKnapsack(hours.mill, free)
    check_every_entry(F, constraint, lambda x: all(used(x) <= FREE_HOURS))


@pytest.mark.parametrize("order", ORDERS)
def test_named_costs_under_one_budget(order):
    check_every_entry(F, ksub.LabelKnapsack(HOURS[order], 8), lambda x: sum(HOURS_USED(x)) <= 8)


def test_budgets_without_names_cannot_follow_columns_in_another_order():
    with pytest.raises(ValueError, match="could follow either; name them"):
        ksub.optimum(F, ksub.LabelKnapsack(HOURS[TURNED], FREE[TURNED].tolist()))
    check_every_entry(F, ksub.LabelKnapsack(HOURS, FREE.tolist()), fits_hours)
    equal = ksub.LabelKnapsack(HOURS[TURNED], [4, 4, 4])
    check_every_entry(F, equal, lambda x: max(HOURS_USED(x)) <= 4)


def test_polars_columns_go_by_name():
    f = ksub.Modular(pl.DataFrame(PROFIT.to_dict("list")))
    hours = pl.DataFrame(HOURS[TURNED].to_dict("list"))
    assert f.label_names == MACHINES
    check_every_entry(f, ksub.LabelKnapsack(hours, FREE), fits_hours)
    check_every_entry(f, ksub.LabelKnapsack(pl.DataFrame(HOURS.to_numpy()), FREE), fits_hours)
    assert (f + ksub.Modular(hours))([1, 2, 3, 0]) == 12 + 8


def test_the_costs_lead_if_the_oracle_lacks_the_names():
    hours = ksub.LabelKnapsack(HOURS, FREE[TURNED])
    for form, step in product([pd.Series, dict], [1, -1]):
        first, second = [hours, ksub.LabelBudgets(form(PLACES[TURNED]))][::step]
        both = first & ksub.Cardinality(3) & second
        runs = check_every_entry(PLAIN, both, lambda x: fits_hours(x) and fits_places(x))
        assert all(map(both.allows, runs))


def test_two_orders_that_the_oracle_does_not_settle_are_refused():
    both = ksub.LabelBudgets(PLACES) & ksub.LabelBudgets(PLACES[TURNED])
    check_every_entry(F, both, fits_places)
    with pytest.raises(ValueError, match="different orders.*label_names"):
        ksub.optimum(PLAIN, both)


def test_names_reach_the_parts_of_an_intersection_and_subclasses():
    class NoAxle(ksub.LabelBudgets):
        def allows(self, labels):
            return super().allows(labels) and not labels[0]

    hours = type("Mine", (ksub.LabelKnapsack,), {})(HOURS[TURNED], FREE)
    both = hours & NoAxle(PLACES[::-1])
    check_every_entry(F, both, lambda x: fits_hours(x) and fits_places(x) and not x[0])


@pytest.mark.parametrize(
    ("names", "odd"),
    [
        (["lathe", "mil", "press"], "'mil'"),
        (["Mill", "Press ", "Lathe"], "'Press '"),
        (["hours_lathe", "hours_mill", "hours_press"], "'hours_mill'"),
    ],
)
@pytest.mark.parametrize(
    "use",
    [
        lambda names: ksub.optimum(F, ksub.LabelBudgets(PLACES.set_axis(names))),
        lambda names: ksub.optimum(F, ksub.LabelKnapsack(HOURS.set_axis(names, axis=1), 5)),
        lambda names: ksub.optimum(F, ksub.LabelKnapsack(HOURS.mill, FREE.set_axis(names))),
        lambda names: ksub.LabelKnapsack(HOURS, FREE.set_axis(names)),
        lambda names: ksub.optimum(
            PLAIN, ksub.LabelKnapsack(HOURS, 5) & ksub.LabelBudgets(PLACES.set_axis(names))
        ),
        lambda names: ksub.Modular(PROFIT.set_axis(names, axis=1), label_names=MACHINES),
        lambda names: F + ksub.Modular(PROFIT.set_axis(names, axis=1)),
        lambda names: F + ksub.Modular(pl.DataFrame(PROFIT.to_numpy(), names)),
        lambda names: budget_curves(
            F, {1: ONE}, "greedy", test=ksub.Cut(RING, 3, label_names=names)
        ),
    ],
)
def test_other_names_are_refused_with_the_difference(use, names, odd):
    with pytest.raises(ValueError, match=rf"{odd}.*to_numpy\(\)"):
        use(names)


def test_a_dict_is_never_read_by_position():
    for f, said in (
        (F, "which the oracle lacks"),
        (ksub.Cut(np.ones((4, 4)), 3), "give it label_names"),
    ):
        for kind in ksub.LabelBudgets, lambda limits: ksub.LabelKnapsack([1] * 4, limits):
            with pytest.raises(ValueError, match=f"'x', 'y', 'z'.*{said}"):
                ksub.maximize(f, kind({"x": 1, "y": 2, "z": 0}), "greedy")
    with pytest.raises(TypeError, match="keys are the labels' names"):
        ksub.LabelBudgets({1: 2, 2: 0})
    with pytest.raises(ValueError, match="2 entries for k = 3"):
        ksub.maximize(F, ksub.LabelBudgets({"mill": 1, "lathe": 1}), "greedy")


def test_names_may_be_numbers_text_or_tuples():
    for names in [2025, 2023, 2024], [("a", 1), ("b", 1), ("a", 2)], ["é", "b", "a"]:
        f = ksub.Modular(PROFIT.set_axis(names, axis=1))
        spelt = [x if isinstance(x, tuple) else str(x).replace("é", "e\u0301") for x in names]
        places = ksub.LabelBudgets(PLACES.set_axis(spelt).iloc[[1, 2, 0]])
        check_every_entry(f, places, fits_places)
        run = ksub.maximize(f, ONE, "greedy", fixed={"cog": names[1]})
        assert run.to_frame().label_name.tolist() == [names[1]]


@pytest.mark.parametrize(
    ("make", "wanted"),
    [
        (lambda order: ksub.LabelBudgets(PLACES[order]), "press"),
        (lambda order: ksub.LabelKnapsack(HOURS[order], FREE), "mill"),
        (lambda order: ONE & type("Mine", (ksub.LabelBudgets,), {})(PLACES[order]), "press"),
    ],
)
def test_a_constraint_that_names_the_labels_judges_only_their_names(make, wanted):
    same, turned = make(MACHINES), make(TURNED)
    run = ksub.maximize(F, turned, "greedy")
    on_the_mill = ksub.maximize(F, ONE, fixed={"bolt": "mill"}), "mill"
    on_the_press = ksub.maximize(F, ONE, fixed={"bolt": "press"}), "press"
    for (other, machine), each in product([on_the_mill, on_the_press], [same, turned]):
        by_hand = pd.Series([0, machine, 0, 0], JOBS)
        assert each.allows(run)
        assert each.allows(other) == each.allows(by_hand) == (machine == wanted)
    for bare in run.labels, pd.Series(run.labels, JOBS):
        with pytest.raises(ValueError, match="pass the Result, or a Series that holds"):
            same.allows(bare)
    again = ksub.maximize(ksub.Modular(PROFIT[TURNED]), turned, threshold_greedy)
    assert again.value == ksub.maximize(F, same, threshold_greedy).value


READINGS = np.random.default_rng(0).integers(3, size=(4, 3, 30))
COVERS = np.random.default_rng(1).random((3, 4, 9)) < 0.4
RING = nx.cycle_graph(JOBS)


def places(order):
    return [MACHINES.index(name) for name in order]


def black_box(order, batched=False):
    inner = ksub.Coverage(COVERS[places(order)])
    gains = inner.gains if batched else None
    return ksub.Function(inner, 4, 3, gains=gains, label_names=order)


class Scratch(ksub.oracles.Oracle):
    def evaluate(self, points):
        return ksub.Modular(HOURS[self.label_names]).evaluate(points)


class Doubled(ksub.Modular):
    def __call__(self, labels):
        return 2 * super().__call__(labels)


KINDS = {
    "modular": lambda order: ksub.Modular(HOURS[order][::-1], names=JOBS),
    "cut": lambda order: ksub.Cut(RING, 3, label_names=order) + ksub.Modular(HOURS[order].values),
    "coverage": lambda order: ksub.Coverage(COVERS[places(order)], label_names=order),
    "dict": lambda order: ksub.Coverage(dict(zip(order, COVERS[places(order)], strict=True))),
    "entropy": lambda order: ksub.Entropy(READINGS[:, places(order)], label_names=order),
    "table": lambda order: ksub.Table(
        np.reshape([*map(black_box(order), solutions(F))], (4,) * 4), label_names=order
    ),
    "function": black_box,
    "batched": lambda order: black_box(order, batched=True),
    "sum": lambda order: black_box(order) + ksub.Modular(HOURS[order]),
    "scratch": lambda order: Scratch(4, 3, label_names=order),
    "subclass": lambda order: type("Mine", (ksub.Modular,), {})(HOURS[order]),
    "override": lambda order: Doubled(HOURS[order]),
}


@pytest.mark.parametrize("make", KINDS.values(), ids=KINDS)
def test_the_terms_of_a_sum_go_by_name(make):
    straight, turned = make(MACHINES), make(TURNED)
    total, expected = F + turned, F + straight
    assert (turned.label_names, total.label_names) == (TURNED, MACHINES)
    assert ksub.maximize(turned, ONE, "greedy").to_frame().label_name[0] in MACHINES
    assert all(total(x) == pytest.approx(F(x) + straight(x)) for x in solutions(F))
    assert total.gains([0, 2, 0, 3]) == pytest.approx(expected.gains([0, 2, 0, 3]))
    for fixed in None, {"bolt": "press"}:
        a, b = (
            (
                ksub.maximize(f, ksub.Cardinality(3), "best", seed=0, fixed=fixed),
                ksub.optimum(f, ksub.LabelBudgets(PLACES), time_limit=0, fixed=fixed),
            )
            for f in (total, expected)
        )
        assert (a[0].labels.tolist(), a[0].guarantees) == (b[0].labels.tolist(), b[0].guarantees)
        assert a[1].upper_bound == pytest.approx(b[1].upper_bound)
    check_every_entry(turned + F, ksub.LabelBudgets(PLACES), fits_turned)


def fits_turned(labels):
    return fits_places([label and MACHINES.index(TURNED[label - 1]) + 1 for label in labels])


def test_rows_and_columns_of_a_term_move_together():
    total = F + ksub.Modular(HOURS[TURNED][::-1])
    assert all(total(x) == F(x) + sum(HOURS_USED(x)) for x in solutions(F))


def test_topics_go_by_name():
    graph, chances = nx.path_graph(JOBS), {"lathe": 1.0, "mill": 0.0, "press": 0.0}
    for name, chance in chances.items():
        nx.set_edge_attributes(graph, chance, name)
    turned = {name: chances[name] for name in TURNED}
    by_edge = pd.DataFrame(turned, pd.MultiIndex.from_tuples(graph.edges))
    for given in turned, pd.Series(turned), by_edge, TURNED, [by_edge[name] for name in TURNED]:
        f = ksub.influence(graph, given, 100, seed=0)
        assert (f.label_names, f([0, 0, 3, 0])) == (TURNED, pytest.approx(4))
        assert ksub.maximize(f, ONE, "greedy").to_frame().label_name.tolist() == ["lathe"]
        assert ksub.optimum(f, ksub.LabelBudgets(pd.Series([0, 1, 0], MACHINES))).value < 2
        f = ksub.influence(graph, given, 100, seed=0, label_names=MACHINES)
        assert (f.label_names, f([0, 0, 1, 0])) == (MACHINES, pytest.approx(4))
    assert ksub.influence(graph, [1, 0], 10, label_names="ab").label_names == ["a", "b"]
    assert ksub.influence(graph, ["lathe", "lathe"], 10).label_names is None
    for frame in by_edge.reset_index(drop=True), pl.DataFrame(by_edge.to_dict("list")):
        with pytest.raises(ValueError, match="unless its rows are indexed by edge"):
            ksub.influence(graph, frame, 10)


@pytest.mark.parametrize("form", [dict, pd.Series])
def test_fixed_takes_the_names_of_labels(form):
    named, numbered = form({"axle": "press", "bolt": 0, "cog": 1}), {"axle": 3, "bolt": 0, "cog": 1}
    three = ksub.Cardinality(3)
    for algorithm in "top2", "best", threshold_greedy:
        run = ksub.maximize(F, three, algorithm, seed=0, fixed=named)
        assert run.labels.tolist() == [3, 0, 1, 1]
    assert ksub.optimum(F, three, fixed=named).value == 12
    assert ksub.expected_value(F, three, fixed=named) == ksub.expected_value(
        F, three, fixed=numbered
    )
    assert ksub.explain(F, run, fixed=named).label_name.tolist() == ["lathe", "press", "lathe"]


def test_fixed_says_what_is_wrong_with_a_name():
    with pytest.raises(ValueError, match="'mil'.*one of the names 'lathe', 'mill', 'press'"):
        ksub.optimum(F, ONE, fixed={"axle": "mil"})
    with pytest.raises(ValueError, match="no label_names"):
        ksub.optimum(ksub.Modular(PROFIT.values), ONE, fixed={0: "mill"})
    f = ksub.Modular(PROFIT.values, label_names=[2, 4, 8])
    with pytest.raises(ValueError, match="a number and also the name of label 1.*write '2'"):
        ksub.optimum(f, ONE, fixed={0: 2})
    assert [ksub.optimum(f, ONE, fixed={0: x}).labels[0] for x in ("2", 4)] == [1, 2]


def test_answers_name_their_labels():
    run = ksub.maximize(F, ksub.Cardinality(2), "greedy")
    assert run.to_frame().values.tolist() == [[1, "bolt", 3, "press"], [3, "dowel", 1, "lathe"]]
    assert list(ksub.explain(F, run)) == ["element", "name", "label", "label_name", "gain", "value"]
    assert "label_name" in ksub.maximize(F, ksub.Cardinality(0)).to_frame()
    plain = ksub.Modular(PROFIT.values)
    assert "label_name" not in [*ksub.maximize(plain, ONE).to_frame(), *ksub.explain(plain, run)]


def test_an_algorithm_of_the_users_sees_the_names_and_the_matched_constraint():
    seen = set()

    def look(f, constraint, rng):
        seen.add((*f.label_names, *constraint.sizes))
        return np.zeros(f.n)

    for entry, fixed in product([ksub.maximize, ksub.expected_value], [None, {"cog": 0}]):
        entry(F, ksub.LabelBudgets(PLACES[TURNED]), look, fixed=fixed)
    assert seen == {(*MACHINES, *PLACES)}


@pytest.mark.parametrize("columns", [None, ["a", "a", "b"], ["a", np.nan, "b"]])
def test_columns_that_are_no_names(columns):
    assert ksub.Modular(pd.DataFrame(PROFIT.values, columns=columns)).label_names is None


def test_the_argument_sets_the_order_of_a_frames_columns():
    f = ksub.Modular(PROFIT[TURNED], label_names=MACHINES)
    assert f.label_names == MACHINES and all(f(x) == F(x) for x in solutions(F))
    assert ksub.Modular(PROFIT.to_numpy(), label_names="xyz").label_names == ["x", "y", "z"]


@pytest.mark.parametrize(
    ("names", "said"),
    [
        (["a", "b"], "2 entries for k = 3"),
        (["a", "b", "b"], "'b' twice"),
        ({"a", "b", "c"}, "in the order of the labels"),
        (3, "in the order of the labels"),
        ([[1], [2], [3]], "numbers, strings or tuples"),
    ],
)
def test_bad_label_names_are_refused(names, said):
    with pytest.raises((TypeError, ValueError), match=f"label_names.*{said}"):
        ksub.Cut(RING, 3, label_names=names)


def test_names_survive_copies_and_workers():
    f, hours = F + black_box(TURNED), ksub.LabelKnapsack(HOURS.values, FREE[TURNED])
    for twin in copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x)):
        check_every_entry(twin(f), twin(hours), fits_hours)
    a, b = (ksub.maximize(f, ksub.Knapsack(HOURS.mill, 5), seed=0, n_jobs=j) for j in (1, 2))
    assert a.to_frame().equals(b.to_frame())


@pytest.mark.parametrize("order", [[3, 2, 1, 0], [1, 2, 3, 0]])
def test_an_answer_finds_its_place_in_another_oracle(order):
    run = ksub.maximize(F, ksub.LabelBudgets(PLACES), "greedy")
    turned = ksub.Modular(PROFIT[TURNED].iloc[order])
    assert turned(run) == ksub.explain(turned, run).value.max() == run.value
    rows = budget_curves(F, {1: ksub.LabelBudgets(PLACES)}, ["greedy"], test=turned)
    assert rows.value[0] == run.value


def test_columns_that_count_from_0_are_no_names_under_any_title():
    pivoted = PROFIT.set_axis(pd.Index([0, 1, 2], name="machine"), axis=1)
    assert ksub.optimum(ksub.Modular(pivoted), ONE, fixed={"bolt": 0}).value == 8
    for turned in pivoted[[1, 2, 0]], pl.DataFrame(HOURS.to_numpy())[:, [1, 2, 0]]:
        with pytest.raises(ValueError, match="another order"):
            ksub.optimum(PLAIN, ksub.LabelKnapsack(turned, 5))


def test_a_label_that_is_called_0_is_never_taken_for_no_label():
    doses = PROFIT.set_axis([0, 5, 10], axis=1)
    with pytest.raises(ValueError, match="to mean the name, write '0'"):
        ksub.optimum(ksub.Modular(doses), ONE, fixed={"bolt": 0})
    with pytest.raises(ValueError, match="pass the Result"):
        ksub.LabelKnapsack(doses, 5).allows(pd.Series(0, JOBS))
