"""Removing variables: the fixed ones, slacks, and those that a row defines."""

from collections import Counter
from collections.abc import Container

from exactfront.model.bounds import are_crossed, largest_activity
from exactfront.model.numbers import Number, absolute, common_step, divide, printed
from exactfront.model.polynomial import Polynomial
from exactfront.reductions.noise import apart, blur
from exactfront.reductions.presolve.workspace import LinearRow, Workspace

_PASSES = 20
_MOST_FILL = 2000
"""One substitution may add this many terms to the model, or as many as its row has."""
_MOST_TOTAL_FILL = 300_000
_MOST_TRIES = 5
"""For each row, since a try reads all of it."""


def simplify(work: Workspace) -> None:
    for _ in range(_PASSES):
        before = len(work.rows), len(work.removed)
        for number in list(work.rows):
            _settle_row(work, number)
        tried: Counter[int] = Counter()
        for j in range(len(work.integer)):
            if j not in work.removed and j not in work.curved:
                _remove_variable(work, j, tried)
        if before == (len(work.rows), len(work.removed)):
            return


def eliminate_equations(work: Workspace, kept: Container[int]) -> None:
    """Solve every equation for one of its variables, for as long as the model stays small."""
    fill = 0
    for number in list(work.rows):
        row = work.rows[number]
        if row.lower == row.upper is not None and not row.condition:
            step = _integer_step(work, row)
            usable = [
                j
                for j, a in row.terms.items()
                if not (j in kept or j in work.curved or j in work.switches)
                and (not work.integer[j] or absolute(a) == step)
            ]
            if usable:
                j = min(usable, key=lambda j: (len(work.columns[j]), j))
                fill += len(work.columns[j]) * len(row.terms)
                if fill > _MOST_TOTAL_FILL:
                    return
                _eliminate(work, number, j)


def _integer_step(work: Workspace, row: LinearRow) -> Number | None:
    """A variable with this coefficient in an equation is an integer whatever the others are."""
    return common_step([*row.terms.values(), row.lower or 0]) if work.is_integer(row) else None


def _drop_idle_sides(work: Workspace, row: LinearRow) -> None:
    most = largest_activity(row.terms, work.lower, work.upper)
    least = largest_activity(row.terms, work.upper, work.lower)
    if most is not None and row.upper is not None and most <= row.upper:
        row.upper = None
    if least is not None and row.lower is not None and least >= row.lower:
        row.lower = None


def _settle_row(work: Workspace, number: int) -> None:
    """Decide a condition whose variable is fixed, and turn a row of one term into bounds."""
    row = work.rows[number]
    if row.condition:
        j, active = row.condition
        if work.lower[j] != work.upper[j]:
            return
        row.condition = None
        if work.lower[j] != active:
            row.lower = row.upper = None
    if row.allowance and work.is_integer(row):
        row.lower, row.upper = apart(row.lower, row.upper, row.allowance)
        row.allowance = 0
    if row.lower is None and row.upper is None:
        work.remove(number)
    # A bound could not pass the allowance on to the rows that it bears on.
    elif len(row.terms) == 1 and (not row.allowance or row.lower == row.upper):
        ((j, a),) = row.terms.items()
        sides = [None if side is None else divide(side, a) for side in (row.lower, row.upper)]
        lower, upper = sides if a > 0 else sides[::-1]
        crossed = are_crossed(lower, work.upper[j]) or are_crossed(work.lower[j], upper)
        # Whether a continuous variable misses its bound by more than noise is left to the search.
        if work.integer[j] or not crossed:
            work.restrict(j, lower, upper)
            work.remove(number)


def _remove_variable(work: Workspace, j: int, tried: Counter[int]) -> None:
    lower, upper = work.lower[j], work.upper[j]
    if lower is not None and lower == upper:
        if j not in work.switches:
            work.substitute(j, Polynomial(constant=lower), printed(blur(lower)))
        return
    if are_crossed(lower, upper) or (work.integer[j] and (lower, upper) == (0, 1)):
        return
    for number in sorted(work.columns[j]):
        if not work.rows[number].condition and _defines(work, work.rows[number], j):
            _eliminate(work, number, j)
            return
    if len(work.columns[j]) == 1 and not work.integer[j]:
        _follow_tight_row(work, min(work.columns[j]), j, tried)


def _defines(work: Workspace, row: LinearRow, j: int) -> bool:
    """Whether the row is an equation by which the variable is worth removing."""
    if row.lower is None or row.lower != row.upper or len(row.terms) < 2:
        return False
    others, a = len(work.columns[j]) - 1, row.terms[j]
    if work.integer[j]:
        if others or row.lower % a or not any(j in costs for costs in work.costs):
            return False
        return all(work.integer[k] and not b % a for k, b in row.terms.items())
    if others * len(row.terms) > max(_MOST_FILL, len(row.terms)):
        return False
    if not others or (work.lower[j] is None and work.upper[j] is None):
        return True
    return all(work.integer[k] or k == j for k in row.terms)


def _eliminate(work: Workspace, number: int, j: int) -> None:
    """Solve the equation for the variable, whose bounds then become the sides of the row."""
    row = work.remove(number)
    a, level = row.terms.pop(j), row.lower or 0
    definition = Polynomial(row.terms, constant=-level).divided_by(-a)
    ends = (work.upper[j], work.lower[j]) if a > 0 else (work.lower[j], work.upper[j])
    work.substitute(j, definition, divide(row.allowance, absolute(a)))
    row.terms = dict(row.terms)
    row.lower, row.upper = (None if end is None else level - a * end for end in ends)
    _drop_idle_sides(work, row)
    work.add(row)


def _follow_tight_row(work: Workspace, number: int, j: int, tried: Counter[int]) -> None:
    """With z ≥ f(x) as its only row, a minimised z equals f(x) unless its own bound stops it."""
    row = work.rows[number]
    if row.condition or (row.lower is None) == (row.upper is None):
        return
    direction = 1 if (row.terms[j] > 0) == (row.lower is None) else -1
    if not any(j in costs for costs in work.costs) or not work.may_move(j, direction):
        return
    tried[number] += 1
    if tried[number] > _MOST_TRIES:
        return
    terms, side = next(row.inequalities())
    own = (work.upper if direction > 0 else work.lower)[j]
    least = largest_activity({k: a for k, a in terms.items() if k != j}, work.upper, work.lower)
    if own is None or (least is not None and least + terms[j] * own >= side):
        row.lower = row.upper = row.upper if row.lower is None else row.lower
        _eliminate(work, number, j)
