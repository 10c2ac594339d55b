"""From a graph file and a table of elements to a problem, and from a result back to names."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ksub import _inputs
from ksub._inputs import Floats, Ints, Seed
from ksub.adapters.graph import Graph
from ksub.constraints import Cardinality, Constraint, Knapsack, LabelBudgets, PartitionMatroid
from ksub.files.elements import Elements, read_elements
from ksub.files.graphs import read_graph
from ksub.files.locations import locate
from ksub.objectives.influence import influence
from ksub.oracles import Coverage, Cut, Modular, Oracle

OBJECTIVES = "cut", "coverage", "influence"
CONSTRAINTS = "cardinality", "partition", "knapsack"  # those whose limit is one number
EXAMPLE = "data/example/edges.csv", "data/example/elements.csv"


def read_files(
    graph_file: str, elements_file: str, directed: bool, **options: Any
) -> tuple[Graph, Elements | None]:
    """Read the graph and its table. "auto" is the example's table, and none for other graphs.

    The `options` are those of `read_graph`; an empty one is left out.
    """
    if not isinstance(directed, bool):
        raise ValueError(f"directed must be True or False, got {directed!r}")
    options = {name: value for name, value in options.items() if value != ""}
    graph = read_graph(locate(graph_file), directed, **options)
    if elements_file == "auto":
        elements_file = EXAMPLE[1] if graph_file == EXAMPLE[0] else ""
    if not elements_file:
        return graph, None
    return graph, read_elements(
        locate(elements_file), graph.names, encoding=options.get("encoding")
    )


def topics(graph: Graph, k: int, probability: float | None) -> Floats:
    """Return each topic's probability on each edge: the given one, or else the edge's weight."""
    if probability is None and (graph.weights.max(initial=0) > 1 or (graph.weights == 1).all()):
        raise ValueError(
            "the edge weights are not probabilities; set probability, for example to 0.05"
        )
    if probability is not None and _inputs.amount("probability", probability) > 1:
        raise ValueError(f"probability is {probability}, but a probability is at most 1")
    return np.broadcast_to(graph.weights if probability is None else probability, (k, graph.m))


def make_objective(
    objective: str,
    graph: Graph,
    elements: Elements | None,
    k: int,
    probability: float | None,
    seed: Seed,
    samples: int = 10_000,
) -> Oracle:
    """Return the named objective on the graph, plus the table's bonuses if it has any."""
    objective, k = _inputs.one_of("objective", objective, OBJECTIVES), _inputs.label_count(k)
    f: Oracle
    if objective == "cut":
        f = Cut(graph, k)
    elif objective == "coverage":  # each label has its own copy of the nodes to cover
        near = graph.adjacency() + sparse.eye_array(graph.n)
        f = Coverage([sparse.kron(unit[None], near) for unit in np.eye(k)], names=graph.names)
    else:
        f = influence(graph, topics(graph, k, probability), samples, seed)
    if elements is None or elements.bonus is None:
        return f
    if elements.bonus.shape[1] != k:
        raise ValueError(f"k is {k}, but elements_file has {elements.bonus.shape[1]} bonus columns")
    return f + Modular(elements.bonus)


def make_constraint(constraint: str, limit: Any, elements: Elements | None) -> Constraint:
    """Return the named constraint. `limit` is the size, each group's capacity, or the budget.

    For "labels" it is a list of sizes, one for each label.
    """
    if _inputs.one_of("constraint", constraint, (*CONSTRAINTS, "labels")) == "cardinality":
        return Cardinality(_inputs.whole("limit", limit))
    if constraint == "labels":
        return LabelBudgets(limit)
    if constraint == "partition" and elements and elements.groups is not None:
        return PartitionMatroid(elements.groups, _inputs.whole("limit", limit))
    if constraint == "knapsack" and elements and elements.costs is not None:
        return Knapsack(elements.costs, _inputs.amount("limit", limit))
    column = "group" if constraint == "partition" else "cost"
    raise ValueError(f"the constraint {constraint!r} needs an elements_file with a {column} column")


def assignment(graph: Graph, elements: Elements | None, labels: Ints) -> pd.DataFrame:
    """Return every node with its label, 0 if it is unselected, and its cost and group."""
    columns = {"name": graph.names, "label": labels}
    if elements is not None:
        columns |= {"cost": elements.costs, "group": elements.groups}
    return pd.DataFrame({name: column for name, column in columns.items() if column is not None})
