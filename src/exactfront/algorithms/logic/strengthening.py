"""Rows with the same integer solutions as a model's clauses, and a far tighter relaxation.

Two literals *conflict* if a row forbids that both are true. A literal is 2j for the binary
variable j, and 2j + 1 for its negation.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Row
from exactfront.reductions.scaling import ScaledModel
from exactfront.search import fits

_MOST_WORK = 2 * 10**7
"""In comparisons of literals, for each of the steps. Whatever is found by then is valid."""

_Conflicts = dict[int, set[int]]


@fits.once_per_model
def strengthened(model: ScaledModel) -> ScaledModel:
    conflicts: _Conflicts = defaultdict(set)
    pairs: _Conflicts = defaultdict(set)
    kept, implications, work = [], [], 0
    for row in model.rows:
        sides, is_pair = list(_counted(row, model)), False
        for literals, most in sides:
            if most == 1 and (work := work + len(literals) ** 2) < _MOST_WORK:
                is_pair = len(literals) == 2 and None in (row.lower, row.upper)
                for graph in (conflicts, pairs)[: 1 + is_pair]:
                    for literal in literals:
                        graph[literal].update(literals)
                        graph[literal].remove(literal)
            causes = [literal for literal in literals if not literal & 1]
            if most == len(literals) - 1 and len(causes) == 1:
                implications.append((causes[0], set(literals) - set(causes)))
        kept += [] if is_pair else [row]
    new = [_at_most(1, clique) for clique in _cliques(pairs, conflicts)]
    return replace(model, rows=(*kept, *new, *_joined(implications, conflicts)))


def _counted(row: Row, model: ScaledModel) -> Iterator[tuple[list[int], int]]:
    """Each side as literals and how many of them may be true, if the row only counts binaries."""
    terms = row.function.linear
    if all(a in (1, -1) and model.variables[j].binary for j, a in terms.items()):
        for sign, side in ((1, row.upper), (-1, row.lower)):
            if side is not None:
                literals = [2 * j + (sign * a < 0) for j, a in terms.items()]
                yield literals, int(sign * side // 1) + sum(literal & 1 for literal in literals)


def _cliques(pairs: _Conflicts, conflicts: _Conflicts) -> Iterator[list[int]]:
    """Sets of conflicting literals that cover all the pairs, which are used up."""
    work = 0
    for first, uncovered in pairs.items():
        while uncovered:
            clique = [first, min(uncovered)]
            candidates = conflicts[first] & conflicts[clique[1]] if work < _MOST_WORK else set()
            while candidates:
                work += len(candidates)
                clique.append(min(candidates & uncovered or candidates))
                candidates &= conflicts[clique[-1]]
            for literal in pairs.keys() & clique:
                pairs[literal].difference_update(clique)
            yield clique


def _joined(implications: Sequence[tuple[int, set[int]]], conflicts: _Conflicts) -> Iterator[Row]:
    """If x ≤ a + b and y ≤ b + c, and x and y conflict, then x + y ≤ a + b + c.

    An implication is a cause, and literals that cannot all be true with it. Where clauses say that
    an arc needs a next one, these rows are the balances of a flow.
    """
    holding = defaultdict(list)
    for i, (_, effects) in enumerate(implications):
        for literal in effects:
            holding[literal].append(i)
    used, work = set(), 0
    for i, (cause, own) in enumerate(implications):
        if i in used or (work := work + sum(len(holding[each]) for each in own)) > _MOST_WORK:
            continue
        causes, effects = {cause}, set(own)
        for k, shared in Counter(k for literal in own for k in holding[literal]).most_common():
            other, its = implications[k]
            if 2 * shared > len(its) and causes <= conflicts[other]:
                causes.add(other)
                effects |= its
                used.add(k)
        if len(causes) > 1:
            yield _at_most(len(effects), [*causes, *effects])


def _at_most(most: int, literals: Collection[int]) -> Row:
    function = Polynomial.from_terms(((each >> 1,), -1 if each & 1 else 1) for each in literals)
    return Row(function, None, most - sum(literal & 1 for literal in literals))
