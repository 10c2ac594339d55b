"""The files that a notebook's parameters name, and the check that its settings suit them."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ksub import checks
from ksub.adapters.graph import Graph
from ksub.command.own_data import OBJECTIVES, check_bonus, make_constraint, refuse_spreading, topics
from ksub.constraints import checked_constraint
from ksub.extensions.spread import arcs_of
from ksub.files.elements import Elements
from ksub.files.graphs import read_graph
from ksub.files.locations import HOME
from ksub.oracles import Modular

EXAMPLE = HOME / "data/example/edges.csv", HOME / "data/example/elements.csv"


def locate(path: str | Path) -> Path:
    """Find a notebook's input from the working folder or, in notebooks/, from the one above."""
    given = Path(path).expanduser()
    above = ".." / given
    return (
        above if Path.cwd().name == "notebooks" and not given.exists() and above.exists() else given
    )


def notebook_files(graph_file: str, elements_file: str) -> tuple[Path, Path | None]:
    """Return the paths that notebook 11's parameters mean.

    No graph is the example's. The table "auto" is the example's, and none for other graphs.
    """
    graph = locate(graph_file) if graph_file else EXAMPLE[0]
    if elements_file == "auto":
        return graph, EXAMPLE[1] if graph.samefile(EXAMPLE[0]) else None
    return graph, locate(elements_file) if elements_file else None


def graph_of_notebook(path: str, read_options: Mapping[str, Any], directed: bool | None) -> Graph:
    """Read the graph of notebook 4 or 10, which have one parameter for all that is open."""
    try:
        return read_graph(locate(path), **{"directed": directed, **read_options})
    except ValueError as error:
        if "=" in str(error):
            example = "Put such an argument into read_options, as in {'format': 'table'}"
            raise ValueError(f"{error}. {example}") from None
        raise


def check_problem(
    graph: Graph,
    elements: Elements | None,
    *,
    objective: str,
    k: int,
    constraint: str | Sequence[str],
    limit: Any,
    probability: float | None,
    model: str,
) -> None:
    """Refuse settings that do not suit each other or the files, before any long work."""
    try:
        check_bonus(elements, k)
    except ValueError as error:
        raise ValueError(f"{error}, with elements_file=''") from None
    checked_constraint(
        make_constraint(constraint, limit, elements, k), Modular(np.zeros((graph.n, k)))
    )
    if checks.one_of("objective", objective, OBJECTIVES) == "influence":
        for chances in topics(graph, k, probability, model):
            arcs_of(graph, chances, model)
    else:
        refuse_spreading(objective, probability, model)
