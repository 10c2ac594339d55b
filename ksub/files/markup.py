"""GML, GraphML, GEXF and node-link JSON, which are read as networkx graphs."""

import io
import json
import re
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from ksub.files.columns import numeric_hint
from ksub.files.graphml import first_graph
from ksub.files.layout import role
from ksub.files.listing import Listing, Weight
from ksub.files.text import TextFile, column_key

# A string or a comment; the digits of a number such as 9e-05; or the word "key".
_GML_TOKEN = re.compile(r'("[^"]*"|#.*)|(?<![\w.])(?:(\d+)(?=[eE][+-]?\d+\b)|key\b)')
# Groups of an edge's attributes: those that hold its data, and those that say how to draw it.
_DATA = "data", "attributes", "attrs", "properties", "props", "metadata"
_DRAWING = "graphics", "LabelGraphics", "viz", "style", "font"


def gml(file: TextFile, weight: Weight) -> Listing:
    """Read GML. Parallel edges are let through, for `repeats` to settle."""

    def parse(nx: Any) -> Any:
        text = file.data.decode().encode("ascii", "xmlcharrefreplace").decode()
        text = _GML_TOKEN.sub(_for_networkx, text)
        text = re.sub(r"\bmultigraph\s+[01]\b(?=\s)", "", text, count=1)
        return nx.parse_gml(re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", text, count=1), None)

    return _listing(file, "GML", parse, weight)


def _for_networkx(token: re.Match[str]) -> str:
    """networkx ends a number without a point at its "e", and refuses edges that share a key."""
    return token[1] or (f"{token[2]}." if token[2] else "networkx_key")


def graphml(file: TextFile, weight: Weight) -> Listing:
    """Read the first graph of GraphML, with the graphs that are nested in it."""
    count = 0

    def parse(nx: Any) -> Any:
        nonlocal count
        graph, count = first_graph(_xml(file), nx.GraphMLReader())
        return graph

    listing = _listing(file, "GraphML", parse, weight)
    if count > 1:
        file.warn(None, f"reading only the first of the {count} graphs in this file")
    return listing


def gexf(file: TextFile, weight: Weight) -> Listing:
    """Read GEXF of any version; networkx needs one spelling of its namespace."""

    def parse(nx: Any) -> Any:
        known = f'xmlns="{nx.readwrite.gexf.GEXF.versions["1.2draft"]["NS_GEXF"]}"'.encode()
        data = re.sub(rb"""xmlns=["'][^"']*["']""", known, _xml(file), count=1)
        return nx.read_gexf(io.BytesIO(data))

    return _listing(file, "GEXF", parse, weight)


def node_link(file: TextFile, weight: Weight) -> Listing:
    """Read the JSON of networkx and D3, whose links name the nodes by id or by position."""

    def parse(nx: Any) -> Any:
        data = json.loads(file.data)
        if not isinstance(data, dict) or "nodes" not in data or not {"links", "edges"} & set(data):
            raise ValueError("it needs a list of 'nodes', and one of 'links' or 'edges'")
        graph = nx.MultiDiGraph() if data.get("directed") is not False else nx.MultiGraph()
        ids = [node.get("id", node.get("name", j)) for j, node in enumerate(data["nodes"])]
        graph.add_nodes_from(zip(ids, data["nodes"], strict=True))
        for link in data["links" if "links" in data else "edges"]:
            ends = link.pop("source"), link.pop("target")
            if not all(x in graph or x in range(len(ids)) for x in ends):
                raise ValueError(f"the link {ends} names a node that is not listed")
            graph.add_edges_from([(*(x if x in graph else ids[x] for x in ends), link)])
        return graph

    listing = _listing(file, "JSON", parse, weight)
    return listing if b'"directed"' in file.data else listing._replace(directed=None)


def _xml(file: TextFile) -> bytes:
    if b"<!ENTITY" in file.data:
        raise ValueError("it defines XML entities, which could expand past any limit")
    return re.sub(rb"^\s*<\?xml[^>]*\?>", b"", file.data)


def _listing(file: TextFile, kind: str, parse: Callable[[Any], Any], weight: Weight) -> Listing:
    import networkx as nx

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about types and ports, which do not matter here
            graph = parse(nx)
    except Exception as error:  # networkx lets through whatever a damaged file causes
        raise file.error(
            None, f"this {kind} cannot be read: {error or type(error).__name__}"
        ) from None
    names: list[Any] = list(map(str, graph))
    for field in "name", "label":  # tools keep names there, and number the nodes
        labels = [str(label) for _, label in graph.nodes(data=field) if label not in (None, "")]
        if len(set(labels)) == len(graph):
            names = labels
    if len(set(names)) < len(graph):
        raise file.error(None, "two nodes have the same id")

    position, rows = {node: e for e, node in enumerate(graph)}, list(graph.edges(data=True))
    defaults = graph.graph.get("edge_default")
    attributes = [(defaults if isinstance(defaults, dict) else {}) | data for *_, data in rows]
    at_the_top = weight is None and any(role(str(x)) == "weight" for x in set().union(*attributes))
    flat = list(map(_flat, attributes))
    key, weights = _weight_key(file, attributes if at_the_top else flat, weight), np.ones(len(rows))
    for j, data in enumerate(flat):
        try:
            weights[j] = float(data.get(key, 1))
        except (TypeError, ValueError, OverflowError):
            weights[j] = np.nan
        if not 0 <= weights[j] < np.inf:
            u, v = (names[position[end]] for end in rows[j][:2])
            raise file.error(
                None,
                f"the edge {u!r} - {v!r} has the weight {data[key]!r}, which is negative or no "
                "finite number; weight=False ignores the weights",
            )
    edges = np.array([(position[u], position[v]) for u, v, _ in rows], np.int64).reshape(-1, 2)
    return Listing(names, edges, weights, lambda _: None, graph.is_directed())


def _flat(attributes: dict[str, Any]) -> dict[Any, Any]:
    """Lift an edge's data to the top. A weight in another group gets a name like "info.weight"."""
    flat = attributes
    for name, group in attributes.items():
        if isinstance(group, dict) and name in _DATA:
            flat = _flat(group) | flat
        elif isinstance(group, dict) and name not in _DRAWING:
            flat = {f"{name}.{x}": y for x, y in group.items() if role(x) == "weight"} | flat
    return flat


def _weight_key(file: TextFile, attributes: list[dict[str, Any]], weight: Weight) -> Weight:
    keys = sorted({str(key) for data in attributes for key in data} - {"id", "key", "networkx_key"})
    if weight is not None:
        if weight is not False and weight not in keys and attributes:
            raise file.error(None, f"weight is {weight!r}, but the edges have only {keys}")
        return weight
    likely = [key for key in keys if column_key(key) == "weight"]
    likely = likely or [key for key in keys if role(key) == "weight"]
    if len(likely) == 1:
        return likely[0]
    if hint := numeric_hint({key: [str(d[key]) for d in attributes if key in d] for key in keys}):
        file.warn(None, f"ignoring the edges' {keys}{hint}")
    return False
