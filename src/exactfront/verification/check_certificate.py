"""Check a certificate that some points are the Pareto front of a linear integer program.

`python -I -S check_certificate.py FILE` exits with 0 only if the whole claim is proven. It needs
Python 3.10 or later and nothing else, and uses only integers and fractions. It has four parts:
1. `Model` reads the model, and writes its objectives and rows with integer coefficients.
2. `Claim` checks that each solution is feasible and gives its point.
3. `zones_left_by` checks that no point dominates another, and derives the *zones*: the boxes of
   objective values that no point covers. Any missing point would lie in one of them.
4. The proof shows that no solution lies in a zone. `Box` gives each variable finite bounds, and a
   tree of `Node`s divides the box and the zones until each part is seen to be empty.
"""

import copy
import json
import lzma
import math
import re
import sys
from collections.abc import Iterable, Iterator
from fractions import Fraction
from hashlib import sha256
from operator import le, mul, sub
from typing import IO, Any, NamedTuple

MAX_CLAIM_BYTES, MAX_LINE_BYTES, MAX_BITS = 2**28, 2**25, 10_000
MAX_ZONES, MAX_COMPARISONS, MAX_STACK = 2 * 10**6, 10**8, 10**8
NUMBER = re.compile(r"-?\d{1,999}(/\d{1,999}|(\.\d{1,999})?([eE][-+]?\d{1,3})?)", re.ASCII)
SIDES = {"LessThan": ("", "upper"), "GreaterThan": ("lower", ""), "Interval": ("lower", "upper")}
SIDES |= {"EqualTo": ("value", "value"), "Reals": ("", "")}
DOMAINS = {"Integer": (None, None), "ZeroOne": (0, 1)}

Terms = dict[int, int]  # The coefficient of each variable that has one.
Vector = tuple[int, ...]  # One value for each objective, in its steps. Lower is better.


class Rejected(Exception):
    """The certificate does not prove its claim. The message says why."""


def require(condition: object, reason: str) -> None:
    if not condition:
        raise Rejected(reason)


def exact(value: Any) -> Any:
    """An integer or a fraction, given as such or as a text like "0.1" or "1/3"."""
    if type(value) is str and NUMBER.fullmatch(value):
        return Fraction(value)
    require(type(value) in (int, Fraction), "a number is malformed or too long")
    return value


def integers(values: Any) -> list[int]:
    require(type(values) is list and {*map(type, values)} <= {int}, "integers were expected")
    return list(values)


def pairs(values: list[int], count: int) -> Iterable[tuple[int, int]]:
    """Of a list in which each index, which must be below `count`, is followed by its factor."""
    indices, factors = values[::2], values[1::2]
    require(not indices or 0 <= min(indices) <= max(indices) < count, "an index is out of range")
    return zip(indices, factors, strict=True)


def is_between(lower: int | None, value: int, upper: int | None) -> bool:
    """Here and below, a bound of None is absent."""
    return (lower is None or lower <= value) and (upper is None or value <= upper)


class Objective(NamedTuple):
    name: str
    terms: Terms  # terms · x is minimised, and the stated value is constant + step * (terms · x).
    step: Fraction
    constant: Fraction


class Row(NamedTuple):
    terms: Terms  # lower ≤ terms · x ≤ upper
    lower: int | None = None
    upper: int | None = None
    switch: int | None = None  # The row of an indicator holds only where x[switch] equals `on`.
    on: int = 1


def in_steps(terms: dict[int, Any]) -> tuple[Terms, Fraction]:
    """Integer coefficients without a common divisor, and the positive step that they count."""
    scale = 1
    for denominator in {a.denominator for a in terms.values()}:
        scale = math.lcm(scale, denominator)
        require(scale.bit_length() <= MAX_BITS, "the model's fractions are too long")
    whole = {j: int(a * scale) for j, a in terms.items() if a}
    divisor = math.gcd(*whole.values()) or 1
    return {j: a // divisor for j, a in whole.items()}, Fraction(divisor, scale)


class Model:
    """The linear integer part of MathOptFormat. Whatever else a model holds is rejected."""

    def __init__(self, document: Any) -> None:
        require(document["version"]["major"] == 1, "the model is not in MathOptFormat 1")
        extension = document.get("exactfront", {})
        # JSON cannot hold 1/3, so the model has a decimal in its place, with 40 digits or more.
        self.fractions = {exact(a): exact(b) for a, b in extension.get("fractions", {}).items()}
        for a, b in self.fractions.items():
            require(abs(a - b) * 10**35 < abs(b) and b.denominator < a.denominator, "a wrong ratio")
        self.names = [variable["name"] for variable in document["variables"]]
        self.index = {name: j for j, name in enumerate(self.names)}
        require(len(self.index) == len(self.names), "two variables have the same name")
        self.objectives = list(self._objectives(document["objective"], extension.get("objectives")))
        self.box = Box([None] * len(self.names), [None] * len(self.names))
        self.rows, continuous = list[Row](), set(self.names)
        for constraint in document["constraints"]:
            function, limits = constraint["function"], constraint["set"]
            if function["type"] != "Variable":
                self.rows.append(self._row(function, limits))
            elif limits["type"] in DOMAINS:
                self.box.narrow(self.index[function["name"]], *DOMAINS[limits["type"]])
                continuous.discard(function["name"])
            else:
                self.box.narrow(self.index[function["name"]], *self._sides(limits, 0, Fraction(1)))
        require(not continuous, f"the variable {min(continuous, default='')!a:.40} is continuous")
        for j in {row.switch for row in self.rows if row.switch is not None}:
            require({self.box.lower[j], self.box.upper[j]} <= {0, 1}, "a switch is not binary")
        self.hash = sha256(ascii([self.names, self.box, self.objectives, self.rows]).encode())

    def _number(self, value: Any) -> Any:
        return self.fractions.get(number := exact(value), number)

    def _affine(self, function: Any) -> list[tuple[dict[int, Any], Any]]:
        """The terms and the constant of each of a function's outputs."""
        if function["type"] == "ScalarAffineFunction":
            constants, terms = [function["constant"]], [(1, term) for term in function["terms"]]
        else:
            require(function["type"] == "VectorAffineFunction", "the model is not linear")
            constants = function["constants"]
            terms = [(term["output_index"], term["scalar_term"]) for term in function["terms"]]
        outputs: dict[int, dict[int, Any]] = {k + 1: {} for k in range(len(constants))}
        for k, term in terms:
            j = self.index[term["variable"]]
            outputs[k][j] = outputs[k].get(j, 0) + self._number(term["coefficient"])
        return list(zip(outputs.values(), map(self._number, constants)))

    def _objectives(self, objective: Any, labels: Any) -> Iterator[Objective]:
        """The format has one sense for all. One that is labelled with the other is negated."""
        signs, outputs = {"min": 1, "max": -1}, self._affine(objective["function"])
        require(0 < len(outputs) <= 100, "there are no objectives, or too many")
        for k, (terms, constant) in enumerate(outputs):
            label = labels[k] if labels else {"name": f"z{k + 1}", "sense": objective["sense"]}
            stored, own = signs[objective["sense"]], signs[label["sense"]]
            minimised, step = in_steps({j: stored * a for j, a in terms.items()})
            yield Objective(label["name"], minimised, own * step, Fraction(own * stored * constant))

    def _row(self, function: Any, limits: Any) -> Row:
        outputs, switch, on = self._affine(function), None, 1
        if limits["type"] == "Indicator":
            first, constant = outputs.pop(0)
            require([*first.values(), constant] == [1, 0], "a switch is not a plain variable")
            switch, on = min(first), {"zero": 0, "one": 1}[limits["activate_on"]]
            limits = limits["set"]
        [(stated, constant)] = outputs
        terms, step = in_steps(stated)
        return Row(terms, *self._sides(limits, constant, step), switch, on)

    def _sides(self, limits: Any, constant: Any, step: Fraction) -> tuple[int | None, int | None]:
        """The least and the largest integer t for which `constant + step * t` is in the set."""
        require(limits["type"] in SIDES, f"the set {limits['type']!a:.40} is not supported")
        lower, upper = SIDES[limits["type"]]
        least = math.ceil((self._number(limits[lower]) - constant) / step) if lower else None
        most = math.floor((self._number(limits[upper]) - constant) / step) if upper else None
        return least, most


def columns_of(lines: list[Terms], variables: int) -> list[list[tuple[int, int]]]:
    """For each variable, the lines that it is in, with its coefficients there."""
    columns: list[list[tuple[int, int]]] = [[] for _ in range(variables)]
    for i, terms in enumerate(lines):
        for j, a in terms.items():
            columns[j].append((i, a))
    return columns


class Claim:
    """Each solution within the limits is matched or beaten by a point, up to the tolerance."""

    def __init__(self, head: Any) -> None:
        require((head["version"], head["claim"]) == (1, "front"), "this kind of claim is unknown")
        self.model = model = Model(head["model"])
        self.notes, self.tolerance = list(head["notes"]), exact(head["tolerance"])
        self.resolution = list(map(exact, head["resolution"]))
        require(len(self.resolution) == len(model.objectives), "an objective lacks its resolution")
        require(min(self.tolerance, *self.resolution) >= 0, "a tolerance is negative")
        self.limits = [
            None if limit is None else math.floor((exact(limit) - each.constant) / each.step)
            for limit, each in zip(head["limits"], model.objectives, strict=True)
        ]
        self.points = list(self._attained(head["points"], head["solutions"]))

    def _attained(self, points: Any, solutions: Any) -> Iterator[Vector]:
        model, p = self.model, len(self.model.objectives)
        lines = [each.terms for each in model.objectives] + [row.terms for row in model.rows]
        columns, (lower, upper) = columns_of(lines, len(model.names)), model.box
        for number, (point, solution) in enumerate(zip(points, solutions, strict=True)):
            its = f"the solution of point {number}"
            x, values = [0] * len(columns), [0] * len(lines)
            for name, value in zip(solution, integers([*solution.values()])):
                x[model.index[name]] = value
                for i, a in columns[model.index[name]]:
                    values[i] += a * value
            require(all(map(is_between, lower, x, upper)), f"{its} breaks a bound")
            for row, value in zip(model.rows, values[p:]):
                if row.switch is None or x[row.switch] == row.on:
                    require(is_between(row.lower, value, row.upper), f"{its} breaks a row")
            stated = [each.constant + each.step * v for each, v in zip(model.objectives, values)]
            require(list(map(exact, point)) == stated, f"{its} gives another point")
            require(all(map(is_between, [None] * p, values, self.limits)), f"{its} breaks a limit")
            yield tuple(values[:p])

    def covering(self) -> list[Vector]:
        """Each point, improved by the tolerance. It covers whatever this weakly dominates."""
        shares = [self.tolerance * (max(z) - min(z)) for z in zip(*self.points)]
        more = [r / abs(o.step) for r, o in zip(self.resolution, self.model.objectives)]
        allowed = [math.floor(share + steps) for share, steps in zip(shares, more)]
        return [tuple(map(sub, point, allowed)) for point in self.points]

    def top(self, box: "Box") -> Vector:
        """No point is above this, nor is a solution that lies in the box and within the limits."""
        most = [box.finite_range(each.terms)[1] for each in self.model.objectives]
        most = [own if limit is None else min(own, limit) for own, limit in zip(most, self.limits)]
        return tuple(max(values) for values in zip(most, *self.points))

    def in_words(self) -> str:
        model, scope = self.model, " within the limits" * any(z is not None for z in self.limits)
        text = f"The model has {len(model.names)} integer variables, {len(model.rows)} rows "
        text += f"and the SHA-256 {model.hash.hexdigest()}.\n"
        for o, limit, r in zip(model.objectives, self.limits, self.resolution):
            text += f"It {'minimises' if o.step > 0 else 'maximises'} {o.name!a:.99}"
            text += "" if limit is None else f", with the limit {o.constant + o.step * limit}"
            text += f", to a resolution of {r}.\n" if r else ".\n"
        text += "".join(f"Its author notes: {note!a:.300}\n" for note in self.notes[:9])
        if not self.points:
            return f"{text}The model has no solution{scope}."
        text += f"The points, {len(self.points)} in all, are attained; none dominates another.\n"
        if not self.tolerance and not any(self.resolution):
            return f"{text}They are the complete Pareto front{scope}."
        text += f"For each solution{scope}, one of them is worse in no objective by more than "
        return f"{text}{self.tolerance} of its range among the points, plus any resolution."


def zones_left_by(points: list[Vector], top: Vector) -> list[Vector]:
    """Each y ≤ top that no point weakly dominates has y ≤ u for one of the returned corners u."""
    passed, zones = list[Vector](), [top]
    for point in sorted(points):
        # In this order, whatever dominates a point precedes it, and passed zones hold no later one.
        passed += [u for u in zones if u[0] < point[0] - 1]
        hit = {u for u in zones if all(map(le, point, u))}
        require(hit, "a point is dominated by another, or repeats it")
        require(len(hit) ** 2 * len(top) <= MAX_COMPARISONS, "a point lies in too many zones")
        zones = [u for u in zones if u[0] >= point[0] - 1 and u not in hit]
        for k, value in enumerate(point):
            # What the point does not dominate is better than it in some objective k.
            pieces = {(*u[:k], value - 1, *u[k + 1 :]) for u in hit}
            larger = [u for u in zones if u[k] == value - 1]
            for piece in sorted(pieces, reverse=True):
                if not any(all(map(le, piece, u)) for u in larger):
                    larger.append(piece)
                    zones.append(piece)
        require(len(passed) + len(zones) <= MAX_ZONES, "the points leave too many zones")
    return passed + zones


class Box(NamedTuple):
    """Bounds on the variables. Each solution is matched or beaten by one that lies within them."""

    lower: list[Any]
    upper: list[Any]

    def narrow(self, j: int, least: int | None, most: int | None) -> None:
        if least is not None and (self.lower[j] is None or least > self.lower[j]):
            self.lower[j] = least
        if most is not None and (self.upper[j] is None or most < self.upper[j]):
            self.upper[j] = most

    def least(self, terms: Terms, sign: int = 1) -> tuple[int, list[int]]:
        """The least of sign * terms · x, without the terms that have none, and their variables."""
        ends = {j: (self.lower if sign * a > 0 else self.upper)[j] for j, a in terms.items() if a}
        total = sign * sum(terms[j] * end for j, end in ends.items() if end is not None)
        return total, [j for j, end in ends.items() if end is None]

    def finite_range(self, terms: Terms) -> tuple[int, int]:
        (least, below), (negated, above) = self.least(terms), self.least(terms, -1)
        require(not below and not above, "a variable has no bound")
        return least, -negated

    def imply(self, model: Model, multipliers: list[int]) -> None:
        """A sum of rows says terms · x ≤ side, so no term exceeds what the others leave of that."""
        terms, side = Terms(), 0
        for i, y in pairs(multipliers, len(model.rows)):
            row = model.rows[i]
            own: Any = row.upper if y > 0 else row.lower
            require(own is not None and row.switch is None, "a row is used beyond what it says")
            side += y * own
            for j, a in row.terms.items():
                terms[j] = terms.get(j, 0) + y * a
        least, unlimited = self.least(terms)
        for j in (unlimited or terms) if len(unlimited) <= 1 else ():
            room = side - least + self.least({j: terms[j]})[0]
            require(room.bit_length() <= MAX_BITS, "a bound is too long")
            if terms[j] > 0:
                self.narrow(j, None, room // terms[j])
            elif terms[j] < 0:
                self.narrow(j, -(room // -terms[j]), None)

    def cap(self, model: Model, step: list[int]) -> None:
        """Moving x[j] back to `value`, down for the sign 1 and up for -1, can do no harm."""
        j, sign, value = step
        require(0 <= j < len(self.lower) and sign in (1, -1), "a cap is malformed")
        near, far = (self.lower, self.upper) if sign > 0 else (self.upper, self.lower)
        # A switch has both bounds, so no row is turned on by this move.
        require(far[j] is None and is_between(self.lower[j], value, self.upper[j]), "a bad cap")
        require(all(sign * o.terms.get(j, 0) >= 0 for o in model.objectives), "a cap has a cost")
        kept, near[j], far[j] = near[j], value, value
        for row in (row for row in model.rows if j in row.terms):
            # The move takes the row towards one side, which must hold whatever the others are.
            turn, side = (1, row.lower) if sign * row.terms[j] > 0 else (-1, row.upper)
            if side is not None:
                least, unlimited = self.least(row.terms, turn)
                require(not unlimited and least >= turn * side, "a cap may break a row")
        near[j] = kept


class Node:
    """The task of showing that no solution within some bounds lies in one of some zones.

    Row i has an integer variable n + i for its value, whose bounds are the row's sides. So it is
    the equation terms · x - x[n + i] = 0. The `lines` are the objectives, and then these equations.
    """

    def __init__(self, model: Model, rows: list[Row], box: Box, zones: list[Vector]) -> None:
        self.n, self.p, self.rows, self.zones = len(box.lower), len(model.objectives), rows, zones
        equations = [{**row.terms, self.n + i: -1} for i, row in enumerate(rows)]
        self.lines = [each.terms for each in model.objectives] + equations
        self.columns = columns_of(self.lines, self.n + len(rows))
        ranges = [*map(box.finite_range, [{j: 1} for j in range(self.n)] + [r.terms for r in rows])]
        # A variable runs from `lower` to `lower` plus its width. One that is fixed has no width.
        self.lower = [least for least, _ in ranges]
        self.widths = {j: most - least for j, (least, most) in enumerate(ranges) if least < most}
        # The value of each line where all variables are at their lower bounds.
        self.bases = [sum(a * self.lower[j] for j, a in line.items()) for line in self.lines]
        for i, row in enumerate(rows):
            if row.switch is None:
                self.narrow(self.n + i, row.lower, row.upper)

    def twin(self) -> "Node":
        other = copy.copy(self)
        other.lower, other.widths, other.bases = self.lower[:], self.widths.copy(), self.bases[:]
        return other

    def narrow(self, j: int, least: int | None, most: int | None) -> None:
        lower = self.lower[j]
        upper = lower + self.widths.pop(j, 0)
        if most is not None and most < upper:
            upper = most
        if least is not None and least > lower:
            for i, a in self.columns[j]:
                self.bases[i] += a * (least - lower)
            self.lower[j] = lower = least
        if lower < upper:
            self.widths[j] = upper - lower
        elif lower > upper:
            self.zones = []

    def branch(self, j: int, value: int) -> "Node":
        """An integer is at most `value`, as here, or above it, as in the node that is returned."""
        require(0 <= j < len(self.lower), "there is no such variable")
        other = self.twin()
        self.narrow(j, None, value)
        other.narrow(j, value + 1, None)
        return other

    def divide(self, k: int, value: int) -> "Node":
        """Keep the zones that reach above `value` in objective k, and return a node of the rest."""
        other = self.twin()
        other.zones = [u for u in self.zones if u[k] <= value]
        self.zones = [u for u in self.zones if u[k] > value]
        return other

    def switch_on(self, i: int) -> None:
        """The row of an indicator holds once its switch is fixed at `on`."""
        require(0 <= i < len(self.rows), "there is no such row")
        _, least, most, j, on = self.rows[i]
        is_on = j is not None and j not in self.widths and self.lower[j] == on
        require(is_on or not self.zones, "an indicator is used that may be off")
        self.narrow(self.n + i, least, most)

    def bound(self, weights: list[int], multipliers: list[int]) -> None:
        """Add up the objectives times weights w ≥ 0, and some equations times any multipliers.

        At a solution the equations add nothing, so the sum is at most w · u if that lies in zone u.
        The sum is also `least`, plus each |cost| times its variable's distance from its cheap end.
        """
        require(len(weights) == self.p and min(weights) >= 0, "the weights are not valid")
        factors = [(k, w) for k, w in enumerate(weights) if w]
        factors += [(self.p + i, y) for i, y in pairs(multipliers, len(self.rows))]
        costs, least, widths, weighted = Terms(), 0, self.widths, any(weights)
        for i, factor in factors:
            line = self.lines[i]
            least += factor * self.bases[i]
            for j in line.keys() & widths.keys():
                costs[j] = costs.get(j, 0) + factor * line[j]
        least += sum([cost * widths[j] for j, cost in costs.items() if cost < 0])
        heights = [sum(map(mul, weights, u)) if weighted else 0 for u in self.zones]
        self.zones = [u for u, height in zip(self.zones, heights) if height >= least]
        gap = max(heights, default=0) - least
        for j, cost in costs.items() if self.zones else ():
            if (reach := cost * widths[j]) > gap:
                self.narrow(j, None, self.lower[j] + gap // cost)
            elif -reach > gap:
                self.narrow(j, self.lower[j] + widths[j] - gap // -cost, None)


def root_of(claim: Claim, preamble: Any) -> Node:
    model, box, n = claim.model, claim.model.box, len(claim.model.names)
    for name, *numbers in preamble["bounds"]:
        {"imply": box.imply, "cap": box.cap}[name](model, integers(numbers))
    if any(None not in ends and ends[0] > ends[1] for ends in zip(*box)):
        return Node(model, [], Box([0] * n, [0] * n), [])
    # A row without sides rules nothing out, but the proof can branch on its value.
    sums = [Row(dict(pairs(integers(terms), n))) for terms in preamble["sums"]]
    return Node(model, model.rows + sums, box, zones_left_by(claim.covering(), claim.top(box)))


def follow(steps: Any, waiting: list[Node]) -> None:
    """Take the last waiting node down to a leaf. Each part that is split off has to wait."""
    require(type(steps) is list, "a node is left open")
    node = waiting.pop()
    for step in steps:
        name, numbers = step[0], integers(step[1:])
        if type(name) is int:
            node.bound(step[: node.p], step[node.p :])
        elif name == "below":
            waiting.append(node.branch(*numbers))
        elif name == "above":
            waiting.append(node)
            node = node.branch(*numbers)
        elif name == "divide":
            waiting.append(node.divide(*numbers))
        else:
            require(name == "on", "a step is unknown")
            node.switch_on(*numbers)
        require(len(waiting) * (len(node.lower) + len(node.zones) + 99) <= MAX_STACK, "too deep")
    require(not node.zones, "a leaf still has a zone that may hold a missing point")


def distinct(items: list[tuple[str, Any]]) -> dict[str, Any]:
    require(len(found := dict(items)) == len(items), "an object has a key twice")
    return found


def parsed(text: str | bytes) -> Any:
    return json.loads(text, parse_float=exact, object_pairs_hook=distinct)


def next_line(file: IO[bytes], most: int) -> bytes:
    line = file.readline(most + 1)
    require(0 < len(line) <= most, "it is too long" if line else "the proof is incomplete")
    return line


def check(file: IO[bytes]) -> tuple[Claim, int]:
    """The proven claim and its number of zones, from: claim, preamble, a line a leaf, and "end"."""
    number = 1
    try:
        claim = Claim(parsed(next_line(file, MAX_CLAIM_BYTES)))
        number += 1
        waiting = [root_of(claim, parsed(next_line(file, MAX_CLAIM_BYTES)))]
        zones = len(waiting[0].zones)
        while waiting:
            number += 1
            follow(json.loads(next_line(file, MAX_LINE_BYTES)), waiting)
        number += 1
        require(next_line(file, 99).strip() == b'"end"' and not file.read(1), "the end is wrong")
    except Exception as error:  # Whatever goes wrong, nothing is proven.
        cause = error if isinstance(error, Rejected) else f"it is malformed: {str(error)!a:.200}"
        raise Rejected(f"line {number}: {cause}") from None
    return claim, zones


def main(arguments: list[str]) -> int:
    try:
        require(len(arguments) == 1, "name one file, such as certificate.jsonl.xz")
        with (lzma.open if arguments[0].endswith(".xz") else open)(arguments[0], "rb") as file:
            print(f"{check(file)[0].in_words()}\nPROVEN")
    except (Rejected, OSError) as error:
        print(f"NOT PROVEN: {' '.join(arguments)!a}: {error}")
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
