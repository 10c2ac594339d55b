"""Programs that were written for an earlier release keep working."""

import subprocess
import sys
from importlib import import_module

import pytest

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
    "ksub.exact.cone": "Cone",
    "ksub.experiments": "compare drawing plot plots rebuild summary tables",
    "ksub.experiments.drawing": (
        "coin coin_slider draw_network toy_coverage toy_graph toy_steps toy_tables"
    ),
    "ksub.experiments.families": "FAMILIES",
    "ksub.experiments.instances": "Instance flights grid large_grid small_instances",
    "ksub.experiments.plots": "barrier lead over_budget sampled_ratios small_ratios",
    "ksub.experiments.publish": "Output locate without_nan",
    "ksub.experiments.ratios": "half_width measure",
    "ksub.experiments.tables": "curves duel headline means_by scores steps summary",
    "ksub.graph": "as_graph",
    "ksub.oracles.base": "IncrementalOracle Oracle",
    "ksub.paper": "algorithm1 algorithm2 algorithm3 proportional put top2 top_two",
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
    "ksub.recipes": "continuous continuous_top2 stochastic_greedy streaming threshold_greedy",
    "ksub.recipes.continuous": "fractional_solution gain_oracle round_solution sweep",
    "ksub.recipes.rivals": "stochastic_greedy streaming threshold_greedy",
    "ksub.room": "OracleRoom counting_room forest_room",
    "ksub.rule": "POLICIES Policy proportional",
    "ksub.worst": "Record family load_record report search",
    "ksub.worst.cone": "Cone ConePoint",
    "ksub.worst.family": "compare decoys",
    "ksub.worst.report": "decision_trees lowest record_table stored_records",
}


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
