"""Reads GraphML with networkx, after rewriting the parts that networkx would lose."""

from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

NAMESPACE = "{http://graphml.graphdrawing.org/xmlns}"
GRAPH, NODE, EDGE = f"{NAMESPACE}graph", f"{NAMESPACE}node", f"{NAMESPACE}edge"


def first_graph(data: bytes, reader: Any) -> tuple[Any, int]:
    """Return the first graph with those inside it laid flat, and the number of graphs.

    `reader` is a `networkx.GraphMLReader`.
    """
    root = ElementTree.fromstring(data)
    if root.tag == "graphml":  # it leaves out the namespace
        for element in (x for x in root.iter() if not x.tag.startswith("{")):
            element.tag = NAMESPACE + element.tag
    for key in root.findall(f"{NAMESPACE}key"):
        if key.get("for", "all") == "all":  # only the defaults of edges matter here
            key.set("for", "edge")
    if not (graphs := root.findall(GRAPH)):
        raise ValueError("it has no <graph> in GraphML's namespace")
    graph = graphs[0]
    graph[:] = _members(graph, graph.get("edgedefault"))
    for number, edge in enumerate(graph.findall(EDGE)):
        edge.set("id", str(number))  # networkx merges parallel edges that share an id or a key
    return reader.make_graph(graph, *reader.find_graphml_keys(root)), len(graphs)


def _members(graph: Element, outermost: str | None) -> list[Element]:
    """Return the nodes and edges of `graph`, each followed by those of the graphs inside it."""
    members, direction = [], graph.get("edgedefault", outermost)
    for member in (x for x in graph if x.tag in (NODE, EDGE, f"{NAMESPACE}hyperedge")):
        members.append(member)
        member.attrib.pop("yfiles.foldertype", None)  # or networkx would look for the inner graph
        if member.tag == EDGE and direction != outermost:
            member.attrib.setdefault("directed", str(direction == "directed").lower())
        for inner in member.findall(GRAPH):
            member.remove(inner)
            members += _members(inner, outermost)
    return members
