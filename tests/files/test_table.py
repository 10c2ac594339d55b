"""pandas parses the rows below the first ones as it should, or they are refused."""

import numpy as np
import pytest

from ksub.files import table
from ksub.files.text import HEAD_LINES
from tests.files.samples import spelled

COUNT = HEAD_LINES + 50
CHAIN = "".join(f"{j} {j + 1} 2\n" for j in range(COUNT))


@pytest.mark.parametrize("name", ["007", "+7", "-0", "x", "7.5", "1e3x", "True", "NA", "9" * 20])
def test_a_name_far_below_stays_as_it_is_typed(read, name):
    assert spelled(read(f"{CHAIN}7 {name} 0.1")).endswith(f" 7-{name}:0.1")


@pytest.mark.parametrize("piece", range(1, 9))
def test_leading_zeros_are_seen_across_the_border_of_two_pieces(read, monkeypatch, piece):
    monkeypatch.setattr(table, "PIECE", piece)
    assert read("1 7\n7 07").names == ["1", "7", "07"]


@pytest.mark.parametrize(
    ("last", "cause"),
    [
        ("5 7", "the weight is missing"),
        ("5 7 1 1", "more than 3 field"),
        ("5 7 NA", "'NA' is not a number"),
        ("5 7 inf", "'inf' is not a number"),
        ('5 "7 1', "the quotes"),
        ("5 6 2", "repeats line 6"),
    ],
)
@pytest.mark.parametrize("gap", ["", "\n", " \n", "# a comment\n"])
def test_a_fault_far_below_is_refused_with_its_line(read, gap, last, cause):
    with pytest.raises(ValueError, match=f"line {COUNT + 1 + bool(gap)}: .*{cause}"):
        read(CHAIN + gap + last)


def test_weights_are_read_to_the_last_bit(read):
    weights = (np.random.default_rng(0).random(500) ** 9).tolist()
    graph = read("".join(f"a{j} b{j} {w!r}\n" for j, w in enumerate(weights)))
    assert graph.weights.tolist() == weights


ODD_ROWS = ['x"y z 1', '"x"y z 1', 'x "y 1', '"x y" z 1', '"x""y" z 1', '"" z 1', "x y", "x y 1 1"]
ODD_ROWS += ["x y 1 ", "x y 1  ", " x y 1", '"x\ty" z 1', "; ; ;", 'x y "1"', "x y inf"]


@pytest.mark.parametrize("head", ["", "source target weight\n"])
@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
@pytest.mark.parametrize("odd", ODD_ROWS)
def test_a_row_reads_the_same_near_the_top_and_far_below(read, head, delimiter, odd):
    rows, found = [f"a{j} b{j} 2" for j in range(HEAD_LINES + 9)], []
    for at in 1, len(rows) - 1:
        content = head + "\n".join([*rows[:at], odd, *rows[at:], ""])
        try:
            found.append(sorted(spelled(read(content.replace(" ", delimiter))).split()))
        except ValueError:
            found.append(None)
    assert found[0] == found[1]


@pytest.mark.parametrize("end", [",", ", ", ",,", ', ""', ", , "])
@pytest.mark.parametrize("head", ["", "source,target,weight\n"])
@pytest.mark.parametrize("weight", [None, False])
def test_blank_fields_at_the_end_shift_no_column(read, end, head, weight):
    graph = read(head + "1,5,3\n2,7,4\n3,9,5\n".replace("\n", end + "\n"), weight=weight)
    assert spelled(graph) == ("1-5:3 2-7:4 3-9:5" if weight is None else "1-5:1 2-7:1 3-9:1")


@pytest.mark.parametrize("content", ["1   20\n 20  3\n", "1\t\t20\n20\t\t3\n", "1, 20\n20 ,3\n"])
def test_columns_may_be_aligned(read, content):
    assert spelled(read(content)) == "1-20:1 20-3:1"
