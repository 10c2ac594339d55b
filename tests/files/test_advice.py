"""A doubtful file is refused, and the arguments that the error names read it as it was meant."""

import signal

import pandas as pd
import pytest

from ksub.command import main
from ksub.command.terminal import in_flags
from tests.files.samples import spelled, workbook

FRIENDS = {"ends": ("person", "friend")}
HEADER, EDGE = {"format": "table"}, {"format": "edgelist"}
TWO_SHEETS = workbook(before="source,target\na,b", after="source,target\na,b\nb,c")

DOUBTFUL = [
    # The first line
    ("Mentor,Student\nAnn,Bob\nAnn,Cem\n", HEADER, "Ann-Bob:1 Ann-Cem:1"),
    ("Gus,Hal\nAnn,Bob\nAnn,Cem\n", EDGE, "Gus-Hal:1 Ann-Bob:1 Ann-Cem:1"),
    ("Mentor Student\nAnn Bob\n", HEADER, "Ann-Bob:1"),
    ("host;guest\nann;host\nbob;ann\n", HEADER, "ann-host:1 bob-ann:1"),
    ("起点\t终点\n北京\t上海\n", HEADER, "北京-上海:1"),
    ("left,right\n1,2\n2,3\n", HEADER, "1-2:1 2-3:1"),
    ("Gus,Hal,2024\nAnn,Bob,3\n", EDGE, "Gus-Hal:2024 Ann-Bob:3"),
    ("Class,2024\nAnn,Bob\n", HEADER, "Ann-Bob:1"),
    ("from,to\nto,be\nfrom,me\n", HEADER, "to-be:1 from-me:1"),
    ("u v\nv w\n", EDGE, "u-v:1 v-w:1"),
    ("0,1\n5,6\n6,7\n", HEADER, "5-6:1 6-7:1"),
    ("0,1,2\n1,5,3\n5,0,4\n", HEADER, "1-5:3 5-0:4"),
    ("0,1,2\n1,5,3\n5,0,4\n", EDGE, "0-1:2 1-5:3 5-0:4"),
    (workbook(one="Mentor,Student\nAnn,Bob"), HEADER, "Ann-Bob:1"),
    ("0\t1\t2\n1\t5\t3\n5\t0\t4\n", HEADER, "1-5:3 5-0:4"),
    # Sizes
    ("5 4\n0 1\n1 2\n2 3\n3 0\n0 2\n", {"format": "gset"}, "0-1:1 1-2:1 2-3:1 3-0:1 0-2:1 4"),
    ("3 4\n1 2 5\n2 3 6\n1 3 7\n", {"format": "gset"}, "1-2:5 2-3:6 1-3:7"),
    ("3 3 4\n1 2 5\n2 3 6\n1 3 7\n", {"format": "gset"}, "1-2:5 2-3:6 1-3:7"),
    ("4 3\n3 2\n2 1\n1 0\n", EDGE, "4-3:1 3-2:1 2-1:1 1-0:1"),
    ("100 2\n100 5\n100 7\n", EDGE, "100-2:1 100-5:1 100-7:1"),
    ("4 90\n1 2\n2 3\n", EDGE, "4-90:1 1-2:1 2-3:1"),
    ("2 3 2\n1 1\n2 3\n", {"format": "bipartite"}, "left 1-right 1:1 left 2-right 3:1"),
    ("2 3 2\n1 1 4\n2 3 5\n", {"format": "bipartite"}, "left 1-right 1:4 left 2-right 3:5"),
    # Columns
    ("date,person,friend,strength\n2024-01-13,Ann,Bob,5\n", FRIENDS, "Ann-Bob:5"),
    (
        "calls,person,friend\n5,Ann,Bob\n3,Bob,Cem\n",
        FRIENDS | {"weight": "calls"},
        "Ann-Bob:5 Bob-Cem:3",
    ),
    ("person,relation,friend\nAnn,knows,Bob\nBob,likes,Cem\n", FRIENDS, "Ann-Bob:1 Bob-Cem:1"),
    (
        "person,friend,closeness,note\nAnn,Bob,2,old\n",
        FRIENDS | {"weight": "closeness"},
        "Ann-Bob:2",
    ),
    ("start,end,person,friend\nMay,June,Ann,Bob\n", FRIENDS, "Ann-Bob:1"),
    ("LINK,A,B\n1,10,20\n2,20,30\n", {"ends": ("A", "B"), "weight": False}, "10-20:1 20-30:1"),
    ("source,target,time,amount\na,b,1,5\n", {"weight": "amount"}, "a-b:5"),
    ("source,target,count,travel time\na,b,1,5\n", {"weight": "travel time"}, "a-b:5"),
    ("source,target,weight1,weight2\na,b,0.5,1\n", {"weight": "weight1"}, "a-b:0.5"),
    ("source,target,0\na,b,5\n", {"weight": 2}, "a-b:5"),
    ("from,to,2023,2024\na,b,5,6\n", {"weight": 3}, "a-b:6"),
    ("source,target,cost\na,b,$3\n", {"weight": False}, "a-b:1"),
    ("person,friend,from,to\nAnn,Bob,2001,2003\n", FRIENDS | {"weight": False}, "Ann-Bob:1"),
    ("a,b,hours\n1,2,0\n2,3,4\n3,1,2\n", {"weight": "hours"}, "1-2:0 2-3:4 3-1:2"),
    ("p,q,calls\n0,1,5\n1,2,7\n", {"ends": ("p", "q"), "weight": "calls"}, "0-1:5 1-2:7"),
    ("# src dst time\n1 2 5\n2 3 6\n", {"weight": False}, "1-2:1 2-3:1"),
    ("A pp B\nB pp A\nC pd A\n", {"ends": (2, 0)}, "B-A:1 A-C:1"),
    ("1 2 1301234567\n2 3 1301234990\n", {"weight": False}, "1-2:1 2-3:1"),
    ("1301234567 1 2\n1301234990 2 3\n", {"ends": (1, 2), "weight": False}, "1-2:1 2-3:1"),
    ("1 0.5 2\n2 1.5 3\n", {"ends": (0, 2), "weight": 1}, "1-2:0.5 2-3:1.5"),
    ("a b 1 7\nb c 1 8\n", {"weight": 3}, "a-b:7 b-c:8"),
    ("a b friend\nb c cousin\n", {"weight": False}, "a-b:1 b-c:1"),
    ("a b -1\nb c 1\n", {"weight": False}, "a-b:1 b-c:1"),
    ("1\t2\treply\n1\t3\treply\t#a\t#b\n", {"weight": False}, "1-2:1 1-3:1"),
    ("a b {'km': 2}\n", {"weight": "km"}, "a-b:2"),
    ("graph [ node [id 0] node [id 1] edge [source 0 target 1 km 4] ]", {"weight": "km"}, "0-1:4"),
    # Other formats
    ("a b c d\nb c\n", {"format": "adjlist"}, "a-b:1 a-c:1 a-d:1 b-c:1"),
    ("1: 2 3\n2: 3\n3:\n", {"format": "adjlist"}, "1-2:1 1-3:1 2-3:1"),
    ("3\n4 4\ne 1 2\ne 1 3\ne 2 3\n", {"format": "dimacs"}, "1-2:1 1-3:1 2-3:1"),
    ("e 1 2\ne 3 3\ne 4 3\n", EDGE, "e-1:2 e-3:3 e-4:3"),
    ("0 1 0\n0 0 2\n3 0 0\n", {"format": "matrix"}, "0>1:1 1>2:2 2>0:3"),
    ("1 2 3\n2 5 6\n3 6 8\n", EDGE, "1-2:3 2-5:6 3-6:8"),
    (
        "0.0,0.5,1.0\n0.5,2.0,0.0\n0.0,0.0,0.0\n",
        {"format": "matrix"},
        "0>1:0.5 0>2:1 1>0:0.5 1>1:2",
    ),
    # Repeats and direction
    ("a b 0.5\nb a 0.2\n", {"directed": True}, "a>b:0.5 b>a:0.2"),
    ("a b 0.5\nb a 0.2\n", {"repeats": "sum"}, "a-b:0.7"),
    ("a b 1\nb c 1\na b 2\n", {"repeats": "sum"}, "a-b:3 b-c:1"),
    ("a b 1\nb c 1\na b 2\n", {"repeats": "first"}, "a-b:1 b-c:1"),
    ("source,target,type\na,b,Directed\nb,c,Undirected\n", {"directed": False}, "a-b:1 b-c:1"),
    # Names, encodings and sheets
    ("source,target\nmill,Quay\nQUAY,mill\n", {"exact_names": True}, "mill-Quay:1 QUAY-mill:1"),
    ("source,target\n1,2.0\n2,1\n", {"exact_names": True}, "1-2.0:1 2-1:1"),
    ("source,target\nŁódź,Poznań\n".encode("cp1250"), {"encoding": "cp1250"}, "Łódź-Poznań:1"),
    ("source,target\nТверь,Омск\n".encode("cp1251"), {"encoding": "cp1251"}, "Тверь-Омск:1"),
    ('{"nodes": [{"id": "é"}], "links": []}'.encode("cp1252"), {"encoding": "cp1252"}, "é"),
    (
        '<graphml><graph><node id="é"/></graph></graphml>'.encode("cp1252"),
        {"encoding": "cp1252"},
        "é",
    ),
    (TWO_SHEETS, {"sheet": "after"}, "a-b:1 b-c:1"),
]


@pytest.mark.parametrize(("content", "options", "meant"), DOUBTFUL)
def test_one_error_names_the_arguments_that_give_the_graph(read, content, options, meant):
    with pytest.raises(ValueError) as refusal:
        read(content)
    for name, value in options.items():
        is_spelt_out = name in ("format", "directed", "repeats", "exact_names") or value is False
        assert (f"{name}={value!r}" if is_spelt_out else f"{name}=") in str(refusal.value)
    assert spelled(read(content, **options)) == meant


def flags(name, value):
    if name == "directed":
        return ["--directed" if value else "--undirected"]
    values = {True: [], False: ["false"]}[value] if isinstance(value, bool) else [value]
    return [f"--{name.replace('_', '-')}", *map(str, value if name == "ends" else values)]


@pytest.mark.parametrize(("content", "options", "meant"), DOUBTFUL)
def test_the_command_names_the_flags(read, tmp_path, monkeypatch, content, options, meant):
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    graph = read(content, **options)
    arguments = ["solve", str(tmp_path / "g.txt"), "--time-limit", "0", "--out", str(tmp_path)]
    with pytest.raises(SystemExit) as refusal:
        main(arguments)
    for name, value in options.items():
        assert flags(name, value)[0] in str(refusal.value) and f"{name}=" not in str(refusal.value)
        arguments += flags(name, value)
    main(arguments)
    assert pd.read_csv(tmp_path / "assignment.csv", dtype=str).name.tolist() == graph.names


@pytest.mark.parametrize(
    "content",
    [
        "calls,person,friend\n5,Ann,Bob\n3,Bob,Cem\n",
        "person,relation,friend\nAnn,knows,Bob\nBob,likes,Cem\n",
        "person,friend,closeness,note\nAnn,Bob,2,old\nBob,Cem,1,new\n",
        "date,person,friend\n2024-01-13,Ann,Bob\n2024-01-15,Bob,Cem\n",
        "2024-01-13,1,2\n2024-01-15,2,3\n",
        "Ann knows Bob\nBob knows Cem\n",
        "5,Ann,Bob\n5,Bob,Cem\n",
    ],
)
@pytest.mark.parametrize("form", [None, "table", "edgelist"])
@pytest.mark.parametrize("weight", [False, "calls", "closeness"])
def test_half_of_the_advice_never_takes_another_column_for_nodes(read, content, form, weight):
    try:
        names = read(content, format=form, weight=weight).names
    except ValueError as error:
        assert "ends=" in str(error) or "format=" in str(error)
    else:
        assert set(names) <= {"Ann", "Bob", "Cem", "person", "friend"}


def test_two_kinds_of_node_below_a_doubtful_line(read):
    content = "user,item\nann,tea\n"
    with pytest.raises(ValueError, match=r"ends=\('user', 'item'\) .* ends=\(0, 1\)") as refusal:
        read(content, format="bipartite")
    assert "--ends user item if" in in_flags(refusal.value)
    assert read(content, format="bipartite", ends=("user", "item")).m == 1
    assert read(content, format="bipartite", ends=(0, 1)).m == 2


def test_sizes_that_are_far_off_are_never_accepted(read):
    for options in {}, {"format": "gset"}:
        with pytest.raises(ValueError, match="90 edges, but 2 follow; correct or remove it$"):
            read("4 90\n1 2 1\n2 3 1\n", **options)
