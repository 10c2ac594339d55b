"""`read_graph` on lists of edges."""

import gzip
import re

import networkx as nx
import numpy as np
import pytest
from scipy import io, sparse

import ksub
from ksub.files import text

EDGES = {("007", "NA", 1.5), ("NA", "São Paulo", 2.0), ("São Paulo", "7", 0.25)}
CSV = "source,target,weight\n007,NA,1.5\nNA,São Paulo,2\nSão Paulo,7,0.25\n"


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "graph.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return ksub.read_graph(path, **options)

    return read


def edges_of(graph):
    pairs = zip(graph.edges, graph.weights, strict=True)
    return {(graph.names[u], graph.names[v], w) for (u, v), w in pairs}


@pytest.mark.parametrize(
    "content",
    [
        *(CSV.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")),
        gzip.compress(CSV.encode("utf-16"), mtime=0),
        CSV.replace("\n", "\r\n"),
        CSV.replace("\n", "\r"),
        CSV.replace(",", ";").replace(".", ","),
        CSV.replace(",", "\t"),
        CSV.replace(",", " , ").replace("\n", " ,\n\n,,,\n"),
        CSV.split("\n", 1)[1],
        CSV.split("\n", 1)[1].replace(",", ";").replace(".", ","),
        "Friends, as of May\n\n" + CSV.upper().split("\n")[0] + CSV[20:],
        "sep=,\n# made by hand\n" + CSV + "# the end",
        'Weight,To,From\n"1,5", "NA" ,"007"\n2,São Paulo,NA\n"0,25",7,São Paulo',
        CSV.replace("source,target", "person,friend"),
        '007 NA 1.5\nNA\t"São Paulo"  2\n"São Paulo" 7 .25',
        "007 NA {'weight': 1.5}\nNA \"São Paulo\" {'c': 'x', 'weight': np.float64(2.0)}\n"
        "\"São Paulo\" 7 {'weight': 2.5e-1}",
    ],
)
def test_every_spelling_gives_the_same_graph(read, content):
    graph = read(content)
    assert graph.names == ["007", "NA", "São Paulo", "7"] and edges_of(graph) == EDGES


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        (
            "# Nodes: 3\n# FromNodeId\tToNodeId\n0\t1\n1\t0\n1\t2\n2\t1",
            {("0", "1", 1), ("1", "2", 1)},
        ),
        ("a,b\nb,c", {("a", "b", 1), ("b", "c", 1)}),
        ("u v\nv w", {("u", "v", 1), ("v", "w", 1)}),
        ("u,v\n1,2", {("1", "2", 1)}),
        ("u v 3\nx y 1", {("u", "v", 3), ("x", "y", 1)}),
        ("1 2 0,5\n2 3 1,5", {("1", "2", 0.5), ("2", "3", 1.5)}),
        ("3 2\n1 2\n2 3 ", {("3", "2", 1), ("1", "2", 1)}),  # as sizes, it would be the same
        ("source,target\n#python,#java", {("#python", "#java", 1)}),
        ('a;b;"1.234,5"', {("a", "b", 1234.5)}),
        ("a b {}\nb c {'weight': 2}", {("a", "b", 1), ("b", "c", 2)}),
    ],
)
def test_lists_that_could_be_taken_for_something_else(read, content, edges):
    assert edges_of(read(content)) == edges


def test_gset_keeps_isolated_nodes_and_drops_its_first_line(read):
    graph = read("5 2 \n1 2 1\n4 2 3\n")
    assert graph.names == list("12345") and edges_of(graph) == {("1", "2", 1), ("4", "2", 3)}


@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
@pytest.mark.parametrize("form", [np.array, sparse.coo_array])
@pytest.mark.parametrize("directed", [False, True])
def test_matrix_market_as_scipy_writes_it(tmp_path, symmetry, form, directed):
    matrix = np.array([[4, 1.5, 0, 0], [1.5, 0, 2, 0], [0, 2, 0, 0], [0, 0, 0, 0]])
    io.mmwrite(tmp_path / "m.mtx", form(matrix), symmetry=symmetry)
    graph = ksub.read_graph(tmp_path / "m.mtx", directed)
    assert np.array_equal(graph.adjacency().toarray(), matrix) and graph.m == (5 if directed else 3)


def test_a_networkx_list_comes_back_whole(tmp_path):
    graph = nx.les_miserables_graph()
    nx.write_edgelist(graph, tmp_path / "g.gz")
    assert nx.utils.graphs_equal(ksub.read_graph(tmp_path / "g.gz").to_networkx(), graph)


def test_opposite_arcs_stay_apart_when_directed_and_a_cut_adds_them(read):
    graph = read("a b 1\nb a 2\na a 9", directed=True)
    assert graph.m == 3 and ksub.Cut(graph, 2)([1, 2]) == 3


def test_an_unused_column_is_reported(read):
    with pytest.warns(UserWarning, match="line 1: ignoring the column.*'minutes'"):
        assert edges_of(read("source,minutes,target\na,5,b")) == {("a", "b", 1)}


@pytest.mark.parametrize("other", ["Sa\u0303o Paulo", "São\xa0Paulo", "SÃO PAULO"])
def test_names_that_look_alike_are_reported(read, other):
    with pytest.warns(UserWarning, match="line 2: .* looks like .* on line 1"):
        assert read(f"São Paulo,a\n{other},A").n == 4


BANNER = "%%MatrixMarket matrix coordinate real general\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a b 1\n\nb a 2", "line 3: the edge 'b' - 'a' has weight 2 here and 1"),
        ("a b 1\nb a 2", "directed=True"),
        ("a b\nb c\na b", "line 3: the edge 'a' - 'b' repeats line 1"),
        ("a b 1\nb c -1", "line 2: the weight -1 is negative"),
        ("a b 1\nb c nan", "line 2: the weight 'nan' is not a number"),
        ("a b 1e999", "line 1: the weight 1e999 is too large"),
        ("a b 1\nb c", "line 2: the weight is missing"),
        ("source,target,weight\na,b,", "line 2: the weight is missing"),
        ("source,target\na,b,3", "line 2: 3 fields, but the header has 2"),
        ("source,target\n,b", "line 2: a node's name is missing"),
        ("target,weight\na,1", "line 1: this header lacks a column"),
        ("a b 1 1999", "line 1: 4 field(s)"),
        ("a,b\nc\nd,e", "line 2: 1 field(s)"),
        ('a,"b\nc,d\ne,f', "line 1: the quotes"),
        ("a;b;1.234", "line 1: the weight 1.234 is ambiguous"),
        ("a;b;1,5\nb;c;2.5", "line 2: the weight '2.5' is not a number; other lines use ','"),
        ("left,right\n1,2\n2,3", "line 1: 'left,right' stands above numbered nodes"),
        ("a b\n#c d", "line 2: '#c' could be a name or a comment"),
        ("a b {'weight': __import__('os').getpid()}", 'line 1: the weight "__import__'),
        ("a b {'weight': 2**3}", "is not a number"),
        ("3 2\n1 2 1", "line 1: this line announces 3 nodes and 2 edges, but 1"),
        ("3 1\n1 4 1", "line 2: the node '4' is not among"),
        ("99999999999 1\n1 2 1", "line 1: 99999999999 nodes is past the limit of 10,000,000"),
        (BANNER + "4000000000 4000000000 1\n1 1 1", "line 2: 4000000000 nodes is past the limit"),
        (BANNER + "2 3 1\n1 1 1", "2 by 3"),
        (BANNER + "2 2 1\n1 2", "line 3: 2 field(s)"),
        (BANNER.replace("real", "complex"), "line 1: a graph needs"),
        ("", "empty"),
        ("# nothing", "no edges"),
        ("é a\n".encode() + "é b".encode("cp1252"), "line 2: UTF-8 is mixed"),
        (gzip.compress(b"a b\n" * 99, mtime=0)[:-9], "damaged"),
        (bytes(range(256)), "not text"),
    ],
)
def test_the_message_gives_the_file_the_line_and_the_cause(read, content, message):
    with pytest.raises(ValueError, match=r"graph\.txt.*" + re.escape(message)):
        read(content)


def test_unpacking_stops_at_the_limit(read, monkeypatch):
    monkeypatch.setattr(text, "MAX_BYTES", 100)
    with pytest.raises(ValueError, match="limit of 100 bytes"):
        read(gzip.compress(b"a b\n" * 1000))


def test_a_missing_file_is_an_os_error(tmp_path):
    with pytest.raises(OSError, match="nowhere"):
        ksub.read_graph(tmp_path / "nowhere")
