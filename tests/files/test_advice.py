"""What the readers say is right, and an option that they offer reads the file as it was meant."""

import ast
import json
import re
import shlex
import signal
import warnings

import networkx as nx
import numpy as np
import pytest

import ksub
from ksub.command import main
from ksub.files import text

OPTION = re.compile(r"\b(directed|weight|format|repeats)=('[^']*'|\w+)")
HEPT = "3 4\n1 2 .5 .25\n2 1 .25 .5\n1 2 .5 .25\n2 1 .25 .5\n2 3 .5 .25\n3 2 .25 .5\n"
HEPT += "1 3 .5 .5\n3 1 .5 .5\n"


@pytest.fixture
def attempt(tmp_path):
    def attempt(content, name="g.txt", **options):
        """Return the graph, or None if it is refused, and all that was said."""
        (tmp_path / name).write_text(content, "utf-8")
        with warnings.catch_warnings(record=True) as seen:
            warnings.simplefilter("always")
            try:
                graph = ksub.read_graph(tmp_path / name, **options)
            except ValueError as error:
                return None, str(error).replace(str(tmp_path / name), "")
        return graph, " ".join(str(w.message).replace(str(tmp_path / name), "") for w in seen)

    return attempt


def spelled(graph):
    rows = zip(graph.edges, graph.weights, strict=True)
    sign = ">" if graph.directed else "-"
    return " ".join(f"{graph.names[u]}{sign}{graph.names[v]}:{w:g}" for (u, v), w in rows)


MEANT = [
    (HEPT, "1>2:1 2>1:0.5 2>3:0.5 3>2:0.25 1>3:0.5 3>1:0.5"),
    ("a b 0.5\nb a 0.2\n", "a>b:0.5 b>a:0.2"),
    ("a b\nb a\nb c\nc b\nc d\n", "a>b:1 b>a:1 b>c:1 c>b:1 c>d:1"),
    ("# Directed graph\na b\nb c\n", "a>b:1 b>c:1"),
    ("follower,followed\na,b\nb,c\n", "a>b:1 b>c:1"),
    ("Source,Target,Type\na,b,Directed\n", "a>b:1"),
    ("a b 1\nb c 1\na b 2\n", "a-b:3 b-c:1"),
    ("a b friend\nb c cousin\n", "a-b:1 b-c:1"),
    ("a b -1\nb c 1\n", "a-b:1 b-c:1"),
    ("1\t2\treply\t#a\n2\t3\treply\t#a\t#b\t#c\n3\t4\tquote\t#b\t#b\n", "1-2:1 2-3:1 3-4:1"),
    ("source,target,note,travel time\na,b,slow,5\n", "a-b:5"),
    ("a b c d\nb c\nc d e\n", "a-b:1 a-c:1 a-d:1 b-c:1 c-d:1 c-e:1"),
    ("1: 2 3\n2: 3\n3:\n", "1-2:1 1-3:1 2-3:1"),
    ("A pp B\nB pp C\nC pd D\n", "A-B:1 B-C:1 C-D:1"),
    ("3\n4 4\ne 1 2\ne 1 3\ne 2 3\ne 3 4\n", "1-2:1 1-3:1 2-3:1 3-4:1"),
    ("left,right\n1,2\n2,3\n", "1-2:1 2-3:1"),
]


@pytest.mark.parametrize(("content", "meant"), MEANT)
def test_following_the_first_advice_ends_at_the_graph_that_was_meant(attempt, content, meant):
    options = {}
    while advice := OPTION.search((result := attempt(content, **options))[1]):
        assert advice[1] not in options, result[1]
        options[advice[1]] = ast.literal_eval(advice[2])
    assert options and spelled(result[0]) == meant


@pytest.mark.filterwarnings("always")
@pytest.mark.parametrize(("content", "meant"), MEANT)
def test_the_command_advises_in_flags_that_work(tmp_path, capsys, monkeypatch, content, meant):
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    (path := tmp_path / "g.txt").write_text(content)
    arguments = ["solve", str(path), "--time-limit", "0"]
    for _ in range(5):
        try:
            main(arguments)
            out, said = capsys.readouterr()
        except SystemExit as stop:
            out, said = "", str(stop)
        assert not OPTION.search(said)
        if not (advice := re.search(r"--directed|--\w+ ('[^']*'|\w+)", said)):
            break
        arguments += shlex.split(advice[0])
    assert f"{len(meant.split())} {'arcs' if '>' in meant else 'edges'})" in out


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("id,outlet,readers\na1,daily,20\na2,weekly,25\na3,monthly,30\n", "table of nodes"),
        ("sensorid x_pos y_pos\n1 2.5 7\n2 4.5 9\n3 6.5 8\n", "table of nodes"),
        ("1 2.5 7\n2 4.5 9\n3 6.5 8\n", "table of nodes"),
        ("Source,Target,Weight,Note\na,b,2,friend\n", "'Note'"),
        ("graph {\n a -- b;\n b -- c;\n}\n", "Graphviz"),
        ("digraph {a->b}", "Graphviz"),
        ("1,2,5,1289241911\n2,3,1,1289241941\n", "looks like times"),
        ("<!DOCTYPE html>\n<html></html>", "web page"),
    ],
)
def test_no_option_is_offered_where_none_would_help(attempt, content, cause):
    _, said = attempt(content)
    assert cause in said and not OPTION.search(said)


def test_a_comment_that_says_undirected_gives_both_arcs(attempt):
    assert spelled(attempt("# Unweighted, undirected\n7 8\n", directed=True)[0]) == "7>8:1 8>7:1"


def test_node_link_json_as_networkx_writes_it(attempt):
    graph = nx.les_miserables_graph()
    found, said = attempt(json.dumps(nx.node_link_data(graph)))
    assert not said and nx.utils.edges_equal(
        found.to_networkx().edges(data="weight"), graph.edges(data="weight")
    )


def test_a_two_mode_pajek_matrix(attempt):
    content = '*Vertices 5 2\n1 "a"\n2 "b"\n3 "x"\n4 "y"\n5 "z"\n*Matrix\n1 0 1\n0 2 1\n'
    assert spelled(attempt(content)[0]) == "a-x:1 a-z:1 b-y:2 b-z:1"


def test_a_table_with_ids_and_labels_is_matched_by_the_one_that_fits(tmp_path):
    (table := tmp_path / "nodes.csv").write_text("Id,Label,cost\n1,south,2\n0,north,1\n")
    for names in ["north", "south"], ["0", "1"]:
        assert ksub.read_elements(table, names).costs.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("last", "outcome"),
    [
        ("007 7 1", "007-7:1"),
        ("x 7 0.1", "x-7:0.1"),
        ("99999999999999999999 7 1", "99999999999999999999-7:1"),
        ("5 7", "the weight is missing"),
        ("5 7 1 1", "4 field(s)"),
        ("5 7 NA", "'NA' is not a number"),
        ('5 "7 1', "the quotes"),
    ],
)
def test_a_surprise_below_the_head_is_not_misread(attempt, last, outcome):
    count = text.HEAD_LINES + 50
    graph, said = attempt("".join(f"{j} {j + 1} 2\n" for j in range(count)) + last)
    if graph:
        assert spelled(graph).endswith(f" {outcome}") and graph.m == count + 1
    else:
        assert f"line {count + 1}: " in said and outcome in said


def test_weights_are_read_to_the_last_bit(attempt):
    weights = (np.random.default_rng(0).random(500) ** 9).tolist()
    graph, _ = attempt("".join(f"a{j} b{j} {w!r}\n" for j, w in enumerate(weights)))
    assert graph.weights.tolist() == weights


ODD_ROWS = ['x"y z 1', '"x"y z 1', 'x "y 1', '"x y" z 1', '"x""y" z 1', '"" z 1', "x y", "x y 1 1"]
ODD_ROWS += ["x y 1 ", "x y 1  ", " x y 1", "x\fy z 1", '"x\ty" z 1', "; ; ;", 'x y "1"', "x y inf"]


@pytest.mark.parametrize("head", ["", "source target weight\n"])
@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
@pytest.mark.parametrize("odd", ODD_ROWS)
def test_a_row_reads_the_same_near_the_top_and_far_below(attempt, head, delimiter, odd):
    rows, found = [f"a{j} b{j} 2" for j in range(text.HEAD_LINES + 9)], []
    for at in 1, len(rows) - 1:
        content = head + "\n".join([*rows[:at], odd, *rows[at:], ""])
        graph, _ = attempt(content.replace(" ", delimiter))
        found.append(graph and sorted(spelled(graph).split()))
    assert found[0] == found[1]


def test_a_missing_field_is_refused_far_below_even_if_its_column_is_not_used(attempt):
    rows = "".join(f"{j} {j + 1} 2 1289241911\n" for j in range(text.HEAD_LINES + 9))
    assert "3 field(s) where an edge has 4" in attempt(rows + "5 7 1\n")[1]


@pytest.mark.parametrize("end", [",", ", ", ",,", ', ""', ", , "])
@pytest.mark.parametrize("head", ["", "source,target,weight\n"])
@pytest.mark.parametrize("weight", [None, False])
def test_blank_fields_at_the_end_shift_no_column(attempt, end, head, weight):
    graph, _ = attempt(head + "1,5,3\n2,7,4\n3,9,5\n".replace("\n", end + "\n"), weight=weight)
    assert spelled(graph) == ("1-5:3 2-7:4 3-9:5" if weight is None else "1-5:1 2-7:1 3-9:1")


@pytest.mark.parametrize(
    "content",
    [
        "LINK,A,B\n1,10,20\n2,20,30\n3,30,10\n",
        "nr,A,B,length\n7,10,20,1\n9,20,30,1\n",
        "LINK,A,B\n1,x,y\n2,y,z\n3,z,x\n",
        "ROAD,A,B\n" + "".join(f"{j + 1},{j % 3},{j + 5}\n" for j in range(40)),
        "1,10,20,5\n2,20,30,6\n3,30,10,7\n",
    ],
)
def test_a_column_that_numbers_the_links_is_not_offered_as_an_end(attempt, content):
    _, said = attempt(content)
    assert "name the columns source, target" in said and not OPTION.search(said)


@pytest.mark.parametrize("column", ["LINK", "id", "user_id", "osmid", "year", "lat", "Timestamp"])
def test_only_an_amount_is_offered_as_the_weight(attempt, column):
    _, said = attempt(f"{column},source,target,paid\n7,a,b,5\n9,b,c,2\n")
    assert OPTION.findall(said) == [("weight", "'paid'")]


@pytest.mark.parametrize("section", ["*Partition kinds", "*Vector sizes", "% note\n*cluster c"])
def test_a_pajek_project_may_open_with_something_else(attempt, section):
    network = '*Network n\n*Vertices 3\n1 "a"\n2 "b"\n3 "c"\n*Edges\n1 2\n2 3 4\n'
    opening = f"{section}\n*Vertices 3\n1\n1\n2\n\n"
    assert spelled(attempt(opening + network)[0]) == "a-b:1 b-c:4"
    assert "no section '*Network'" in attempt(opening)[1]


@pytest.mark.parametrize(
    "content",
    ["2 1\ne 1 2", "c a graph\n3\t2\ne\t1\t2\ne\t2\t3\n", "c a graph by c d\n3 2\n1 2\n2 3\n"],
)
def test_dimacs_with_bare_sizes_is_named(attempt, content):
    assert "DIMACS without its line" in attempt(content)[1]


@pytest.mark.parametrize(
    ("name", "content", "options", "cause"),
    [
        ("n.txt", "~ roads\n<NUMBER OF ZONES> 3\n<END OF METADATA>\n1 2 9 ;\n", {}, "TNTP"),
        ("g.dot", "digraph {a->b}", {}, "Graphviz"),
        ("g.g6", "DQc\n", {}, "line 1"),
        ("g.mat", "MATLAB 5.0", {}, "MATLAB"),
        ("g.txt", "a b\n", {"format": "leda"}, "unknown format"),
    ],
)
def test_any_other_format_goes_through_networkx(attempt, name, content, options, cause):
    _, said = attempt(content, name, **options)
    assert cause in said and "networkx graph" in said
