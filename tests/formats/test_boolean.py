"""The .opb, .mopb and .mcnf formats, against direct evaluation and published fronts."""

import itertools
import math
import operator
import re
import warnings
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.solvers import Solver
from support.enumeration import image
from support.logic import holds
from support.places import REFERENCE, needs_reference
from support.running import solve

from exactfront.errors import InputError, InputWarning
from exactfront.formats import read_problem, write_problem
from exactfront.model.logic import lowered
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Indicator, Objective, Problem, Row, Variable

BOOLEAN = REFERENCE.parent / "boolean"
RELATIONS = {
    ">=": operator.ge,
    "<=": operator.le,
    "=": operator.eq,
    ">": operator.gt,
    "<": operator.lt,
}
NUMBERS = (1, 2, 7, 10)
literals = st.sampled_from([sign * number for number in NUMBERS for sign in (1, -1)])


def sums(most_factors):
    term = st.tuples(st.integers(-3, 3), st.lists(literals, min_size=1, max_size=most_factors))
    return st.lists(term, min_size=1, max_size=4)


def constraints(most_factors, relations=tuple(RELATIONS)):
    row = st.tuples(sums(most_factors), st.sampled_from(relations), st.integers(-3, 3))
    return st.lists(row, max_size=3)


def spelled(terms):
    words = ([f"{a:+}", *("~" * (v < 0) + f"x{abs(v)}" for v in factors)] for a, factors in terms)
    return " ".join(itertools.chain(*words))


def opb(objectives, rows):
    lines = [f"min: {spelled(terms)} ;" for terms in objectives]
    return "\n".join(lines + [f"{spelled(terms)} {how} {side};" for terms, how, side in rows])


def truths():
    """Each assignment, as the set of its true literals."""
    return map(set, itertools.product(*((number, -number) for number in NUMBERS)))


def value(terms, true):
    return sum(a * math.prod(v in true for v in factors) for a, factors in terms)


def images(problem):
    every = itertools.product((0, 1), repeat=len((problem := lowered(problem)).variables))
    return {image(problem, x) for x in every if holds(problem, x)}


def front_of(points):
    return {p for p in points if not any(q != p and all(map(operator.le, q, p)) for q in points)}


@settings(max_examples=60)
@given(st.lists(sums(1), min_size=1, max_size=2), constraints(1), sums(3))
def test_an_opb_file_means_what_it_says(read, objectives, rows, curved):
    objectives = [*objectives, curved]
    expected = {
        tuple(value(terms, true) for terms in objectives)
        for true in truths()
        if all(RELATIONS[how](value(terms, true), side) for terms, how, side in rows)
    }
    assert images(read("opb", opb(objectives, rows))) == expected


@settings(max_examples=30)
@given(sums(1), constraints(1, (">=", "<=", "=")).filter(bool))
def test_a_long_run_of_rows_is_read_as_single_rows_are(read, objective, rows):
    other = "\n+1 y +1 x3 >= 1;\n"
    text = opb([objective], rows * 400) + other + opb([], rows * 400)
    assert read("opb", text) == read("opb", text.replace(" ", "\t"))


def test_other_spellings_of_opb(read):
    plain = read("opb", "min: +2 x2 -1 x10 ;\n+1 x1 +3 ~x2 >= 2 ;\n-1 x1 -1 x10 = -1 ;")
    assert [variable.name for variable in plain.variables] == ["x1", "x2", "x10"]
    text = "* a; b\nMIN :2*x2 - x10; * c\n\nx1 + 3 ~x2\n  * d\n≥2;-x1−1.0 x10==- 1;;"
    assert read("mopb", text) == plain


@pytest.mark.parametrize(
    ("suffix", "text", "message"),
    [
        ("opb", "min: 1 x1;\n1 x1 >= 1", "line 2: the file ends without a `;`"),
        ("opb", "1 x1 >= 1;", "no objective"),
        ("opb", "min: 1 x1\n1 x1 >= 1;", "line 1: the objective does not end with a `;`"),
        ("opb", "min: 1 x1;\n\n1 x1 >= 1\n1 x2 >= 1;", "line 3: expected one number and a `;`"),
        ("opb", "min: 1 x1;\n1 x1 >= x2;", "line 2: 'x2' is not a number"),
        ("opb", "min: 1 x1;\n1 x1 1 x2;", "line 2: expected `min:`, `max:`, or a constraint"),
        ("opb", "min: 1 x1;\n1 2 x1 >= 1;", "line 2: expected a variable after 1, found '2'"),
        ("opb", "min: 1,5 x1;", "line 1: '1,5' is not a number; use a decimal point"),
        ("opb", "min: 1 x1 + ;", "line 1: expected a number or a variable, found nothing"),
        ("opb", "soft: 6;\n[2] 1 x1 >= 1;", "line 1: soft constraints"),
        ("opb", "min: 1 x1;\n" * 101, "line 101: 101 objectives are beyond the limit"),
        ("opb", "min: 1 x1;" + "\n1 x1 >= 1;" * 999 + "\n1 ? >= 1;", "line 1001: expected a"),
        ("mcnf", "h 1 2 0\no1 1 -1", "line 2: the file ends within a clause"),
        ("mcnf", "h 1 2\no1 1 -1 0", "line 1: the clause does not end with 0"),
        ("mcnf", "h 1 0 2 0\no1 1 -1 0", "line 1: the line goes on after the 0"),
        ("mcnf", "h 1 x 0\no1 1 -1 0", "line 1: expected a literal such as 3 or -3, found 'x'"),
        ("mcnf", "p wcnf 1 1 5\n", "line 1: expected `h LITERALS 0`"),
        ("mcnf", "o0 1 1 0", "line 1: objectives are numbered from 1"),
        ("mcnf", "o999999999 1 1 0", "line 1: 999,999,999 objectives are beyond the limit"),
        ("mcnf", "o1 -2 1 0", "line 1: the weight -2 is negative"),
        ("mcnf", "h 1 0", "no objective"),
    ],
    ids=itertools.count(),
)
def test_refusals(read, suffix, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(suffix, text)


def test_missing_constraints_are_noticed(read):
    with pytest.warns(InputWarning, match="announces 2 constraints and it holds 1"):
        read("opb", "* #variable= 1 #constraint= 2\nmin: 1 x1;\n1 x1 >= 0;\n")


clauses = st.lists(literals, max_size=3)
soft_clauses = st.lists(st.tuples(st.integers(0, 5), clauses), min_size=1, max_size=3)


@settings(max_examples=50)
@given(st.lists(clauses, max_size=3), st.lists(soft_clauses, min_size=1, max_size=2))
def test_an_mcnf_file_means_what_it_says(read, hard, objectives):
    lines = [["h", *clause, 0] for clause in hard]
    for k, soft in enumerate(objectives, start=1):
        lines += [[f"o{k}", weight, *clause, 0] for weight, clause in soft]
    expected = {
        tuple(sum(w for w, clause in soft if true.isdisjoint(clause)) for soft in objectives)
        for true in truths()
        if not any(map(true.isdisjoint, hard))
    }
    problem = read("mcnf", "\n".join(" ".join(map(str, line)) for line in lines))
    assert front_of(images(problem)) == front_of(expected)


numbers = st.builds(Fraction, st.integers(-6, 6), st.sampled_from([1, 1, 1, 2, 3]))


def functions(most_factors):
    term = st.tuples(st.lists(st.integers(0, 3), max_size=most_factors), numbers)
    return st.lists(term, max_size=6).map(Polynomial.from_terms)


def rows_of(most_factors):
    equation = st.builds(lambda f, side: Row(f, side, side), functions(most_factors), numbers)
    return equation | st.builds(Row, functions(most_factors), *[st.none() | numbers] * 2)


@st.composite
def problems(draw, most_factors):
    bounds = st.sampled_from([(0, 1)] * 5 + [(0, 0), (1, 1)])
    variables = [Variable(name, *draw(bounds)) for name in ("x3", "a;\nb", "x1", "x02")]
    senses = st.sampled_from(["min", "max"])
    objectives = [Objective(name, draw(senses), draw(functions(most_factors))) for name in "fg"]
    indicator = st.builds(Indicator, st.integers(0, 3), st.integers(0, 1), rows_of(1))
    rows, indicators = (draw(st.lists(s, max_size=2)) for s in (rows_of(most_factors), indicator))
    return Problem(variables, objectives, rows, indicators=indicators)


def written(problem, path):
    """The images that the file must have, by what the warnings say of its objectives."""
    with warnings.catch_warnings(record=True, action="always") as given:
        write_problem(problem, path)
    pattern = r"objective '(\w)' .* multiplied by (-?\d+)(?:, and (\d+))?"
    said = re.findall(pattern, "\n".join(str(each.message) for each in given))
    changes = {"f": (1, 0), "g": (1, 0)} | {n: (int(a), int(b or 0)) for n, a, b in said}
    (a, b), (c, d) = changes.values()
    return {(a * f + b, c * g + d) for f, g in images(problem)}


@settings(max_examples=50)
@given(problems(2))
def test_a_written_opb_file_has_the_same_solutions(tmp_path_factory, problem):
    expected = written(problem, path := tmp_path_factory.getbasetemp() / "model.mopb.xz")
    copy = read_problem(path)
    assert images(copy) == expected
    assert [o.sense for o in copy.objectives] == [o.sense for o in problem.objectives]


@settings(max_examples=80)
@given(problems(1))
def test_a_written_mcnf_file_has_the_same_solutions_for_a_sat_solver(tmp_path_factory, problem):
    expected = written(problem, path := tmp_path_factory.getbasetemp() / "model.mcnf")
    lines = [line.split() for line in path.read_text().splitlines() if line[0] != "c"]
    lines = [(kind, list(map(int, words[:-1]))) for kind, *words in lines]
    found = set()
    with Solver() as solver:
        for clause in (words for kind, words in lines if kind == "h"):
            solver.add_clause(clause)
        for true in itertools.product(*((v, -v) for v in (1, 3, 4, 5))):
            if solver.solve(true):
                lost = [
                    (kind, own[0])
                    for kind, own in lines
                    if kind != "h" and not {*own[1:]} & {*true}
                ]
                found.add(tuple(sum(w for kind, w in lost if kind == k) for k in ("o1", "o2")))
    assert found == expected
    assert len(read_problem(path).objectives) == 2


@pytest.mark.parametrize("suffix", ["opb", "mcnf"])
def test_only_binary_variables_are_written(suffix, tmp_path):
    problem = Problem([Variable("n", 0, 2)], [Objective("z1", "min", Polynomial({0: 1}))])
    with pytest.raises(InputError, match="only binary variables, and 'n' is none"):
        write_problem(problem, tmp_path / f"model.{suffix}")
    assert not list(tmp_path.iterdir())


@needs_reference
@pytest.mark.parametrize(
    "name", ["mlic-636a2698.mopb.xz", "knapsack-0cfefe56.mopb.xz", "mcnf/spot5.mcnf"]
)
def test_a_benchmark_file_is_the_same_model_once_written(name, tmp_path):
    write_problem(problem := read_problem(BOOLEAN / name), path := tmp_path / name.split("/")[-1])
    assert read_problem(path).digest() == problem.digest()


@needs_reference
@pytest.mark.parametrize(
    "name",
    [
        "small",
        "medium-weighted-3",
        *(pytest.param(name, marks=pytest.mark.slow) for name in ("packup-3", "spot5")),
    ],
)
def test_scuttles_files_have_the_fronts_that_their_comments_list(name):
    path = BOOLEAN / "mcnf" / f"{name}.mcnf"
    listed = re.findall(r"^c \((\d+(?:, \d+)+)\)$", path.read_text(), re.MULTILINE)
    solved = solve(read_problem(path))
    assert solved.record["status"] == "complete"
    assert solved.front == sorted(tuple(map(int, point.split(","))) for point in listed)
