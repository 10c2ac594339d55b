"""Any graph, in any format, reads back the same."""

import bz2
import gzip
import io
import json
import lzma
import tarfile
import zipfile

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.io import mmwrite

from ksub.files import containers
from tests.files.samples import spelled


def random_graph(rng):
    n = int(rng.integers(5, 14))
    graph = nx.gnm_random_graph(n, int(rng.integers(n + 2, 2 * n + 1)), seed=int(rng.integers(999)))
    for *_, data in graph.edges(data=True):
        data["weight"] = int(rng.integers(1, 9))
    return nx.relabel_nodes(graph, {v: str(v + 1) for v in graph})


def rows(graph, form="{} {} {}\n", shift=0):
    edges = graph.edges(data="weight")
    return "".join(form.format(int(u) + shift, int(v) + shift, w) for u, v, w in edges)


def sizes(graph):
    return f"{len(graph)} {graph.number_of_edges()}"


def metis(graph):
    lines = (" ".join(f"{v} {data['weight']}" for v, data in graph[u].items()) for u in graph)
    return f"% a remark\n{sizes(graph)} 001\n" + "\n".join(lines) + "\n"


def written(write):
    write(raw := io.BytesIO())
    return raw.getvalue()


def zipped(**members):
    with zipfile.ZipFile(raw := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return raw.getvalue()


def tarred(content):
    with tarfile.open(fileobj=(raw := io.BytesIO()), mode="w:bz2") as archive:
        (member := tarfile.TarInfo("g/out.g")).size = len(content)
        archive.addfile(member, io.BytesIO(content.encode()))
    return raw.getvalue()


def csv(graph):
    return nx.to_pandas_edgelist(graph).to_csv(index=False)


WITH_ALL_NODES = {
    "gset": lambda g: f"{sizes(g)}\n{rows(g)}",
    "gset, both ways": lambda g: f"{sizes(g)}\n{rows(g.to_directed())}",
    "n n m": lambda g: f"{len(g)} {sizes(g)}\n{rows(g)}",
    "mtx": lambda g: written(lambda raw: mmwrite(raw, nx.to_scipy_sparse_array(g))),
    "dimacs": lambda g: f"c a graph\np edge {sizes(g)}\n" + rows(g, "e {} {} {}\n"),
    "metis": metis,
    "pajek": lambda g: "\n".join(nx.generate_pajek(g)),
    "gml": lambda g: "\n".join(nx.generate_gml(g)),
    "graphml": lambda g: written(lambda raw: nx.write_graphml(g, raw)),
    "gexf": lambda g: written(lambda raw: nx.write_gexf(g, raw)),
    "json": lambda g: json.dumps(nx.node_link_data(g)),
    "graphml in UTF-16": lambda g: written(lambda raw: nx.write_graphml(g, raw, "utf-16")),
    "matrix": lambda g: nx.to_pandas_adjacency(g).to_csv(),
    "matrix, as R writes it": lambda g: nx.to_pandas_adjacency(g).to_csv(
        sep=" ", index_label=False
    ),
    "matrix under a title": lambda g: "Ties in 2020\n\n" + nx.to_pandas_adjacency(g).to_csv(),
    "matrix under its size": lambda g: f"{len(g)}\n" + nx.to_pandas_adjacency(g).to_csv(sep=";"),
    "matrix, no row names": lambda g: nx.to_pandas_adjacency(g).to_csv(index=False),
    "matrix workbook": lambda g: written(nx.to_pandas_adjacency(g).to_excel),
}
LISTS = {
    "plain": rows,
    "networkx": lambda g: "\n".join(nx.generate_edgelist(g)),
    "pandas": lambda g: pd.DataFrame(g.edges(data="weight")).to_csv(),
    "R": lambda g: (
        '"V1" "V2" "V3"\n' + "".join(f'"{j}" {r}\n' for j, r in enumerate(rows(g).splitlines(), 1))
    ),
    "konect": lambda g: tarred("% sym posweighted\n" + rows(g, "{} {} {} 1301234567\n")),
    "workbook": lambda g: written(nx.to_pandas_edgelist(g).to_excel),
    "zip": lambda g: zipped(edges=csv(g), README="about"),
    "bz2": lambda g: bz2.compress(csv(g).encode()),
    "xz": lambda g: lzma.compress(csv(g).encode()),
}
WRITERS = WITH_ALL_NODES | LISTS


@pytest.mark.parametrize("form", WRITERS)
def test_any_graph_reads_back_the_same(read, form):
    rng = np.random.default_rng(0)
    for _ in range(6 if "workbook" in form else 40):
        graph = random_graph(rng)
        found = read(WRITERS[form](graph)).to_networkx()
        if form in LISTS:
            graph.remove_nodes_from(list(nx.isolates(graph)))
        assert nx.utils.graphs_equal(found, graph)


@pytest.mark.parametrize("form", WRITERS)
def test_a_damaged_file_is_read_or_refused_with_a_value_error(read, form):
    rng, refused = np.random.default_rng(1), 0
    whole = WRITERS[form](random_graph(rng))
    whole = whole.encode() if isinstance(whole, str) else whole
    for _ in range(120):
        a = int(rng.integers(len(whole)))
        b, patch = (
            a + rng.choice([0, 1, 9, len(whole)]),
            [b"", b"\n", b'"', b"-", b" 0 ", b"\xff", b"*", b","],
        )
        try:
            read(whole[:a] + patch[rng.integers(len(patch))] + whole[b:])
        except ValueError as error:
            assert "g.txt" in str(error)
            refused += 1
    assert refused > 10


def counts(graph):
    return graph.n, graph.m, graph.weights.sum()


MATRIX = "%MatrixMarket matrix coordinate pattern symmetric\n"


@pytest.mark.parametrize(
    ("content", "options", "wanted"),
    [
        ("4 5\n0 1\n1 2\n2 3\n3 0\n0 2", {}, (4, 5, 5)),
        ("4 3\n0 1 0.5\n1 2 0.25\n2 3 1\n", {}, (4, 3, 1.75)),
        ("5\n0 1\n1 2\n2 3", {}, (5, 3, 3)),
        ("6 4\n0 1\n1 2\n2 3\n3 5\n", {}, (6, 4, 4)),
        ('"","V1","V2","V3"\n"1",0,1,1\n"2",1,0,0\n"3",1,0,0', {}, (3, 2, 2)),
        ("0.0 1.0\n1.0 2.0\n2.0 0.0", {}, (3, 3, 3)),
        ("person,x,y\nann,1,0\nbo,2,1", {"format": "matrix"}, (4, 3, 4)),
        ("a,b,c\nb,c\nc\nd", {"format": "adjlist"}, (4, 3, 3)),
        ("3 1\n1 2\n2 3", {}, (3, 3, 3)),
        ("0 3\n1 3\n3 2", {}, (4, 3, 3)),
        ("0.0,1.5\n1.5,0.0", {}, (2, 1, 1.5)),
        ("a,b\n0,1\n1,0", {}, (2, 1, 1)),
        ("p max 3 2\nn 1 s\nn 3 t\na 1 2 5\na 2 3 1", {}, (3, 2, 6)),
        ("A pp B C\nB pd C\nD", {"name": "g.sif"}, (4, 3, 3)),
        ("a b c\nb c\nd", {"name": "g.adjlist"}, (4, 3, 3)),
        ("3 2\nann bo\nbo cy", {}, (3, 2, 2)),
        ("5 5 3\n2 1\n3 2\n5 3\n", {}, (5, 3, 3)),
        ("1 2 3\n2 5 6\n3 7 8", {}, (5, 3, 17)),  # no matrix, though 2 and 3 could be names
        ("1 2\n2 3\n3 4", {}, (4, 3, 3)),  # two edges follow, but not on one node
        ("7 3\n1 2\n2 3\n5 7\n", {"format": "edgelist"}, (5, 4, 4)),
        ("7 3\n1 2\n2 3\n5 7\n", {"format": "gset"}, (7, 3, 3)),
        (MATRIX + "4 4 3\n2 1\n3 2\n4 3\n", {}, (4, 3, 3)),
        (
            "%%MatrixMarket matrix coordinate unsigned-integer symmetric\n3 3 1\n2 1 2",
            {},
            (3, 1, 2),
        ),
        (MATRIX + "2 3 2\n1 1\n2 3\n", {"format": "bipartite"}, (4, 2, 2)),
        ("% bip unweighted\n% 3 2 2\n1 1\n1 2\n2 1\n", {}, (4, 3, 3)),
        (",x,y,z\nann,1,0,2\nbo,0,1,0", {}, (5, 3, 4)),
        ("% sym\n1 2\n2 3", {"directed": True}, (3, 4, 4)),
        ("% asym\n1 2\n2 1", {"directed": False}, (2, 1, 1)),
        ("Source,Target,Type\na,b,Undirected", {"directed": True}, (2, 2, 2)),
        ("0,1,2\na,b,2.0\nb,c,3.0\n", {}, (3, 2, 5)),
        ("0,1,2\n5,6,2.0\n6,7,3.5\n", {}, (3, 2, 5.5)),
        ("0,1\n1,2\n2,3\n", {}, (4, 3, 3)),
        ('"V1","V2"\n"a","b"\n"b","c"\n', {}, (3, 2, 2)),
        ("V1,V2\nV2,V3\nV3,V1\n", {}, (3, 3, 3)),
        ("left,right\n1,2\n2,3", {"format": "table"}, (3, 2, 2)),
        ("a b\nb c\na b\n", {"repeats": "sum"}, (3, 2, 3)),
        ("a b\nb a\nb c", {"repeats": "sum"}, (3, 2, 3)),
        ("a b\nb a\na b\nb a", {"repeats": "sum"}, (2, 1, 2)),
        ("a b 4\nb a 1\na b 2", {"repeats": "first"}, (2, 1, 4)),
        ("a b 4\nb a 1\na b 2", {"repeats": "sum", "directed": True}, (2, 2, 7)),
        ("origin,destination,km,flights\nA,B,900,2\nB,C,400,5\n", {"weight": "flights"}, (3, 2, 7)),
        ("who,whom,calls\n1,2,4\n2,3,5", {"weight": "calls"}, (3, 2, 9)),
        ("a b 1 7\nb c 1 8", {"weight": 3}, (3, 2, 15)),
        ("a b -1\nb c 1", {"weight": False}, (3, 2, 2)),
        ("1 2 1301234567", {"weight": 2}, (2, 1, 1301234567)),
        ("a b {'km': 2}", {"weight": "km"}, (2, 1, 2)),
        ("4 3\n2 3\n1 3\n1 2\n\n", {}, (4, 3, 3)),
        ("p sp 3 2\na 1 2 5\na 2 3 1", {"directed": True}, (3, 2, 6)),
        ("*Vertices 3\n*Arcs\n1 2 2\n*Edges\n2 3 3 c Red", {"directed": True}, (3, 3, 8)),
        ("*vertices 3\n*edgeslist\n1 2 3", {}, (3, 2, 2)),
        ("a b c\nb c\nd", {"format": "adjlist"}, (4, 3, 3)),
        ("0 1 0 0\n1 0 2 0\n0 2 0 0\n0 0 0 0", {}, (4, 2, 3)),
        (
            'Creator "x"\ngraph\n[ node [id 0] node [id 1] edge [ source 0 target 1 value 4 ] ]',
            {},
            (2, 1, 4),
        ),
    ],
)
def test_what_is_plain_is_read_without_a_word(read, content, options, wanted):
    assert counts(read(content, **options)) == wanted


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("id,label,size\n1,oak,3\n2,elm,5\n", {}, "ends="),
        ("a b\nb c\na b\n", {}, "repeats="),
        (",a,b,c\na,0,1,2\nb,1,0,n/a\nc,2,1,0", {}, "line 3: the weight 'n/a'"),
        (",a,b,c,d\na,0,1,2,1\nb,1,0,1,1\nc,2,1,0,1\nD,1,1,1,0", {}, "'D' is on one side"),
        (",OAK,ELM\noak,0,1\nelm,1,0", {}, "'ELM' is on one side"),
        ("to,a,b,c\na,0,1,2\nb,1,0,1\nc,2,1,0,7", {}, "line 4: 4 entries"),
        ("source,target,km\na,b,1", {"weight": "kn"}, "'km'.*'kn'"),
        ("a b 1", {"weight": "wieght"}, "wieght"),
        ("\n".join(nx.generate_gml(nx.path_graph(2))), {"weight": "wieght"}, "wieght"),
        ("a b", {"format": "dot"}, "unknown format"),
        ("a b", {"encoding": "klingon"}, "klingon"),
        ("a b", {"repeats": "max"}, "unknown repeats"),
        ("p edge 3 3\ne 1 2", {}, "3 edges, but 1"),
        ("p edge 99999999999 1\ne 1 2", {}, "past the limit"),
        ("*Vertices 99999999999", {}, "past the limit"),
        ("3 2\n2\n1 3\n\n", {"format": "metis"}, "two ends"),
        ("<!DOCTYPE html><html>", {}, "web page"),
        ('{"nodes": []}', {}, "JSON"),
        ('{"nodes": [{"name": "a"}, {"name": "a"}], "links": []}', {}, "the same id"),
        ("digraph {a->b}", {}, "Graphviz.*networkx graph"),
        ("*Vertices 1\n*Network b\n*Vertices 1", {}, "line 3: a second network"),
        ("a b", {"sheet": "one"}, "no workbook"),
        ("p edge 2 1\ne 1 2", {"ends": (0, 1)}, "leave out ends="),
        ("p edge 2 1\ne 1 2", {"weight": "km"}, "leave out weight="),
        ("from,to\na,b", {"ends": ("from", "too")}, "ends is .*'too'"),
        ("from,to\na,b", {"ends": ("from", "from")}, "ends is"),
        ("1 oak\n2 elm\n#\n1 2", {}, "TGF"),
        ("e 1 2\ne 2 3\ne 3 4\n", {}, "DIMACS without"),
        ('<!DOCTYPE g [<!ENTITY a "b">]><graphml/>', {}, "entities"),
        (zipped(a="1 2", b="2 3"), {}, "2 data files"),
    ],
)
def test_a_refusal_names_its_cause(read, content, options, message):
    with pytest.raises(ValueError, match=message):
        read(content, **options)


def test_two_kinds_of_node_below_a_header(read):
    assert counts(read("user,item\n1,1\n1,2\n2,1", format="bipartite")) == (4, 3, 3)


def test_sizes_in_the_other_order_are_doubted(read):
    ring = "".join(f"{1 + j} {1 + (j + step) % 20}\n" for j in range(20) for step in (1, 2))
    with pytest.raises(ValueError, match="could be the numbers of nodes and edges"):
        read(f"40 20\n{ring}")


def test_xml_may_name_its_own_encoding(read):
    content = written(lambda raw: nx.write_graphml(nx.Graph([("é", "ü")]), raw, "iso-8859-1"))
    assert read(content).names == ["é", "ü"]


def test_a_two_mode_pajek_matrix(read):
    content = '*Vertices 5 2\n1 "a"\n2 "b"\n3 "x"\n4 "y"\n5 "z"\n*Matrix\n1 0 1\n0 2 1\n'
    assert spelled(read(content)) == "a-x:1 a-z:1 b-y:2 b-z:1"


@pytest.mark.parametrize("section", ["*Partition kinds", "*Vector sizes", "% note\n*cluster c"])
def test_a_pajek_project_may_open_with_something_else(read, section):
    network = '*Network n\n*Vertices 3\n1 "a"\n2 "b"\n3 "c"\n*Edges\n1 2\n2 3 4\n'
    opening = f"{section}\n*Vertices 3\n1\n1\n2\n\n"
    assert spelled(read(opening + network + opening)) == "a-b:1 b-c:4"
    with pytest.raises(ValueError, match="Pajek needs a network"):
        read(opening)


@pytest.mark.parametrize(
    "pack", [gzip.compress, bz2.compress, lzma.compress, lambda b: zipped(g=b)]
)
def test_every_container_stops_at_the_limit(read, monkeypatch, pack):
    monkeypatch.setattr(containers, "MAX_BYTES", 1000)
    with pytest.raises(ValueError, match="limit of 1,000 bytes"):
        read(pack(b"a b\n" * 1000))
