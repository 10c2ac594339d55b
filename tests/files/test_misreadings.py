"""Files that could pass for something else are read right, or the reader says what is wrong."""

import json

import igraph
import networkx as nx
import pytest
import rustworkx

import ksub


def edges(graph):
    rows = zip(graph.edges.tolist(), graph.weights.tolist(), strict=True)
    return sorted((*sorted(graph.names[end] for end in ends), weight) for ends, weight in rows)


WEIGHTS = [9e-05, 2e15, 1.5e-07, 1e-300, 1e22, 3.0]
NAMES = ["1e5", "a 2e-3", "key", "#1e2", "e", "x1e5", "z"]


@pytest.mark.parametrize("suffix", ["gml", "graphml", "net"])
def test_what_igraph_writes_comes_back(tmp_path, suffix):
    rows = [(*NAMES[j : j + 2], weight) for j, weight in enumerate(WEIGHTS)]
    igraph.Graph.TupleList(rows, weights=True).write(str(path := tmp_path / f"g.{suffix}"))
    assert edges(ksub.read_graph(path)) == sorted((*sorted(x[:2]), x[2]) for x in rows)


@pytest.mark.parametrize("weight", ["4E6", "+4e+06", "4e6", "4.e6", "0.4e7", "40.0e05"])
def test_gml_numbers_in_every_spelling(read, weight):
    links = f'edge [ source 0 target 1 key "k" weight {weight}] # 1e3\n' * 2
    graph = read(f"graph [ node [ id 0 ] node [ id 1 ]\n{links}]", repeats="sum")
    assert edges(graph) == [("0", "1", 8e6)]


def graphml(body, keys="", space=' xmlns="http://graphml.graphdrawing.org/xmlns"'):
    return f'<graphml{space}>{keys}<graph edgedefault="undirected">{body}</graph></graphml>'


def edge(u, v, inside="", more=""):
    return f'<edge source="{u}" target="{v}" {more}>{inside}</edge>'


def weight_key(domain="", default=""):
    return f'<key id="w" {domain} attr.name="weight" attr.type="double">{default}</key>'


def weighs(weight):
    return f'<data key="w">{weight}</data>'


@pytest.mark.parametrize("kind", ["", 'yfiles.foldertype="group"', 'yfiles.foldertype="folder"'])
@pytest.mark.parametrize("options", [{}, {"space": ""}])
def test_graphml_keeps_nested_graphs(read, kind, options):
    innermost = f'<graph><node id="z"/>{edge("z", "a", weighs(3))}</graph>'
    inner = f'<graph><node id="x"/><node id="y">{innermost}</node>{edge("x", "y")}</graph>'
    in_an_edge = f'<graph><node id="p"/>{edge("p", "x", weighs(5))}</graph>'
    body = f'<node id="a"/><node id="n" {kind}>{inner}</node>{edge("a", "n", in_an_edge)}'
    graph = read(graphml(body, weight_key('for="edge"'), **options))
    assert graph.names == list("anxyzp")
    assert edges(graph) == [("a", "n", 1), ("a", "z", 3), ("p", "x", 5), ("x", "y", 1)]


def test_graphml_refuses_arcs_inside_an_undirected_graph(read):
    inner = f'<graph edgedefault="directed">{edge("x", "y")}</graph>'
    with pytest.raises(ValueError, match="directed and undirected parts"):
        read(graphml(f'<node id="n">{inner}</node>'))


def test_two_graphs_in_graphml_are_refused(read):
    with pytest.raises(ValueError, match="holds 2 graphs"):
        read(graphml(f"{edge('a', 'b')}</graph><graph>{edge('x', 'y')}"))


@pytest.mark.parametrize(
    ("domain", "meant"), [('for="all"', 7), ("", 7), ('for="edge"', 7), ('for="node"', 1)]
)
def test_graphml_defaults(read, domain, meant):
    content = graphml(edge("a", "b"), weight_key(domain, "<default>7</default>"))
    assert edges(read(content)) == [("a", "b", meant)]


@pytest.mark.parametrize(
    ("inside", "ids"),
    [('<data key="k">x</data>', ["", ""]), ("", ['id="1"', 'id="01"']), ("", ["", 'id="0"'])],
)
def test_graphml_keeps_parallel_edges(read, inside, ids):
    keys = weight_key() + '<key id="k" for="edge" attr.name="key" attr.type="string"/>'
    body = "".join(edge("a", "b", inside + weighs(2 + j), x) for j, x in enumerate(ids))
    assert edges(read(graphml(body, keys), repeats="sum")) == [("a", "b", 5)]
    with pytest.raises(ValueError, match="repeats='sum'"):
        read(graphml(body, keys))


def test_the_json_of_rustworkx(read):
    graph = rustworkx.PyGraph()
    graph.extend_from_weighted_edge_list([(0, 1, 2.5), (1, 2, 4e-7)])
    content = rustworkx.node_link_json(graph, edge_attrs=lambda w: {"weight": str(w)})
    assert edges(read(content)) == [("0", "1", 2.5), ("1", "2", 4e-7)]


def test_the_links_of_json_all_go_by_id_or_all_by_position(read):
    links = [{"source": 0, "target": 1}, {"source": 1, "target": 2}]
    content = json.dumps({"nodes": [{"id": j} for j in (1, 2, 3)], "links": links})
    assert edges(read(content)) == [("1", "2", 1), ("2", "3", 1)]


def test_attributes_in_a_group_are_found_unless_the_top_has_a_weight(read):
    def weights(link, **options):
        data = {
            "nodes": [{"id": "a"}, {"id": "b"}],
            "links": [{"source": "a", "target": "b"} | link],
        }
        return read(json.dumps(data), **options).weights.tolist()

    assert (
        weights({"attributes": {"weight": 3}}) == weights({"data": {"props": {"value": 3}}}) == [3]
    )
    assert weights({"weight": 2, "data": {"count": 3}}) == [2]
    assert weights({"year": 2020, "link_id": 7}) == [1]
    assert weights({"value": 2, "data": {"km": 3}}, weight="km") == [3]
    assert weights({"data": {"weight": 3}}, weight=False) == [1]
    assert weights({"style": {"weight": 1}, "data": {"weight": 5}}) == [5]
    assert weights({"font": {"size": 12, "weight": "bold"}}) == [1]
    assert weights({"info": {"weight": 4}}, weight="info.weight") == [4]
    for link in {"info": {"weight": 4}}, {"data": {"km": 3}}, {"value": 2, "count": 3}:
        with pytest.raises(ValueError, match="name it with weight="):
            weights(link)
    link = "edge [ source 0 target 1 graphics [ w 9 ] data [ weight 2 ] ]"
    assert read(f"graph [ node [ id 0 ] node [ id 1 ] {link} ]").weights.tolist() == [2]


@pytest.mark.parametrize("names", ["name", None])
@pytest.mark.parametrize("weights", ["weight", None])
@pytest.mark.parametrize("name", ["g.lgl", "g.txt"])
def test_lgl_is_named(tmp_path, names, weights, name):
    rows = [("a", "b", 2), ("b", "c", 0.5), ("a", "c", 1), ("c", "d", 3)]
    igraph.Graph.TupleList(rows, weights=True).write_lgl(str(tmp_path / name), names, weights)
    with pytest.raises(ValueError, match="LGL"):
        ksub.read_graph(tmp_path / name)


@pytest.mark.parametrize(
    "graph", [nx.path_graph(4), nx.karate_club_graph(), nx.DiGraph({"z": [], "a": ["z", "b"]})]
)
@pytest.mark.parametrize("delimiter", " \t,")
@pytest.mark.parametrize("name", ["g.adjlist", "g.txt"])
def test_a_multiline_adjacency_list_is_named(tmp_path, graph, delimiter, name):
    nx.write_multiline_adjlist(graph, tmp_path / name, delimiter)
    with pytest.raises(ValueError, match="multiline adjacency list.*networkx"):
        ksub.read_graph(tmp_path / name)


def test_attributes_are_no_neighbours(read):
    with pytest.raises(ValueError, match="format='edgelist'"):
        read("a b {'weight': 2}\n", "g.adjlist")


@pytest.mark.parametrize(
    ("name", "content", "m"),
    [
        ("g.txt", "# edges\n1 2\n2 3\n3 1\n", 3),
        ("g.txt", "# 1\n1 2\n1 3\n# 2\n2 3\n", 3),
        ("g.txt", "# monday\n1 2\n1 3\n# tuesday\n2 3\n", 3),
        ("g.txt", "# 1\n2,3\n2,4\n# 2\n1,3\n", 3),
        ("g.csv", "source,target,weight,type\na,b,1\nb,c,2,{}\n", 2),
        ("g.lgl", "a b\nb c\n", 2),
        ("g.adjlist", "0 1\n1\n", 1),
        ("g.adjlist", "0 1\n1 2\n2 0\n", 3),
    ],
)
def test_lists_that_only_resemble_those_are_read(read, name, content, m):
    assert read(content, name).m == m


@pytest.mark.parametrize("weights", [[1, 2, 3, 4, 5, 6], [0.5] * 6])
@pytest.mark.parametrize("graph", [igraph.Graph.Star(7), igraph.Graph.Full_Bipartite(2, 3)])
@pytest.mark.parametrize("names", ["name", None])
def test_lgl_is_named_also_if_no_neighbour_has_a_block(tmp_path, weights, graph, names):
    graph.es["weight"], graph.vs["name"] = weights, list("abcdefg")[: graph.vcount()]
    graph.write_lgl(str(tmp_path / "g.txt"), names)
    with pytest.raises(ValueError, match="LGL"):
        ksub.read_graph(tmp_path / "g.txt")
