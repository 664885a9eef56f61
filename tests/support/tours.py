"""A two-objective tour, whose subtour rows are lazy."""

import itertools
import random

import exactfront as ef


class Tour:
    def __init__(self, cities, seed=0, objectives=2):
        rng, self.cities, self.model = random.Random(seed), range(cities), ef.Model()
        self.arcs = list(itertools.permutations(self.cities, 2))
        self.x = x = {arc: self.model.binary("x{}_{}".format(*arc)) for arc in self.arcs}
        for city, end in itertools.product(self.cities, (0, 1)):
            self.model.add(sum(x[arc] for arc in self.arcs if arc[end] == city) == 1)
        self.costs = [{arc: rng.randint(1, 99) for arc in self.arcs} for _ in range(objectives)]
        for costs in self.costs:
            self.model.minimize(sum(costs[arc] * x[arc] for arc in self.arcs))

    def subtours(self, solution):
        after = dict(arc for arc in self.arcs if "x{}_{}".format(*arc) in solution)
        cycles = []
        while after:
            cycles.append(cycle := [next(iter(after))])
            while (city := after.pop(cycle[-1])) != cycle[0]:
                cycle.append(city)
        return [
            sum(self.x[arc] for arc in itertools.permutations(cycle, 2)) <= len(cycle) - 1
            for cycle in cycles
            if len(cycles) > 1
        ]

    def front(self):
        """By enumeration."""
        points = set()
        for order in itertools.permutations(self.cities[1:]):
            arcs = list(itertools.pairwise((0, *order, 0)))
            points.add(tuple(sum(costs[arc] for arc in arcs) for costs in self.costs))
        front = []
        for point in sorted(points):
            if not any(all(a <= b for a, b in zip(kept, point, strict=True)) for kept in front):
                front.append(point)
        return front
