"""Core boosting: Jabs, Berg and Järvisalo, "Core boosting in SAT-based multi-objective
optimization", CPAIOR 2024.

A *core* is a set of an objective's terms of which at least one must count. That one goes into a
lower bound, and a counter of the others takes the place of them all, as in the OLL algorithm.
"""

from collections.abc import Callable, Generator

from exactfront.kernels.clause_learning.counters import Excess, Term, Unary, total
from exactfront.kernels.clause_learning.formula import Formula

FEW_CORES = 10
"""Fewer save less than is lost by disturbing the order of the terms."""
_MOST_SLOW_SOLVES = 3
"""Any number of cores gives a right objective, so hard ones are not waited for."""
_MOST_CORES = 2000


def boosted(
    formula: Formula, terms: list[Term], on_solution: Callable[[], object]
) -> Generator[None, None, tuple[int, list[Term]]]:
    """A bound and terms that add up to the same, in every solution that the formula allows."""
    # What replaces a term stays in its place, among related ones.
    places = [[term] for term in terms]
    bound = slow = cores = 0
    is_over = False
    while not is_over:
        # New counters wait for the next round, so that the cores of one round are small.
        free = {-term[1].at_least(1): (own, term) for own in places for term in own}
        before = cores
        while slow <= _MOST_SLOW_SOLVES and cores < _MOST_CORES:
            if found := formula.solve(list(free)):
                on_solution()
                break
            if found is None:
                slow += 1
                yield
            elif core := set(formula.core()):
                bound += _replace(formula, [each for each in free if each in core], free)
                cores += 1
            else:
                return 0, terms
        is_over = cores == before
    return (bound, [term for own in places for term in own]) if cores >= FEW_CORES else (0, terms)


def _replace(formula: Formula, core: list[int], free: dict[int, tuple[list[Term], Term]]) -> int:
    """Returns what the core adds to the bound."""
    least = min(free[literal][1][0] for literal in core)
    formula.add([-literal for literal in core])
    if len(core) > 1:
        count = total(formula, [Unary([-literal]) for literal in core])
        free[core[0]][0].append((least, Excess(count)))
    for literal in core:
        own, term = free.pop(literal)
        own.remove(term)
        weight, count = term
        if count.most > 1:
            own.append((weight, Excess(count)))
        if weight > least:
            own.append(rest := (weight - least, Unary([-literal])))
            free[literal] = own, rest
    return least
