"""The formats whose edges have attributes: GML, GraphML, GEXF, JSON and networkx's list."""

import ast
import json
import re
import warnings
from collections.abc import Callable
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from ksub.checks import Floats
from ksub.files.columns import role, weight_columns
from ksub.files.comments import declared_direction, refuse_doubtful_comments
from ksub.files.listing import Listing, Options, describe
from ksub.files.names import number_names
from ksub.files.numbers import numbers
from ksub.files.text import SPACES, TextFile, is_number, split

_WEIGHT_ONLY = re.compile(r"\{(?:'weight': ([\d.e+-]+))?\}")
# A string or a comment; the digits of a number such as 9e-05; or the word "key".
_GML_TOKEN = re.compile(r'("[^"]*"|#.*)|(?<![\w.])(?:(\d+)(?=[eE][+-]?\d+\b)|key\b)')
# Groups of an edge's attributes: those that hold its data, and those that say how to draw it.
_DATA = "data", "attributes", "attrs", "properties", "props", "metadata"
_DRAWING = "graphics", "LabelGraphics", "viz", "style", "font"


def attribute_list(file: TextFile, options: Options) -> Listing:
    """Read `u v {'weight': w}`. networkx's reader cannot read the np.float64(2.0) it writes."""
    ends = {}
    attributes = []
    refuse_doubtful_comments(file, re.compile(r"\{.*\}").search)
    for line, text in file.lines():
        nodes, brace, rest = text.strip().partition("{")
        ends[line] = split(nodes, next((d for d in "\t;," if nodes.endswith(d)), SPACES))
        found = _dictionary(brace + rest)
        if len(ends[line]) != 2 or found is None:
            raise file.error(line, "expected two nodes and their attributes: u v {'weight': 1}")
        attributes.append(found)
    table = pd.DataFrame(list(ends.values()), list(ends), dtype=object)
    edges, names = number_names(file, "node", table, options.exact_names)
    weights, taken = _weights(file, "a list with attributes", attributes, table.index, options)
    listing = Listing(names, edges, weights, table.index, None, taken)
    return listing._replace(directed=declared_direction(file, listing))


def _dictionary(text: str) -> dict[str, str] | None:
    """Return the values as text. Nothing is evaluated."""
    simple = _WEIGHT_ONLY.fullmatch(text)
    if simple:
        return {"weight": simple[1]} if simple[1] else {}
    try:
        with warnings.catch_warnings(action="ignore"):  # about escapes and numerals
            tree: Any = ast.parse(re.sub(r"np\.\w+\(([\d.e+-]+)\)", r"\1", text), mode="eval").body
        pairs = zip(tree.keys, tree.values, strict=True)
        return {str(key.value): ast.unparse(value) for key, value in pairs}
    except (SyntaxError, ValueError, AttributeError, RecursionError, MemoryError):
        return None


def _gml(file: TextFile, nx: Any) -> Any:
    """networkx ends a number without a point at its "e", and refuses parallel edges."""
    text = file.data.decode().encode("ascii", "xmlcharrefreplace").decode()
    text = _GML_TOKEN.sub(lambda x: x[1] or (f"{x[2]}." if x[2] else "networkx_key"), text[1:])
    text = re.sub(r"\bmultigraph\s+[01]\b(?=\s)", "", text, count=1)
    return nx.parse_gml(re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", text, count=1), None)


def _graphml(file: TextFile, nx: Any) -> Any:
    reader = nx.GraphMLReader()
    root, graph = _xml(file, reader.NS_GRAPHML)
    for key in root.findall("{*}key"):
        if key.get("for", "all") == "all":  # networkx would lose its default
            key.set("for", "edge")
    own = {"": reader.NS_GRAPHML}
    nodes = graph.findall(".//node", own)  # nested graphs are laid flat
    edges = graph.findall(".//edge", own) + graph.findall(".//hyperedge", own)
    if len({x.get("edgedefault") for x in root.iter(graph.tag)} - {None}) > 1:
        raise ValueError("it has directed and undirected parts")
    for node in nodes:
        node.attrib.pop("yfiles.foldertype", None)
    for number, edge in enumerate(edges):
        edge.set("id", str(number))  # networkx merges parallel edges that share an id or a key
    graph[:] = nodes + edges
    return reader.make_graph(graph, *reader.find_graphml_keys(root))


def _gexf(file: TextFile, nx: Any) -> Any:
    reader = nx.readwrite.gexf.GEXFReader()
    return reader.make_graph(_xml(file, reader.NS_GEXF)[1])


def _xml(file: TextFile, namespace: str) -> tuple[Any, Any]:
    """Return the root and its graph, in the one spelling of the namespace that networkx knows."""
    if b"<!ENTITY" in file.content.replace(b"\0", b""):
        raise ValueError("it defines XML entities, which could expand past any limit")
    root = ElementTree.fromstring(
        file.data.decode()[1:] if file.encoding else file.content.lstrip()
    )
    own = root.tag[: root.tag.find("}") + 1]
    for element in root.iter():
        if element.tag[: element.tag.find("}") + 1] == own:
            element.tag = f"{{{namespace}}}{element.tag.removeprefix(own)}"
    graphs = root.findall("{*}graph")
    if len(graphs) != 1:
        raise ValueError(f"it holds {len(graphs)} graphs; save the one that you mean by itself")
    return root, graphs[0]


def _json(file: TextFile, nx: Any) -> Any:
    """The links of D3 may name the nodes by position, which networkx cannot read."""
    data = json.loads(file.data)
    if not isinstance(data, dict) or "nodes" not in data or not {"links", "edges"} & set(data):
        raise ValueError("it needs a list of 'nodes', and one of 'links' or 'edges'")
    graph = nx.MultiGraph() if data.get("directed") is False else nx.MultiDiGraph()
    graph.graph["is_open"] = "directed" not in data
    ids = [node.get("id", node.get("name", j)) for j, node in enumerate(data["nodes"])]
    graph.add_nodes_from(zip(ids, data["nodes"], strict=True))
    if len(graph) < len(ids):
        raise ValueError("two nodes have the same id")
    links = data["links" if "links" in data else "edges"]
    pairs = [(link.pop("source"), link.pop("target")) for link in links]
    unknown = [x for pair in pairs for x in pair if x not in graph]
    if unknown:
        if not all(x in range(len(ids)) for pair in pairs for x in pair):
            raise ValueError(f"a link names the node {unknown[0]!r}, which is not listed")
        pairs = [(ids[u], ids[v]) for u, v in pairs]
    graph.add_edges_from((*pair, link) for pair, link in zip(pairs, links, strict=True))
    return graph


PARSERS: dict[str, tuple[str, Callable[[TextFile, Any], Any]]] = {
    "gml": ("GML", _gml),
    "graphml": ("GraphML", _graphml),
    "gexf": ("GEXF", _gexf),
    "json": ("JSON", _json),
}


def markup(file: TextFile, options: Options) -> Listing:
    """Read one of the formats in `PARSERS` as a networkx graph."""
    import networkx as nx

    kind, parse = PARSERS[str(options.format)]
    try:
        with warnings.catch_warnings(action="ignore"):  # about types and ports
            graph = parse(file, nx)
    except Exception as error:  # networkx lets through whatever a damaged file causes
        _ = file.data  # raises if the encoding is the cause
        raise file.error(None, f"this {kind} cannot be read: {error or repr(error)}") from None
    names = list(map(str, graph))
    for field in "name", "label":  # tools keep names there, and number the nodes
        labels = [str(label) for _, label in graph.nodes(data=field) if label not in (None, "")]
        if len(set(labels)) == len(graph):
            names = labels
    if len(set(names)) < len(graph):
        raise file.error(None, "two nodes have the same id")

    position = {node: e for e, node in enumerate(graph)}
    pairs = [(position[u], position[v]) for u, v in graph.edges()]
    places = pd.Index([f"edge {names[u]!r} - {names[v]!r}" for u, v in pairs])
    defaults = graph.graph.get("edge_default")
    defaults = defaults if isinstance(defaults, dict) else {}
    attributes = [_flat(defaults | data) for *_, data in graph.edges(data=True)]
    weights, taken = _weights(file, kind, attributes, places, options)
    edges = np.array(pairs, np.int64).reshape(-1, 2)
    directed = None if graph.graph.get("is_open") else graph.is_directed()
    return Listing(names, edges, weights, places, directed, taken)


def _flat(attributes: dict[str, Any]) -> dict[str, Any]:
    """Lift an edge's data to the top. A weight in another group gets a name like "info.weight"."""
    flat = attributes
    for name, group in attributes.items():
        if isinstance(group, dict) and name in _DATA:
            flat = _flat(group) | flat
        elif isinstance(group, dict) and name not in _DRAWING:
            flat = {f"{name}.{x}": y for x, y in group.items() if role(x) == "weight"} | flat
    return flat


def _weights(
    file: TextFile, kind: str, attributes: list[dict[str, Any]], places: pd.Index, options: Options
) -> tuple[Floats, str]:
    """Return the weights, and what was taken. An edge without one has the weight 1."""
    examples = {name: value for data in attributes for name, value in data.items()}
    names = list(examples)
    numeric = [j for j, name in enumerate(names) if is_number(str(examples[name]))]
    chosen = weight_columns(names, range(len(names)), numeric, options) if attributes else []
    if chosen is None:
        given = "" if options.weight is None else f", and weight is {options.weight!r}"
        mend = "name it with weight=, or pass weight=False for none"
        raise file.error(
            None, f"it is open what the weight is: the edges have {names}{given}; {mend}"
        )
    cells = {names[j]: [str(data.get(names[j], 1)) for data in attributes] for j in chosen}
    weights = numbers(file, "weight", pd.DataFrame(cells, places, dtype=object))
    return weights, describe(kind, "as listed", list(map(repr, cells)))
