"""A random model under construction, to which each kind adds its variables and rows."""

import math
from fractions import Fraction

from exactfront.model.nonlinear import apply, negated
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Indicator, Logical, Objective, Problem, Row, Variable

# The truth enumerates the integers, so a model takes no new ones beyond this many assignments.
_MAX_ASSIGNMENTS = 128
_MAX_SLICES = 32


class Sketch:
    """Terms are dicts from a variable's number, or a pair of numbers, to a coefficient."""

    def __init__(self, rng):
        self.rng = rng
        self.variables, self.rows, self.indicators, self.logic = [], [], [], []
        self.costs = [{} for _ in range(rng.choice([2, 2, 2, 3, 3, 4]))]
        self.anchor = []
        """A solution that most rows are drawn to admit, so that few models are infeasible."""
        self.continuous_costs = len(self.costs) < 4 and rng.random() < 0.45
        """Whether continuous variables may enter the objectives."""
        self.curves = {}
        """What is added to the costs of some objectives."""
        self.route = None

    def small(self, size=9):
        return self.rng.choice([-1, 1]) * self.rng.randint(1, size)

    def some(self, items, least=1, most=None):
        most = min(most or len(items), len(items))
        return self.rng.sample(items, self.rng.randint(min(least, most), most))

    def terms(self, variables, size=9):
        return {j: self.small(size) for j in variables}

    def _add(self, lower, upper, integer, anchor):
        j = len(self.variables)
        self.variables.append(Variable(f"{'x' if integer else 'y'}{j}", lower, upper, integer))
        self.anchor.append(anchor)
        return j

    def price(self, j):
        """Costs of both signs, so that the objectives conflict."""
        signs = [1, -1, *(self.rng.choice([1, -1, 0]) for _ in self.costs[2:])]
        self.rng.shuffle(signs)
        for costs, sign in zip(self.costs, signs, strict=True):
            costs[j] = sign * self.rng.randint(1, 20)

    @property
    def all_integers(self):
        return [j for j, v in enumerate(self.variables) if v.integer]

    def integers(self, count, widest=4):
        """New variables while there is room, and then some of the present ones."""
        chosen, most = [], _MAX_SLICES if self.continuous_costs else _MAX_ASSIGNMENTS
        for _ in range(count):
            width = self.rng.randint(1, widest)
            lower = self.rng.choice([0, 0, -1, -2]) if width > 1 else 0
            sizes = [v.upper - v.lower + 1 for v in self.variables if v.integer]
            if math.prod(sizes) * (width + 1) <= most:
                anchor = lower + self.rng.randint(0, width)
                chosen.append(self._add(lower, lower + width, True, anchor))
                self.price(chosen[-1])
        present = [j for j in self.all_integers if j not in chosen]
        present = [j for j in present if widest > 1 or self.variables[j].binary]
        return chosen + self.rng.sample(present, min(len(present), count - len(chosen)))

    def binaries(self, count):
        """Exactly `count`, with repeats where there is no room for more."""
        chosen = self.integers(count, widest=1)
        if not chosen:
            chosen = [self._add(0, 1, True, 0)]
            self.price(chosen[0])
        return [chosen[at % len(chosen)] for at in range(count)]

    def unpriced(self, lower, upper):
        """An integer variable without costs."""
        return self._add(lower, upper, True, lower)

    def helper(self, lower, upper, anchor=0):
        """A continuous variable without costs."""
        return self._add(lower, upper, False, anchor)

    def continuous(self, count):
        """Bounded, half-bounded and free ones. Only the bounded usually have costs."""
        chosen = []
        for _ in range(count):
            lower, upper = self.rng.choice([(0, 20), (-10, 10), (-4, 9), (0, 5)])
            anchor = self.rng.randint(lower, upper)
            if self.rng.random() < (0.15 if self.continuous_costs else 0.5):
                lower, upper = self.rng.choice([(lower, None), (None, upper), (None, None)])
            chosen.append(self.helper(lower, upper, anchor))
            if self.continuous_costs and (None not in (lower, upper) or self.rng.random() < 0.3):
                self.price(chosen[-1])
        return chosen

    def at_anchor(self, terms):
        return _polynomial(terms).evaluate(self.anchor)

    def row(self, terms, lower=None, upper=None):
        self.rows.append(Row(_polynomial(terms), lower, upper, f"r{len(self.rows)}"))

    def inequality(self, terms, room):
        """A row in either direction, which leaves the anchor this much room."""
        value = self.at_anchor(terms)
        self.row(terms, *self.rng.choice([(None, value + room), (value - room, None)]))

    def indicator(self, binary, active, terms, lower=None, upper=None):
        row = Row(_polynomial(terms), lower, upper, f"i{len(self.indicators)}")
        self.indicators.append(Indicator(binary, active, row))

    def logical(self, kind, result, operands, points=()):
        functions = tuple(map(_polynomial, operands))
        self.logic.append(Logical(kind, result, functions, f"l{len(self.logic)}", points))

    def shift(self, j, offset):
        """Move a variable, and the sides of the linear rows with it."""

        def moved(row):
            change = row.function.linear.get(j, 0) * offset
            sides = (None if side is None else side + change for side in (row.lower, row.upper))
            return Row(row.function, *sides, row.name)

        old = self.variables[j]
        self.variables[j] = Variable(old.name, old.lower + offset, old.upper + offset, old.integer)
        self.anchor[j] += offset
        self.rows = list(map(moved, self.rows))
        self.indicators = [Indicator(i.binary, i.active, moved(i.row)) for i in self.indicators]

    def problem(self, source):
        objectives = []
        for k, costs in enumerate(self.costs):
            sign, constant = self.rng.choice([1, 1, -1]), self.rng.choice([0, 0, self.small(99)])
            function = _polynomial({key: sign * c for key, c in costs.items()}, constant)
            if k in self.curves:
                curve = self.curves[k] if sign > 0 else negated(self.curves[k])
                function = apply("+", [curve, function])
            objectives.append(Objective(f"z{k + 1}", "min" if sign > 0 else "max", function))
        conditions = {"indicators": self.indicators, "logic": self.logic}
        provenance = {"route": self.route} if self.route else {}
        return Problem(self.variables, objectives, self.rows, provenance, source, **conditions)


def printed(value):
    """A float as the decimal that Python prints, which is what a model file would hold."""
    return Fraction(repr(float(value)))


def _polynomial(terms, constant=0):
    pairs = [(key if isinstance(key, tuple) else (key,), c) for key, c in terms.items()]
    return Polynomial.from_terms([*pairs, ((), constant)])
