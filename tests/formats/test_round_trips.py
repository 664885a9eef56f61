import math
from dataclasses import replace
from fractions import Fraction as F

import pytest
from formats.descriptions import long_decimals, problems, rows
from hypothesis import given, settings
from hypothesis import strategies as st
from support.enumeration import enumerated_front

from exactfront.errors import InputError, InputWarning
from exactfront.formats import lp, mof, mps, read_problem, write_problem
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, Row, Variable

X = Polynomial({0: 1})
ONE = Problem((Variable("x", 0, 9),), (Objective("a", "min", X), Objective("b", "min", X)))


def ignore(remark):
    pass


def with_whole_bounds(problem):
    def whole(v):
        return replace(
            v, lower=v.lower and math.ceil(v.lower), upper=v.upper and math.floor(v.upper)
        )

    return replace(
        problem, variables=tuple(whole(v) if v.integer else v for v in problem.variables)
    )


@pytest.fixture
def through(tmp_path):
    def through(suffix, problem):
        write_problem(problem, tmp_path / f"model.{suffix}")
        return read_problem(tmp_path / f"model.{suffix}")

    return through


@pytest.mark.parametrize("module", [lp, mps])
@settings(max_examples=100)
@given(problem=problems(long_decimals) | problems(degree=2, count=(1, 1)))
def test_lp_and_mps(module, problem):
    back = module.parse(module.render(problem, pytest.fail), ignore)
    assert with_whole_bounds(back) == with_whole_bounds(problem)


@given(problem=problems(long_decimals, senses=["max"]) | problems(senses=["min"]))
def test_mop(problem):
    back = mps.parse(mps.render_mop(problem, pytest.fail), pytest.fail)
    assert with_whole_bounds(back) == with_whole_bounds(problem)


@pytest.mark.parametrize("suffix", ["lp", "mps", "mop"])
def test_only_an_integers_nearly_whole_bounds_are_rounded(through, suffix):
    tiny = F(1, 10**7)
    kept = Variable("y", F(1, 2), F(9, 2)), Variable("z", tiny, 3 - tiny, integer=False)
    problem = replace(ONE, variables=[Variable("x", tiny, 3 - tiny), *kept])
    assert through(suffix, problem).variables == (Variable("x", 1, 2), *kept)


@settings(max_examples=60)
@given(problem=problems(long_decimals, degree=2) | problems(st.fractions(), degree=4))
def test_mof(problem):
    assert mof.parse(mof.render(problem)) == problem


_AWKWARD = (
    "a b|a_b|=1+1|<script>|end|Bin|inf|free|Constant0|RgR2|R2|C0|2x|*|$a|x[|'MARKER'|RHS|a:b|"
)


@pytest.mark.parametrize("module", [lp, mps])
@settings(max_examples=60)
@given(st.lists(st.sampled_from(_AWKWARD.split("|")) | st.text(), min_size=2, unique=True))
def test_any_names_give_the_same_mathematics(module, names):
    total = Polynomial.from_dense(range(1, len(names) + 1))
    problem = Problem(
        [Variable(name, -1, j) for j, name in enumerate(names)],
        [Objective(name, "min", replace(total, constant=1)) for name in names[:2]],
        [Row(total, 0, 5, name) for name in ["", *names]],
    )
    back = module.parse(module.render(problem, ignore), pytest.fail)

    def nameless(model):
        return [replace(p, name="") for p in (*model.variables, *model.objectives, *model.rows)]

    assert nameless(back) == nameless(problem)


def test_a_changed_name_is_reported(through):
    with pytest.warns(InputWarning, match="the name 'Nestlé SA'; it is written as 'Nestl_SA'"):
        through("lp", replace(ONE, variables=[Variable("Nestlé SA")]))


@pytest.mark.parametrize("suffix", ["lp", "mps", "mop"])
def test_what_the_format_lacks_is_restated(through, suffix):
    third = Row(Polynomial({0: F(1, 3)}, {}, 1), lower=F(5, 2))
    problem = replace(ONE, variables=[Variable("x", F(1, 3), F(29, 3))], rows=[third, Row(X)])
    back = through(suffix, problem)
    assert back.variables == (Variable("x", 1, 9),)
    assert rows(back) == [(9, {"x": 2}, None)]
    assert enumerated_front(through(suffix, replace(ONE, rows=[Row(X, 3, 2)]))) == []
    wide = through(suffix, replace(ONE, rows=[Row(X, 2, 10**25)]))
    assert rows(wide) == [(2, {"x": 1}, None), (None, {"x": 1}, 10**25)]


@pytest.mark.parametrize("suffix", ["lp", "mps", "mof.json"])
def test_numbers_at_the_limit(through, suffix):
    problem = replace(ONE, rows=(Row(Polynomial({0: 10**400}), F(1, 10**400), None, "r"),))
    assert through(suffix, problem) == problem
    with pytest.raises(InputError, match="more than 400 digits"):
        through(suffix, replace(ONE, rows=[Row(X, 10**400 + 1)]))


@pytest.mark.parametrize("suffix", ["lp", "mps", "mop"])
@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"objectives": [*ONE.objectives, Objective("q", "min", X * X)]}, "'q' is not linear"),
        (
            {"objectives": [Objective("a", "min", X.divided_by(10007))]},
            "1/10007 has no exact decimal",
        ),
        ({"rows": [Row(X * X * X, 1)]}, "more than quadratic"),
        ({"variables": [Variable("x", 0, 10**20)]}, "read as infinite"),
    ],
)
def test_what_the_format_cannot_say_is_refused(through, suffix, change, cause):
    with pytest.raises(InputError, match=cause):
        through(suffix, replace(ONE, **change))
