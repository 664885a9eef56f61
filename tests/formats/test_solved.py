"""A small file in each format, from its text to a front that was worked out by hand."""

import gzip
import json

import pytest
from formats.descriptions import sample
from support.mixed import launch
from support.running import assert_exact, solve

from exactfront.formats import MODEL_SUFFIXES, read_problem

# Items a, b and c weigh 4, 3 and 2, and 6 fit. Their values are (5, 1), (4, 2) and (1, 6).
# The full loads are a + c and b + c, and every other load is part of one of them.
FRONT = [(5, 8), (6, 7)]
LP = """Maximize multi-objectives
 z1: Priority=1 Weight=1 AbsTol=0 RelTol=0
  5 a + 4 b + c
 z2: Priority=1 Weight=1 AbsTol=0 RelTol=0
  a + 2 b + 6 c
Subject To
 weight: 4 a + 3 b + 2 c <= 6
Binary
 a b c
End
"""
MPS = """NAME knapsack
OBJSENSE
 MAX
ROWS
 N z1{attributes}
 N z2{attributes}
 L weight
COLUMNS
 a z1 5 z2 1
 a weight 4
 b z1 4 z2 2
 b weight 3
 c z1 1 z2 6
 c weight 2
RHS
 rhs weight 6
BOUNDS
 BV bound a
 BV bound b
 BV bound c
ENDATA
"""


def terms(*coefficients):
    return [{"coefficient": c, "variable": v} for c, v in zip(coefficients, "abc", strict=True)]


MOF = {
    "version": {"major": 1, "minor": 7},
    "variables": [{"name": name} for name in "abc"],
    "objective": {
        "sense": "max",
        "function": {
            "type": "VectorAffineFunction",
            "terms": [
                {"output_index": k, "scalar_term": term}
                for k, values in enumerate([(5, 4, 1), (1, 2, 6)], start=1)
                for term in terms(*values)
            ],
            "constants": [0, 0],
        },
    },
    "constraints": [
        {
            "function": {"type": "ScalarAffineFunction", "terms": terms(4, 3, 2), "constant": 0},
            "set": {"type": "LessThan", "upper": 6},
        },
        *({"function": {"type": "Variable", "name": v}, "set": {"type": "ZeroOne"}} for v in "abc"),
    ],
}
# The format has no integers. It maximises x and y, with x + y ≤ 3, 0 ≤ x ≤ 2 and 0 ≤ y.
VLP = "p vlp max 1 2 2 2 2\na 1 1 1\na 1 2 1\no 1 1 1\no 2 2 1\ni 1 u 3\nj 1 d 0 2\nj 2 l 0\ne\n"
OPB = "max: 5 x1 4 x2 1 x3;\nmax: 1 x1 2 x2 6 x3;\n4 ~x1 3 ~x2 2 ~x3 >= 3;\n"
KNAPSACKS = {
    ".mof.json": json.dumps(MOF),
    ".lp": LP,
    ".mps": MPS.format(attributes=" 1 1 0 0"),
    ".mop": MPS.format(attributes=""),
    ".dat": "2\n3\n6\n[[5, 4, 1],\n[1, 2, 6]]\n[4, 3, 2]\n",
    ".opb": OPB,
    ".mopb": OPB,
}


@pytest.mark.parametrize("suffix", sorted({*MODEL_SUFFIXES} - {".vlp", ".mcnf"}))
def test_a_packed_knapsack(suffix, tmp_path):
    (path := tmp_path / f"model{suffix}.gz").write_bytes(gzip.compress(KNAPSACKS[suffix].encode()))
    problem = read_problem(path)
    assert_exact(problem, solve(problem, algorithm="epsilon"), FRONT)


def test_objectives_as_the_last_rows(read):
    problem = read("lp", sample("extended.lp"))
    assert_exact(problem, solve(problem, algorithm="epsilon"), FRONT)


def test_an_assignment(read):
    """The diagonal costs (1 + 4, 8 + 6), and the other assignment (2 + 3, 7 + 5)."""
    problem = read("dat", sample("assignment.dat"))
    assert_exact(problem, solve(problem, algorithm="epsilon"), [(5, 12)])


def test_a_linear_program(read):
    result = launch("solve", read("vlp", VLP))
    assert result.record["status"] == "complete"
    assert result.ends.tolist() == [[[0, 3], [2, 1]]]


@pytest.mark.parametrize(
    ("row", "status"), [("i 1 u -1", "infeasible"), ("i 1 f", "unbounded")], ids=["empty", "open"]
)
def test_a_linear_program_without_a_frontier(read, row, status):
    assert launch("solve", read("vlp", VLP.replace("i 1 u 3", row))).record["status"] == status
