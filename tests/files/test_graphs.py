"""`read_graph` on lists of edges."""

import gzip
import io
import re
import zipfile

import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from scipy.io import mmwrite

import ksub
from ksub.files import containers, listing
from tests.files.samples import spelled, workbook

EDGES = {("007", "NA", 1.5), ("NA", "São Paulo", 2.0), ("São Paulo", "7", 0.25)}
CSV = "source,target,weight\n007,NA,1.5\nNA,São Paulo,2\nSão Paulo,7,0.25\n"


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
        ("a b\nb c", {("a", "b", 1), ("b", "c", 1)}),
        ("a,b\nb,c\nc,a", {("a", "b", 1), ("b", "c", 1), ("c", "a", 1)}),
        ("u,v\n1,2", {("1", "2", 1)}),
        ("u v 3\nx y 1", {("u", "v", 3), ("x", "y", 1)}),
        ("1 2 0,5\n2 3 1,5", {("1", "2", 0.5), ("2", "3", 1.5)}),
        ("3 2\n1 2\n2 3 ", {("2", "3", 1), ("1", "2", 1)}),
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
    mmwrite(tmp_path / "m.mtx", form(matrix), symmetry=symmetry)
    graph = ksub.read_graph(tmp_path / "m.mtx", directed)
    assert np.array_equal(graph.adjacency().toarray(), matrix) and graph.m == (5 if directed else 3)


def test_a_networkx_list_comes_back_whole(tmp_path):
    graph = nx.les_miserables_graph()
    nx.write_edgelist(graph, tmp_path / "g.gz")
    assert nx.utils.graphs_equal(ksub.read_graph(tmp_path / "g.gz").to_networkx(), graph)


def test_opposite_arcs_stay_apart_when_directed_and_a_cut_adds_them(read):
    graph = read("a b 1\nb a 2\na a 9", directed=True)
    assert graph.m == 3 and ksub.Cut(graph, 2)([1, 2]) == 3


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("source,note,target,weight,minutes\na,old,b,2,5", {}),
        ("id,year,from,to,count\n7,2020,a,b,2", {}),
        (",person,friend,weight\n0,a,b,2", {}),
        ("Unnamed: 0,weight,person,friend\n0,2,a,b", {}),
        (
            "Ties of 2024\n\nPerson;Job;Friend;Calls\na;cook;b;2",
            {"ends": ["person", "friend"], "weight": "calls"},
        ),
        ("from to weight\n1 a b 2", {}),
        ("from,to,weight,value\na,b,2,high", {}),
        (workbook(one="\n,,a,b,2"), {}),
        (workbook(one="\n,,a,b\n,a,0,2\n,b,2,0"), {}),
        ("# a comment \r\n" * 50 + "a b 2", {}),
        ("Ties\nperson,friend,km\na,b,2", {"weight": "km"}),
        ("person,friend,km,calls\na,b,9,2\nb,a,9,2", {"weight": "calls"}),
        ("target,source,weight\na,b,2", {"ends": ("target", "source")}),
        ("2023,2024,weight\na,b,2", {"ends": ("2023", "2024")}),
    ],
)
def test_the_columns_that_are_meant_are_found(read, content, options):
    assert spelled(read(content, **options)) == "a-b:2"


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("São Paulo", "SÃO PAULO"),
        ("a b", "a\xa0b"),
        ("a b", "a  b"),
        ("Ann", "ann"),
        ("2", "2.0"),
        ("100000", "1e+05"),
    ],
)
def test_two_spellings_of_a_name_are_refused(read, one, other):
    content = f"source,target\n{one},x\n{other},X"
    with pytest.raises(ValueError, match="line 3: .* looks like .* on line 2.*exact_names=True"):
        read(content)
    assert read(content, exact_names=True).names == [one, "x", other, "X"]


def test_an_accent_may_be_encoded_in_two_ways(read):
    assert read("source,target\nSão,x\nSa\u0303o ,X").names == ["São", "x", "X"]


@pytest.mark.parametrize(
    ("content", "is_directed"),
    [
        ("a b\nb c", False),
        ("a b\nb a\nb c", False),
        ("# Directed graph: votes\na b\nb c", True),
        ("# Directed graph\na b 1\nb a 2", True),
        ("# Directed graph (each pair is saved twice)\na b\nb a", False),
        ("# directed: false\na b\nb c", False),
        ("# Films directed by one person\na b\nb c", False),
        ("# A weighted, directed network\na b\nb c", True),
        ("% asym\n1 2\n2 1", True),
        ("follower,followed\na,b", True),
        ("Source,Target,Type\na,b,Directed", True),
        ("p sp 2 1\na 1 2", True),
        ("*Vertices 2\n*Arcs\n1 2", True),
        ("*Vertices 2\n*Edges\n1 2", False),
        (",a,b,c\na,0,1,0\nb,0,0,1\nc,1,0,0", True),
        (",a,b,c\na,0,1,1\nb,0,0,1\nc,0,0,0", False),
        *(
            ("\n".join(nx.generate_graphml(x([(1, 2), (2, 1)]))), x is nx.DiGraph)
            for x in (nx.Graph, nx.DiGraph)
        ),
        ("\n".join(nx.generate_gml(nx.DiGraph([(1, 2)]))), True),
        ("\n".join(nx.generate_gexf(nx.DiGraph([(1, 2)]))), True),
        ('{"nodes": [{}, {}], "links": [{"source": 0, "target": 1}]}', False),
        ('{"directed": true, "nodes": [{}, {}], "links": [{"source": 0, "target": 1}]}', True),
    ],
)
def test_the_direction_follows_the_file_unless_it_is_given(read, content, is_directed):
    assert read(content).directed is is_directed
    assert read(content, directed=True).directed
    assert not read(content, directed=False, repeats="first").directed


def test_a_comment_that_says_undirected_gives_both_arcs(read):
    assert spelled(read("# Unweighted, undirected\n7 8\n", directed=True)) == "7>8:1 8>7:1"


@pytest.mark.parametrize(
    "content",
    [
        "source,target,Weight 2,weight1\na,b,0.5,1\nb,c,0,0.25\nb,a,0.5,1",
        "a b {'weight1': 1, 'weight2': 0.5}\nb c {'weight1': 0.25, 'weight2': 0}",
    ],
)
def test_a_column_for_each_topic(read, content):
    assert read(content, topics=True).topics.tolist() == [[1, 0.25], [0.5, 0]]
    with pytest.raises(ValueError, match="weight="):
        read(content.replace("weight1", "weight3"), topics=True)


def test_of_several_sheets_the_only_one_that_may_hold_edges_is_read(read):
    others = {"Notes": "Made in May", "Nodes": "Id,Label\na,Ann", "costs": "name,cost\na,1"}
    assert spelled(read(workbook(**others, ties="from,to\na,b", empty=""))) == "a-b:1"
    with pytest.raises(ValueError, match=r"\['one'\]; name one with sheet="):
        read(workbook(one="from,to\na,b"), sheet="two")


def test_a_formula_counts_by_its_stored_value(read):
    content = workbook(one="from,to,weight\na,b,1\nb,c,=1+1")
    with pytest.raises(ValueError, match="cell C3: this formula has no stored value"):
        read(content)
    with (
        zipfile.ZipFile(saved := io.BytesIO(), "w") as copy,
        zipfile.ZipFile(io.BytesIO(content)) as book,
    ):
        for name in book.namelist():
            copy.writestr(name, re.sub(rb"</f><v ?(/>|></v>)", b"</f><v>2</v>", book.read(name)))
    assert spelled(read(saved.getvalue())) == "a-b:1 b-c:2"


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("repeats", ["sum", "first"])
@pytest.mark.parametrize("seed", range(5))
def test_repeats_agree_with_a_dictionary(read, directed, repeats, seed):
    rows = np.random.default_rng(seed).integers(1, 7, (30, 3)).tolist()
    listed = {}
    for u, v, weight in rows:
        listed.setdefault((u, v) if directed else frozenset((u, v)), (u, v, []))[2].append(weight)
    content = "source,target,weight\n" + "".join(f"{u},{v},{w}\n" for u, v, w in rows)
    meant = {(str(u), str(v), sum(x) if repeats == "sum" else x[0]) for u, v, x in listed.values()}
    assert edges_of(read(content, directed=directed, repeats=repeats)) == meant


def test_repeats_are_found_among_keys_too_large_to_pack():
    rows, begins = listing._repeated(np.array([2**62, 0, 2**61, 2**62, 5, 0]))
    assert dict(zip(rows, rows[begins], strict=True)) == {0: 0, 3: 0, 1: 1, 5: 1}


BANNER = "%%MatrixMarket matrix coordinate real general\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            "a b 1\n\nb a 2",
            "line 3: the edge 'b' - 'a' has another weight than its opposite, line 1",
        ),
        ("a b 1\nb a 2", "directed=True"),
        ("a b\nb c\na b", "line 3: the edge 'a' - 'b' repeats line 1"),
        ("a b 1\nb c -1", "line 2: the weight -1 is negative"),
        ("a b 1\nb c nan", "line 2: the weight 'nan' is not a number"),
        ("a b 1e999", "line 1: the weight 1e999 is too large"),
        ("a b 1\nb c", "line 2: 2 field(s), unlike the other edges"),
        ("source,target,weight\na,b,", "line 2: the weight is missing"),
        ("source,target\na,b,3", "line 2: this row has more than 2 field(s)"),
        ("source,target\n,b", "line 2: the node is missing"),
        ("source,target\na,b\nsource,target", "line 3: the header is repeated"),
        ("a,b\nsource,target\nb,c", "line 1: this looks like an edge, but the header is on line 2"),
        ("source,target\n", "no edges"),
        ("source,target\na,b\nLee, Ann,,c", "line 3: this row has more than 2 field(s)"),
        ('source,target\n"a\nb",c', "line 2: the quotes"),
        ("a b {}\n#c d {}", "line 2: '#c d {}' could be an edge or a comment"),
        ("1 -> 2\n2 -> 3\n", "tuples or arrows"),
        ("(1, 2)\n(1, 3)\n(3, 2)", "tuples or arrows"),
        ("Source,Target,Type\na,b,Directed\nb,c,", "only some of the edges are directed"),
        (",A.B,C.D\nA B,0,1\nC D,1,0", "'A B' is on one side only"),
        ("name,cost\na,1", "a table of nodes"),
        ("a,b\nc\nd,e", "line 2: 1 field(s)"),
        ('a,"b\nc,d\ne,f', "line 1: the quotes"),
        ("a;b;1.234", "line 1: the weight 1.234 is ambiguous"),
        ("a;b;1,5\nb;c;2.5", "line 2: the weight '2.5' is not a number; other lines use ','"),
        ("a b\n#c d", "line 2: '#c d' could be an edge or a comment"),
        ("a b {'weight': __import__('os').getpid()}", 'line 1: the weight "__import__'),
        ("a b {'weight': 2**3}", "is not a number"),
        ("3 2\n1 2 1", "line 1: this line announces 2 edges, but 1"),
        ("3 1\n1 4 1", "line 2: the node '4' is not among"),
        ("99999999999 1\n1 2 1", "line 1: 99999999999 nodes is past the limit of 10,000,000"),
        (BANNER + "4000000000 4000000000 1\n1 1 1", "line 2: 4000000000 nodes is past the limit"),
        (BANNER + "2 3 1\n1 1 1", "2 by 3"),
        (BANNER + "2 2 1\n1 2", "line 3: the weight is missing"),
        (BANNER + "2 2 1\n1 2 1x", "line 3: the weight '1x' is not a number"),
        (BANNER.replace("real", "complex") + "1 1 0", "line 1: a graph needs"),
        ("", "empty"),
        ("# nothing", "no edges"),
        ("é a\n".encode() + "é b".encode("cp1252"), "this is not text in utf-8"),
        (gzip.compress(b"a b\n" * 99, mtime=0)[:-9], "cannot be unpacked"),
        (bytes(range(256)), "not text"),
    ],
)
def test_the_message_gives_the_file_the_line_and_the_cause(read, content, message):
    with pytest.raises(ValueError, match=r"g\.txt.*" + re.escape(message)):
        read(content)


def test_unpacking_stops_at_the_limit(read, monkeypatch):
    monkeypatch.setattr(containers, "MAX_BYTES", 100)
    with pytest.raises(ValueError, match="limit of 100 bytes"):
        read(gzip.compress(b"a b\n" * 1000))


def test_a_missing_file_is_an_os_error(tmp_path):
    with pytest.raises(OSError, match="nowhere"):
        ksub.read_graph(tmp_path / "nowhere")
