"""From a graph file and a table of elements to a problem, and from a result back to names."""

import operator
import re
from collections.abc import Sequence
from functools import reduce
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ksub import checks
from ksub.adapters.graph import Graph
from ksub.checks import Floats, Ints, Seed
from ksub.constraints import Cardinality, Constraint, Knapsack, PartitionMatroid
from ksub.extensions.influence import influence
from ksub.extensions.label_constraints import LabelBudgets, LabelKnapsack
from ksub.files.elements import Elements, read_elements
from ksub.files.graphs import read_graph
from ksub.files.output import ASSIGNMENT
from ksub.files.replace import destination
from ksub.oracles import Coverage, Cut, Modular, Oracle

OBJECTIVES = "cut", "coverage", "influence"
CONSTRAINTS = "cardinality", "partition", "knapsack"  # those whose limit is one number


def read_files(
    graph_file: Path,
    elements_file: Path | None,
    objective: str,
    elements_sheet: str | None = None,
    **options: Any,
) -> tuple[Graph, Elements | None]:
    """Read the graph and its table. The `options` are `read_graph`'s; "" is the default."""
    options = {name: value for name, value in options.items() if value != ""}
    graph = read_graph(graph_file, topics=objective == "influence", **options)
    if elements_file is None:
        return graph, None
    shared = {name: options[name] for name in ("encoding", "exact_names") if name in options}
    try:
        return graph, read_elements(
            elements_file, graph.names, sheet=elements_sheet or None, **shared
        )
    except ValueError as error:
        raise ValueError(re.sub(" sheet=$", " elements_sheet=", str(error))) from None


def check_output(folder: str | None, *inputs: Path | None) -> None:
    """Refuse a folder in which the assignment would take the place of one of the `inputs`."""
    if not folder:
        return
    for name, source in product(ASSIGNMENT, filter(None, inputs)):
        target = destination(Path(folder, name).expanduser())
        if target.exists() and source.exists() and target.samefile(source):
            raise ValueError(
                f"the answer would replace the input {source}; rename that file, or name another "
                "folder for the results"
            )


def topics(graph: Graph, k: int, probability: float | None, model: str = "cascade") -> Floats:
    """Return each topic's probability on each edge: the given one, or else the file's."""
    if probability is None and graph.topics is not None:
        columns = len(graph.topics)
        if columns != k:
            raise ValueError(f"k is {k}, but the graph has {columns} topics; set k to {columns}")
        return graph.topics
    if probability is not None and checks.amount("probability", probability) > 1:
        raise ValueError(f"probability is {probability}, but a probability is at most 1")
    if probability is None and model == "cascade":
        if graph.weights.max(initial=0) > 1 or (graph.weights == 1).all():
            raise ValueError(
                "the edge weights are not probabilities; set probability, for example to 0.05"
            )
    return np.broadcast_to(graph.weights if probability is None else probability, (k, graph.m))


def make_objective(
    objective: str,
    graph: Graph,
    elements: Elements | None,
    k: int,
    probability: float | None,
    seed: Seed,
    samples: int = 10_000,
    model: str = "cascade",
) -> Oracle:
    """Return the named objective on the graph, plus the table's bonuses if it has any."""
    objective = checks.one_of("objective", objective, OBJECTIVES)
    k = checks.label_count(k)
    f: Oracle
    if objective == "cut":
        f = Cut(graph, k)
    elif objective == "coverage":  # each label has its own copy of the nodes to cover
        near = (graph.adjacency() + sparse.eye_array(graph.n)).sign()
        f = Coverage([sparse.kron(unit[None], near) for unit in np.eye(k)], names=graph.names)
    else:
        f = influence(graph, topics(graph, k, probability, model), samples, seed, model=model)
    if elements is None or elements.bonus is None:
        return f
    check_bonus(elements, k)
    return f + Modular(elements.bonus)


def check_bonus(elements: Elements | None, k: int) -> None:
    if elements and elements.bonus is not None and elements.bonus.shape[1] != k:
        columns = elements.bonus.shape[1]
        raise ValueError(
            f"k is {k}, but elements_file has {columns} bonus columns; set k to {columns}, or "
            "leave that table out"
        )


def refuse_spreading(objective: str, probability: float | None, model: str) -> None:
    """Refuse the settings of influence for another objective, which would ignore them."""
    if probability is not None or model != "cascade":
        option = "model" if probability is None else "probability"
        raise ValueError(f"{option} is for the objective 'influence', not for {objective!r}")


def make_constraint(
    constraint: str | Sequence[str], limit: Any, elements: Elements | None, k: int | None = None
) -> Constraint:
    """Return the named constraint. `limit` is the size, each group's capacity, or the budget.

    For "labels" it is a list of sizes, or one size for each of `k` labels. For "knapsack" it may be
    a list of budgets, one for each label. A list of names, with a list of as many limits, gives all
    those constraints at once.
    """
    if isinstance(constraint, str) and re.search(r"[,\[]", constraint):  # a list, from a terminal
        constraint = re.findall(r"\w+", constraint)
    if isinstance(constraint, list | tuple):
        if not isinstance(limit, list | tuple) or len(limit) != len(constraint) or not constraint:
            raise ValueError(
                f"constraint is {constraint}, so limit must be a list with an entry for each of "
                f"them; got {limit}"
            )
        pairs = zip(constraint, limit, strict=True)
        return reduce(operator.and_, (make_constraint(*pair, elements, k) for pair in pairs))
    if checks.one_of("constraint", constraint, (*CONSTRAINTS, "labels")) == "cardinality":
        if isinstance(limit, list | tuple):
            raise ValueError(
                f"limit is the list {limit}; give one number, or the constraint 'labels' for a "
                "size for each label"
            )
        return Cardinality(checks.whole("limit", limit))
    if constraint == "labels":
        return LabelBudgets([limit] * k if k and np.ndim(limit) == 0 else limit)
    if constraint == "partition" and elements and elements.groups is not None:
        return PartitionMatroid(elements.groups, checks.whole("limit", limit))
    if constraint == "knapsack" and elements and elements.costs is not None:
        return _knapsack(elements.costs, limit, k)
    column = "group" if constraint == "partition" else "cost"
    raise ValueError(f"the constraint {constraint!r} needs an elements_file with a {column} column")


def _knapsack(costs: Floats, limit: Any, k: int | None) -> Constraint:
    if k and costs.ndim == 2 and costs.shape[1] != k:
        columns = costs.shape[1]
        raise ValueError(
            f"k is {k}, but elements_file has {columns} cost columns; set k to {columns}"
        )
    if not isinstance(limit, list | tuple):
        budget = checks.amount("limit", limit)
        return Knapsack(costs, budget) if costs.ndim == 1 else LabelKnapsack(costs, budget)
    if k and len(limit) != k:
        raise ValueError(f"limit has {len(limit)} budgets for k = {k} labels; give one for each")
    return LabelKnapsack(costs, [checks.amount("limit", budget) for budget in limit])


def assignment(graph: Graph, elements: Elements | None, labels: Ints) -> pd.DataFrame:
    """Return every node with its label, 0 if it is unselected, and its cost and group."""
    columns = {"name": graph.names, "label": labels}
    if elements is not None:
        costs = elements.costs
        if costs is not None and costs.ndim == 2:  # that of the node's label; empty if it has none
            has_cost = (labels > 0) & (labels <= costs.shape[1])
            costs = np.where(has_cost, costs[np.arange(graph.n), has_cost * (labels - 1)], np.nan)
        columns |= {"cost": costs, "group": elements.groups}
    return pd.DataFrame({name: column for name, column in columns.items() if column is not None})


def with_gains(nodes: pd.DataFrame, picks: pd.DataFrame) -> pd.DataFrame:
    """Return the selected rows of an `assignment`, in the order and with the gains of `picks`."""
    rows = nodes.iloc[picks.element].reset_index(drop=True)
    return rows.assign(gain=picks.gain, value=picks.value)
