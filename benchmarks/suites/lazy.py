"""Tours with two lengths: lazy subtour rows, beside a hand-written loop on SCIP that adds them."""

import itertools
import json
import math
import random
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from benchmarks.harness import ROOT, Table, timed

_Edge = tuple[int, int]
_TOURS = ((14, False), (14, True), (20, False), (30, False))
"""Cities, and whether each edge has a variable for each direction."""


def run(tours: Sequence[tuple[int, bool]] = _TOURS) -> Iterator[Table]:
    rows = []
    for cities, directed in tours:
        command = [sys.executable, "-m", __name__, cities, int(directed)]
        ours, loop = (timed([*command, who], ROOT) for who in ("ours", "loop"))
        front, theirs = (json.loads(each.output.splitlines()[-1]) for each in (ours, loop))
        seconds = ours.cpu_seconds, loop.cpu_seconds, loop.cpu_seconds / ours.cpu_seconds
        rows.append([cities, str(directed), len(front), str(front == theirs), *seconds])
    header = ["cities", "directed", "points", "same front", "CPU s", "loop CPU s", "ratio"]
    yield Table("Lazy subtour rows, as whole processes", header, rows)


class _Tour:
    def __init__(self, cities: int, directed: bool, binary: Callable[[str], Any]) -> None:
        rng, self._cities, self._directed = random.Random(cities), range(cities), directed
        edges = (itertools.permutations if directed else itertools.combinations)(self._cities, 2)
        self.x = {(a, b): binary(f"x{a}_{b}") for a, b in edges}
        maps = [[(rng.random(), rng.random()) for _ in self._cities] for _ in range(2)]
        self.lengths = [
            sum(round(100 * math.dist(at[a], at[b])) * x for (a, b), x in self.x.items())
            for at in maps
        ]

    def degrees(self) -> Iterator[Any]:
        for city in self._cities:
            ends = [sum(x for edge, x in self.x.items() if edge[end] == city) for end in (0, 1)]
            yield from (each == 1 for each in ends) if self._directed else [sum(ends) == 2]

    def subtours(self, used: Iterable[_Edge]) -> list[Any]:
        part = {city: frozenset([city]) for city in self._cities}
        for a, b in used:
            part |= dict.fromkeys(joined := part[a] | part[b], joined)
        return [
            sum(x for edge, x in self.x.items() if own.issuperset(edge)) <= len(own) - 1
            for own in set(part.values())
            if len(own) < len(part)
        ]


def _ours(cities: int, directed: bool) -> list[tuple[int, ...]]:
    import exactfront as ef

    model = ef.Model()
    tour = _Tour(cities, directed, model.binary)
    model.add(tour.degrees())
    for length in tour.lengths:
        model.minimize(length)

    def broken(solution: dict[str, Any]) -> list[Any]:
        return tour.subtours((a, b) for a, b in tour.x if f"x{a}_{b}" in solution)

    return ef.solve(model, lazy=broken).front.rows()


def _loop(cities: int, directed: bool) -> list[tuple[int, ...]]:
    """One solve for each point and each set of subtours, with all rows kept."""
    import pyscipopt

    model, points = pyscipopt.Model(), []
    model.hideOutput()
    tour = _Tour(cities, directed, lambda name: model.addVar(name, vtype="B"))
    model.addConss(list(tour.degrees()))
    model.setObjective(150 * cities * tour.lengths[0] + tour.lengths[1])
    limit = model.addCons(tour.lengths[1] <= 150 * cities)
    while model.optimize() or model.getStatus() == "optimal":
        used = [edge for edge, x in tour.x.items() if model.getVal(x) > 0.5]
        point = tuple(round(model.getVal(length)) for length in tour.lengths)
        model.freeTransform()
        if rows := tour.subtours(used):
            model.addConss(rows)
        else:
            points.append(point)
            model.chgRhs(limit, point[1] - 1)
    return points


if __name__ == "__main__":
    solve = _ours if sys.argv[3] == "ours" else _loop
    print(json.dumps(solve(int(sys.argv[1]), bool(int(sys.argv[2])))))
