"""Programs that were written for an earlier release keep working."""

import subprocess
import sys
from importlib import import_module

import numpy as np
import pytest
from reference import design_instance

import ksub

# What the notebooks and pages of both releases import, and what their subclasses build on.
RELEASED_IMPORTS = {
    "ksub": (
        "Cardinality Coverage Cut Entropy Function GraphicMatroid "
        "Knapsack LabelBudgets Matroid Modular NotKSubmodularWarning "
        "Optimum PartitionMatroid Result Table Violation "
        "expected_value experiments find_violation influence maximize "
        "optimum paper read_elements read_graph"
    ),
    "ksub.algorithms.policy": "POLICIES Policy",
    "ksub.applications": "airports cascades compare own_data sensors",
    "ksub.applications.airports": "clashes draw_map interference read_airports station_costs",
    "ksub.applications.cascades": "fresh_reach samples_for simulate three_topics",
    "ksub.applications.compare": (
        "certified_share draw_network quick_certificate run_all scoreboard"
    ),
    "ksub.applications.own_data": "assignment make_constraint make_objective read_files",
    "ksub.applications.sensors": "binned draw_curves read_readings simulated_readings",
    "ksub.applications.solve": "solve",
    "ksub.constraints": "Constraint",
    "ksub.experiments": "compare drawing plot plots rebuild summary tables",
    "ksub.experiments.drawing": (
        "coin coin_slider draw_network toy_coverage toy_graph toy_steps toy_tables"
    ),
    "ksub.experiments.families": "FAMILIES",
    "ksub.experiments.instances": "flights grid large_grid small_instances",
    "ksub.experiments.plots": "barrier lead over_budget sampled_ratios small_ratios",
    "ksub.experiments.publish": "Output locate without_nan",
    "ksub.experiments.ratios": "half_width measure",
    "ksub.experiments.tables": "curves duel headline means_by scores steps summary",
    "ksub.graph": "as_graph",
    "ksub.oracles.base": "Cursor Oracle",
    "ksub.paper": "algorithm1 algorithm2 algorithm3 put top2",
    "ksub.proofs": "certificate complexity definition half local plots symbolic",
    "ksub.proofs.audit": "audit_instances audit_traps",
    "ksub.proofs.complexity": "query_counts slopes",
    "ksub.proofs.definition": "compare_descriptions definition_violation",
    "ksub.proofs.half": "Potential pairs step_programs total weight",
    "ksub.proofs.hybrid": "verdict",
    "ksub.proofs.knapsack": "KnapsackHybrid trap",
    "ksub.proofs.local": (
        "every_distribution instance_a instance_b largest_losses largest_values sharpness"
    ),
    "ksub.proofs.matroid": "MatroidHybrid crossed_instance",
    "ksub.proofs.plots": "envelopes falling_weight potential queries saddle",
    "ksub.proofs.symbolic": (
        "constants greedy_quotient losses lower_bound never_negative p peak slacks z"
    ),
    "ksub.room": "OracleRoom counting_room forest_room",
    "ksub.rule": "proportional",
    "ksub.worst": "Record family load_record report search",
    "ksub.worst.family": "compare decoys",
    "ksub.worst.report": "decision_trees lowest record_table stored_records",
}
F = design_instance()


@pytest.mark.parametrize("module", RELEASED_IMPORTS)
def test_what_copied_notebooks_import_is_still_there(module):
    names = RELEASED_IMPORTS[module].split()
    exec(f"from {module} import {', '.join(names)}", imported := {})
    assert set(names) <= set(imported)


def test_an_old_path_gives_the_same_objects():
    assert import_module("ksub.oracles.structured").Cut is ksub.Cut
    assert import_module("ksub.algorithms.policy").POLICIES is import_module("ksub.rule").POLICIES
    with pytest.raises(ModuleNotFoundError):
        import_module("ksub.oracles.nothing")


def test_an_old_path_needs_no_import_of_its_own():
    code = "import ksub; ksub.oracles.base.Oracle, ksub.graph.Graph, ksub.algorithms.policy"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def constraints_with_a_room():
    """Ways to write "at most two elements", each as a subclass that defines `room`."""
    from ksub.room import OracleRoom, counting_room

    from ksub.constraints import Constraint

    class Counter:
        count = 0

        def admits(self, e):
            return self.count < 2

        def take(self, e):
            self.count += 1

    class Arrays(Constraint):
        counts = True

        def room(self, n):
            return counting_room(np.zeros(n, int), np.ones(n, int), np.array([2]))

    class Tested(Constraint):
        compiles = False

        def room(self, n):
            return OracleRoom(lambda chosen: len(chosen) <= 2)

    class Counting(Constraint):
        def room(self, n):
            return Counter()

    class Borrowed(Constraint):
        def room(self, n):
            return ksub.Cardinality(2).room(n)

    class Inherited(ksub.Cardinality):
        def room(self, n):
            room = super().room(n)
            room.left[0] -= 1
            return room

    return [
        Arrays(),
        Tested(),
        Counting(),
        Borrowed(),
        Inherited(3),
        type("Child", (Arrays,), {})(),
    ]


def test_a_constraint_that_defines_room_still_works():
    two = ksub.Cardinality(2)
    for old in constraints_with_a_room():
        assert (old.allows([1, 0, 2, 0, 0]), old.allows([1, 1, 2, 0, 0])) == (True, False)
        assert old.rank(5) == 2 and ksub.optimum(F, old).value == ksub.optimum(F, two).value
        assert ksub.expected_value(F, old) == ksub.expected_value(F, two)
        for name in "top2", "top2-greedy", "greedy", "random", "best", ksub.paper.algorithm1:
            a, b = (ksub.maximize(F, constraint, name, seed=0) for constraint in (old, two))
            assert (a.order, a.value, a.guarantee) == (b.order, b.value, b.guarantee)


def test_a_method_that_is_only_called_room_changes_nothing():
    class Hotel(ksub.Constraint):
        def room(self, guest):
            return guest // 2

        def allows(self, labels):
            return len({self.room(e) for e in np.flatnonzero(labels)}) <= 2

    assert ksub.maximize(F, Hotel(), "greedy").guarantee is None


def test_an_oracle_that_defines_evaluate_still_works():
    from ksub.oracles.base import Oracle

    class Old(Oracle):
        def evaluate(self, points):
            return np.array([F(point) for point in points])

    old, three = Old(5, 2), ksub.Cardinality(3)
    for f in old, old + ksub.Modular(np.zeros((5, 2))):
        assert ksub.maximize(f, three, seed=0).order == ksub.maximize(F, three, seed=0).order
        assert ksub.optimum(f, three).value == ksub.optimum(F, three).value


def test_a_room_keeps_its_label_limits():
    class Budgets(ksub.LabelBudgets):
        def room(self, n):
            return super().room(n)

    f, old = ksub.Modular([[9, 1], [5, 1], [3, 1], [2, 1]]), Budgets([1, 2])
    assert (old.allows([1, 2, 2, 0]), old.allows([1, 1, 0, 0])) == (True, False)
    assert ksub.optimum(f, old).value == 11
    assert ksub.maximize(f, old, "greedy").guarantee == 1 / 3


def test_allows_is_obeyed_below_a_class_with_a_room():
    class WithoutTheFirst(type(constraints_with_a_room()[0])):
        def allows(self, labels):
            return not labels[0] and super().allows(labels)

    assert ksub.optimum(ksub.Modular([[9, 1], [5, 1], [3, 1]]), WithoutTheFirst()).value == 8


@pytest.mark.parametrize(
    ("parent", "arguments"),
    [
        (ksub.Modular, [np.arange(10).reshape(5, 2)]),
        (ksub.Cut, [np.ones((5, 5)), 2]),
        (ksub.Coverage, [[np.eye(5), np.tri(5)]]),
        (ksub.Table, [np.indices((3,) * 5).sum(axis=0)]),
        (ksub.PartitionMatroid, ["aabbb", 1]),
        (ksub.GraphicMatroid, [[(0, 1), (1, 2), (2, 0), (2, 3), (3, 0)]]),
        (ksub.Knapsack, [[1, 3, 4, 1, 5], 9]),
    ],
)
def test_a_subclass_may_keep_data_under_the_obvious_names(parent, arguments):
    own = type("Own", (parent,), {"__eq__": lambda self, other: True})(*arguments)
    names = "bonus weights edges covers graph values groups group_of ranks nodes ends entries"
    vars(own).update(dict.fromkeys(names.split(), "the user's"))

    def solve(x):
        problem = (F, x) if isinstance(x, ksub.Constraint) else (x, ksub.Cardinality(2))
        return ksub.optimum(*problem).value, ksub.maximize(*problem, seed=0).order

    assert solve(own) == solve(parent(*arguments))


def test_oracles_that_compare_equal_keep_their_own_values():
    equal = type("Equal", (ksub.Modular,), {"__eq__": lambda *_: True, "__hash__": lambda _: 0})
    oracles = [equal([[weight, 0]]) for weight in (9, 90)]
    assert [ksub.optimum(f, ksub.Cardinality(1)).value for f in oracles] == [9, 90]


def test_an_oracle_that_says_it_is_monotone_keeps_those_guarantees():
    class Count(ksub.oracles.Oracle):
        monotone = True

        def evaluate(self, points):
            return np.count_nonzero(points, axis=1)

        def __call__(self, labels):
            return np.count_nonzero(labels)

    result = ksub.maximize(Count(3, 2), ksub.Cardinality(2), "greedy")
    assert max(result.guarantees.values()) == 1 / 2
