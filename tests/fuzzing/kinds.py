"""The kinds of model. Each adds to a sketch, with numbers of about the size `magnitude`."""

import itertools
import math
import random
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from fuzzing import schedules
from fuzzing.curves import nonlinear
from fuzzing.routes import ROUTES
from fuzzing.sketch import Sketch, printed


def clean(s, magnitude):
    xs = s.integers(s.rng.randint(2, 4))
    ys = s.continuous(s.rng.randint(0, 2))
    for _ in range(s.rng.randint(1, 3)):
        s.inequality(s.terms(s.some(xs + ys, 2), magnitude), s.rng.randint(0, 2 * magnitude))


def big_m(s, magnitude):
    switches = s.binaries(s.rng.randint(2, 4))
    others = s.integers(s.rng.randint(0, 1))
    ys = s.continuous(s.rng.randint(1, 2))
    for switch in switches:
        for _ in range(s.rng.randint(1, 2)):
            terms = s.terms([j for j in s.some(others, 0) if j != switch] + s.some(ys))
            side, sign = s.rng.randint(-10, 10), s.rng.choice([1, -1])
            s.row({**terms, switch: sign * magnitude}, upper=side + magnitude * (sign > 0))
    if s.rng.random() < 0.3:
        s.row(dict.fromkeys(switches, 1), upper=len(switches) - 1)


def schedule(s, magnitude):
    """Jobs on one machine, with a binary for each pair's order and for each job that is late."""
    lengths = [s.rng.randint(1, 9) for _ in range(s.rng.choice([2, 3, 3]))]
    horizon = s.rng.choice([None, None, 40])
    starts = [s.helper(s.rng.choice([0, 0, 3]), horizon, 3) for _ in lengths]
    pairs = list(itertools.combinations(range(len(lengths)), 2))
    for (a, b), first in zip(pairs, s.binaries(len(pairs)), strict=True):
        s.row({first: magnitude, starts[a]: 1, starts[b]: -1}, upper=magnitude - lengths[a])
        s.row({first: -magnitude, starts[a]: -1, starts[b]: 1}, upper=-lengths[b])
    for start, late in zip(starts, s.binaries(len(starts)), strict=True):
        s.row({late: -magnitude, start: 1}, upper=s.rng.randint(-3, 12))
        s.costs[0][late] = s.rng.randint(1, 9)
        if s.continuous_costs:
            s.costs[1][start] = s.rng.randint(1, 5)


def fixed_charge(s, magnitude):
    depots = s.binaries(s.rng.randint(2, 3))
    flows = [s.helper(0, s.rng.choice([None, None, s.rng.randint(4, 12)])) for _ in depots]
    for depot, flow in zip(depots, flows, strict=True):
        s.row({flow: 1, depot: -magnitude}, upper=0)
        s.costs[0][depot] = s.rng.randint(5, 60)
        for costs in s.costs if s.continuous_costs else []:
            costs[flow] = s.rng.randint(0, 9)
    demand = s.rng.randint(1, 12)
    s.row(dict.fromkeys(flows, 1), demand, s.rng.choice([demand, None]))
    if s.rng.random() < 0.5:
        prices = {depot: s.rng.randint(10_000, 20_000) for depot in depots}
        s.row(prices, upper=s.rng.randint(20_000, 40_000))


def mixed_sizes(s, magnitude):
    xs, ys = s.integers(s.rng.randint(2, 4)), s.continuous(s.rng.randint(1, 2))
    sizes = [1, 1, 1, math.isqrt(magnitude // 10) or 1, *[magnitude // 10 or 1] * 2]
    for _ in range(s.rng.randint(2, 4)):
        terms = {j: s.small() * s.rng.choice(sizes) for j in s.some(xs, 2) + s.some(ys)}
        side = s.rng.randint(-50, 50)
        s.row(terms, *s.rng.choice([(None, side), (side, None)] * 4 + [(side, side)]))


def large_slack(s, magnitude):
    xs = s.binaries(s.rng.randint(4, 6)) if s.rng.random() < 0.7 else s.integers(3)
    shares = {j: s.rng.randint(1, 4) for j in xs}
    terms = {j: share * magnitude + s.rng.randint(-30, 30) for j, share in shares.items()}
    side = max(s.at_anchor(shares), 2) * magnitude
    slack = s.helper(0, s.rng.choice([None, None, 2 * magnitude, 40]))
    s.row({**terms, slack: s.rng.choice([1, 1, 2, -1])}, s.rng.choice([side, side, None]), side)


def _long_terms(s, xs, magnitude):
    """Long decimals among short ones, with repeats and sums, so that several solutions tie."""
    values = []
    for _ in xs:
        long = Fraction(s.small(5 * magnitude), magnitude)
        choices = [long, long, Fraction(s.small(), 10)]
        if values:
            choices += [s.rng.choice(values), s.rng.choice(values) + s.rng.choice(values)]
            choices += [s.rng.choice(values) + Fraction(s.small(2), magnitude)]
        values.append(s.rng.choice(choices))
    return dict(zip(xs, values, strict=True))


def long_equation(s, magnitude):
    xs = s.integers(s.rng.randint(4, 6), widest=2)
    terms = _long_terms(s, xs, magnitude)
    below, above = (Fraction(s.rng.choice([0, 0, 0, 1, 7, 900]), magnitude) for _ in range(2))
    s.row(terms, s.at_anchor(terms) - below, s.at_anchor(terms) + above)
    if s.rng.random() < 0.4:
        s.inequality(_long_terms(s, xs, magnitude), s.rng.randint(0, 3))


def long_inequality(s, magnitude):
    xs = s.integers(s.rng.randint(4, 6), widest=2)
    for _ in range(s.rng.randint(1, 2)):
        s.inequality(_long_terms(s, xs, magnitude), Fraction(s.rng.randint(-1, 1), magnitude))


def far_integers(s, magnitude):
    xs = s.integers(s.rng.randint(3, 4))
    ys = s.continuous(s.rng.choice([0, 0, 1]))
    for _ in range(s.rng.randint(1, 2)):
        s.inequality(s.terms(xs + ys, 25), s.rng.randint(0, 30))
    fixed = {i.binary for i in s.indicators}.union(*(c.variables() for c in s.logic))
    for j in s.some([j for j in xs if j not in fixed]):
        s.shift(j, s.rng.choice([1, -1]) * s.rng.randint(magnitude // 10, magnitude))


def large_costs(s, magnitude):
    xs = s.integers(s.rng.randint(3, 6), widest=s.rng.choice([1, 3]))
    s.inequality(s.terms(xs), s.rng.randint(0, 9))
    for costs in s.some(s.costs):
        near_ties = s.rng.random() < 0.7
        for j in xs:
            sign = 1 if costs.get(j, 0) > 0 else -1
            tied = s.rng.randint(1, 3) * magnitude + s.rng.randint(-9, 9)
            costs[j] = sign * (tied if near_ties else s.rng.randint(1, magnitude))


def defined_objectives(s, magnitude):
    xs = s.integers(s.rng.randint(3, 5), widest=2)
    s.inequality(s.terms(xs), s.rng.randint(0, 9))
    for costs in s.some(s.costs, 2):
        unit, factor = s.rng.choice([1, 1, Fraction(1, 10)]), s.rng.choice([1, 1, -1, 2, 3])
        terms = {j: costs.pop(j, 0) * s.rng.randint(1, magnitude) * unit for j in xs}
        z, side = s.helper(None, None), s.rng.choice([0, s.small()])
        s.row({**{j: -factor * c for j, c in terms.items()}, z: factor}, side, side)
        costs[z] = 1


def min_max(s, magnitude):
    xs = s.integers(s.rng.randint(3, 5), widest=2)
    s.inequality(s.terms(xs), s.rng.randint(0, 9))
    for costs in s.some(s.costs, 1, 2):
        worst = s.helper(s.rng.choice([0, None]), None)
        for _ in range(s.rng.randint(2, 3)):
            s.row({**s.terms(s.some(xs, 2), magnitude), worst: -1}, upper=s.rng.randint(-5, 5))
        if s.rng.random() < 0.6:
            costs.clear()
        costs[worst] = 1


def _computed(s, magnitude):
    """A way to compute floats from small integers."""
    rate, size = 1 + s.rng.randint(1, 9) / 100, s.rng.randint(1, magnitude)
    return s.rng.choice(
        [
            lambda c: printed((c * size + s.rng.randint(0, 9) / 10) / 100),
            lambda c: printed(math.copysign(math.sqrt(abs(c) * size), c)),
            lambda c: printed(c * size / rate ** s.rng.randint(1, 10)),
            lambda c: printed(c * size / 3),
        ]
    )


def float_costs(s, magnitude):
    clean(s, 9)
    for costs in s.some(s.costs):
        compute = _computed(s, magnitude)
        costs.update({j: compute(c) for j, c in costs.items() if c})


def float_rows(s, magnitude):
    xs, ys = s.integers(s.rng.randint(2, 4)), s.continuous(s.rng.randint(1, 2))
    for _ in range(s.rng.randint(1, 3)):
        compute = _computed(s, magnitude)
        terms = {j: compute(s.small()) for j in s.some(xs) + s.some(ys)}
        # A side of its own random digits keeps every vertex clear of a tie in the last place.
        room = s.rng.uniform(0.1, 2) * float(max(map(abs, terms.values())))
        s.row(terms, upper=printed(s.at_anchor(terms) + room))


def indicators(s, magnitude):
    switches = s.binaries(s.rng.randint(2, 3))
    others = s.integers(s.rng.randint(1, 2)) + s.continuous(s.rng.randint(0, 2))
    for switch in switches:
        for _ in range(s.rng.randint(1, 2)):
            terms = s.terms([j for j in s.some(others) if j != switch], magnitude)
            side = s.at_anchor(terms) + s.rng.randint(-magnitude, magnitude)
            sides = s.rng.choice([(None, side), (side, None)] * 3 + [(side, side)])
            if terms:
                s.indicator(switch, s.rng.randint(0, 1), terms, *sides)


def logic(s, magnitude):
    kind = s.rng.choice(["sos1", "sos2", "max", "min", "abs", "and", "or", "piecewise"])
    if kind in ("and", "or"):
        result, *members = s.binaries(s.rng.randint(3, 4))
        s.logical(kind, result, [{j: 1} for j in members])
        return
    members = s.integers(2, widest=3) + s.continuous(s.rng.randint(0, 2))
    s.inequality(s.terms(members), s.rng.randint(0, 9))
    if kind in ("sos1", "sos2"):
        s.logical(kind, None, [{j: 1} for j in s.some(members, 3)])
        return
    result, count = s.helper(None, None), s.rng.randint(2, 3) if kind in ("max", "min") else 1
    operands = [s.terms(s.some(members, 1, 2), magnitude) for _ in range(count)]
    breaks = sorted(s.rng.sample(range(-3 * magnitude, 3 * magnitude), s.rng.randint(3, 4)))
    points = tuple((x, s.small(3 * magnitude)) for x in breaks) if kind == "piecewise" else ()
    s.logical(kind, result, operands, points)
    if s.continuous_costs:
        s.price(result)
    else:
        s.inequality({result: 1, members[0]: s.small()}, s.rng.randint(0, 2 * magnitude))


def quadratic(s, magnitude):
    xs = s.integers(s.rng.randint(2, 3))
    s.inequality(s.terms(xs), s.rng.randint(0, 12))
    far = s.rng.random() < 0.4
    for j in s.some(xs) if far else []:
        s.shift(j, s.small(math.isqrt(magnitude)))
    size, pairs = 9 if far else magnitude, list(itertools.combinations(xs, 2))
    for costs in s.some(s.costs):
        convex = s.rng.random() < 0.6
        for j in xs:
            weight = s.rng.randint(size // 2 + 1, size + 1) if convex else s.small(size)
            centre = s.anchor[j] + s.rng.randint(-2, 2)
            costs[j, j], costs[j] = weight, costs[j] - 2 * weight * centre
        for i, j in s.some(pairs, 0):
            costs[i, j] = weight = s.small(size // 2 + 1)
            costs[i] -= weight * s.anchor[j]
            costs[j] -= weight * s.anchor[i]
    if s.rng.random() < 0.3:
        s.inequality(s.terms([*s.some(pairs), *xs], size), s.rng.randint(0, size))


def holdings(s, magnitude):
    """A portfolio with few holdings, of which some may be forced or have a least size."""
    s.continuous_costs, s.costs = False, s.costs[:2]
    most = [s.rng.randint(1, 4) for _ in range(s.rng.randint(2, 3))]
    shares = [s.unpriced(s.rng.choice([0, 0, 0, 1]), upper) for upper in most]
    held = [s.unpriced(0, 1) for _ in shares]
    for x, switch, upper in zip(shares, held, most, strict=True):
        s.row({x: 1, switch: -upper}, upper=0)
        if s.rng.random() < 0.3:
            s.row({x: 1, switch: -2}, lower=0)
        s.costs[0][x], s.costs[1][x, x] = -s.rng.randint(1, 20), s.rng.randint(3, 9) * magnitude
    for pair in itertools.combinations(shares, 2):
        s.costs[1][pair] = s.small(2 * magnitude)
    s.row(dict.fromkeys(held, 1), upper=s.rng.randint(1, len(held)))
    s.row({x: s.rng.randint(1, 9) for x in shares}, upper=s.rng.randint(5, 40))


def knapsack(s, magnitude):
    """Binaries under one or two rows, as the knapsack kernel and dynamic programming take them."""
    s.continuous_costs = False
    del s.costs[s.rng.choice([2, 2, 3]) :]
    items = s.binaries(s.rng.randint(4, 7))
    for _ in range(s.rng.randint(1, 2)):
        s.inequality({j: s.rng.randint(1, magnitude) for j in items}, s.rng.randint(0, magnitude))


def assignment(s, magnitude):
    """Agents and as many tasks or one more, with some pairs missing."""
    s.continuous_costs = False
    agents, tasks, count = s.rng.choice([(3, 3, 9), (3, 3, 7), (2, 3, 5), (4, 4, 11)])
    pairs = s.rng.sample(list(itertools.product(range(agents), range(tasks))), count)
    chosen = dict(zip(s.binaries(len(pairs)), pairs, strict=False))
    for side, nodes, least in ((0, agents, 1), (1, tasks, 1 if agents == tasks else None)):
        for node in range(nodes):
            if terms := {j: 1 for j, pair in chosen.items() if pair[side] == node}:
                s.row(terms, least, 1)
    for costs in s.costs:
        costs.update({j: s.small(magnitude) for j in chosen})


def convex(s, magnitude):
    """Sums of a few squares, which are often singular, and any products of binaries."""
    xs = s.binaries(s.rng.randint(2, 7)) if s.rng.random() < 0.6 else []
    xs = sorted({*xs, *s.integers(s.rng.randint(2, 3), widest=s.rng.choice([1, 4, 10]))})
    ys = s.continuous(s.rng.choice([0, 0, 1, 2]))
    for _ in range(s.rng.randint(0, 3)):
        terms = s.terms(s.some(xs + ys, 2), s.rng.choice([9, magnitude]))
        if s.rng.random() < 0.2:
            s.row(terms, s.at_anchor(terms), s.at_anchor(terms))
        else:
            s.inequality(terms, s.rng.randint(0, max(map(abs, terms.values()))))
    binaries, root = [j for j in xs if s.variables[j].binary], math.isqrt(magnitude)
    if s.rng.random() < 0.3 and not (s.indicators or s.logic):
        s.shift(s.rng.choice(xs), s.small(root))
        root = 3
    for costs in s.some(s.costs):
        for _ in range(s.rng.randint(1, 4)):
            terms = s.terms(s.some(xs), s.rng.choice([3, root]))
            centre = s.at_anchor(terms) + s.small(root)
            for i, a in terms.items():
                costs[i] = costs.get(i, 0) - 2 * a * centre
                for j, b in terms.items():
                    costs[i, j] = costs.get((i, j), 0) + a * b
        for pair in s.some(list(itertools.combinations(binaries, 2)), 0):
            costs[pair] = costs.get(pair, 0) + s.small(s.rng.choice([9, magnitude]))


def ties(s, magnitude):
    """Suppliers with equal decimal costs, so that a later objective has to decide among them."""
    s.continuous_costs = True
    del s.costs[3:]
    flows = [s.helper(0, s.rng.choice([None, None, 30])) for _ in range(s.rng.randint(3, 4))]
    for costs in s.costs:
        prices = [Fraction(s.rng.randint(1, 60), 10) for _ in range(s.rng.choice([1, 2, 2, 9]))]
        costs.update({j: s.rng.choice(prices) for j in flows})
    s.row(dict.fromkeys(flows, 1), lower=Fraction(s.rng.randint(1, 400), 10))
    for flow, opened in zip(flows, s.binaries(s.rng.randint(1, 2)), strict=False):
        s.row({flow: 1, opened: -s.rng.randint(1, 9) * magnitude}, upper=0)
        s.rng.choice(s.costs)[opened] = s.rng.choice([0, 1, 20, 2 * magnitude])


def divided(s, magnitude):
    """Rows, bounds and costs that a library has divided in floats, with solutions on their edge."""
    s.route = s.rng.choice(list(ROUTES))
    xs, ys = s.integers(s.rng.randint(2, 4)), s.continuous(s.rng.choice([0, 0, 1]))
    factors = [Fraction(1, 3), Fraction(1, 7), Fraction(1, 24), Fraction(11, 10)]
    for used in (xs + ys, *(s.some(xs + ys, 2) for _ in range(s.rng.randint(0, 2)))):
        factor, each = s.rng.choice(factors), s.rng.random() < 0.3
        terms = {j: s.small(magnitude) * (s.rng.choice(factors) if each else factor) for j in used}
        side = s.at_anchor(terms)
        s.row(terms, *s.rng.choice([(None, side), (side, None)] * 3 + [(side, side)]))
    for j in ys:
        if (old := s.variables[j]).upper is not None:
            s.variables[j] = replace(old, upper=old.upper + s.rng.choice(factors))
    for costs in s.some(s.costs, 0):
        root, factor = s.rng.random() < 0.3, s.rng.choice(factors)
        costs.update({j: _long_root(c) if root else c * factor for j, c in costs.items()})


def _long_root(cost):
    """Another long number in the model, which lies next to no short one.

    It has 16 digits, since Gurobi's files keep no more.
    """
    return printed(f"{math.copysign(math.sqrt(abs(cost) + 0.5), cost):.15e}")


def huge_sides(s, magnitude):
    """Sides and bounds that restrict nothing, or that stand for infinity."""
    clean(s, 9)
    bounded = [j for j, v in enumerate(s.variables) if None not in (v.lower, v.upper)]
    for _ in range(s.rng.randint(1, 2)):
        sides = s.rng.choice([(None, magnitude), (-magnitude, None), (-magnitude, magnitude)])
        s.row(s.terms(s.some(bounded)), *sides)
    if s.rng.random() < 0.5:
        old = s.rows[0]
        lower = -magnitude if old.lower is None else old.lower
        upper = magnitude if old.upper is None else old.upper
        if old.function.variables() <= set(bounded):
            s.rows[0] = replace(old, lower=lower, upper=upper)


def linear_program(s, magnitude):
    """No integers, rows of unlike sizes, and often several of them through one corner."""
    del s.costs[3:]
    s.continuous_costs = True
    ys = s.continuous(s.rng.randint(3, 5))
    for _ in range(s.rng.randint(1, 4)):
        size = s.rng.choice([9, magnitude])
        s.inequality(s.terms(s.some(ys, 2), size), s.rng.choice([0, s.rng.randint(0, 5 * size)]))


def clauses(s, magnitude):
    """Conflicts, implications and counts, over binaries of which some have no costs."""
    s.continuous_costs = False
    xs = s.integers(s.rng.randint(4, 6), widest=1) + [s.unpriced(0, 1) for _ in range(2)]
    for costs in s.costs:
        costs.update({j: c // abs(c) * s.rng.randint(1, magnitude) for j, c in costs.items() if c})
    for _ in range(s.rng.randint(3, 14)):
        first, *others = s.some(xs, 2, 4)
        signs = {j: s.rng.choice([1, -1]) for j in (first, *others)}
        terms = s.rng.choice(
            [signs, {first: 1, others[0]: 1}, {first: 1} | dict.fromkeys(others, -1)]
        )
        most = sum(a > 0 for a in terms.values()) - s.rng.choice([1] * 9 + [2])
        s.row(terms, s.rng.choice([None] * 19 + [most]), most)


class Kind(NamedTuple):
    add: Callable
    exponents: tuple
    """The least and the largest power of ten that is drawn as the magnitude."""


KINDS = {
    "clean": Kind(clean, (1, 1)),
    "big-m": Kind(big_m, (3, 9)),
    "schedule": Kind(schedule, (3, 9)),
    "fixed-charge": Kind(fixed_charge, (3, 9)),
    "mixed-sizes": Kind(mixed_sizes, (3, 8)),
    "large-slack": Kind(large_slack, (3, 9)),
    "long-equation": Kind(long_equation, (1, 16)),
    "long-inequality": Kind(long_inequality, (6, 16)),
    "large-costs": Kind(large_costs, (3, 9)),
    "min-max": Kind(min_max, (1, 4)),
    "float-rows": Kind(float_rows, (0, 3)),
    "indicators": Kind(indicators, (1, 4)),
    "logic": Kind(logic, (0, 3)),
    "defined-objectives": Kind(defined_objectives, (0, 4)),
    "float-costs": Kind(float_costs, (0, 3)),
    "far-integers": Kind(far_integers, (3, 9)),
    "quadratic": Kind(quadratic, (1, 7)),
}
# These take a whole model, and so are in no mixture.
_UNMIXED = {
    "ties": Kind(ties, (2, 6)),
    "divided": Kind(divided, (1, 2)),
    "huge-sides": Kind(huge_sides, (15, 32)),
    "nonlinear": Kind(nonlinear, (1, 1)),
    "holdings": Kind(holdings, (0, 4)),
    "knapsack": Kind(knapsack, (1, 9)),
    "linear-program": Kind(linear_program, (1, 7)),
    "assignment": Kind(assignment, (1, 12)),
    "clauses": Kind(clauses, (0, 3)),
    "convex": Kind(convex, (1, 9)),
    "all-different": Kind(schedules.all_different, (0, 6)),
    "no-overlap": Kind(schedules.no_overlap, (0, 6)),
    "cumulative": Kind(schedules.cumulative, (0, 6)),
    "circuit": Kind(schedules.circuit, (1, 6)),
    "disjunctions": Kind(schedules.disjunctions, (1, 9)),
}
_LINEAR = [name for name in KINDS if name not in ("clean", "quadratic")]
NAMES = [*KINDS, "mixture", *_UNMIXED]
KINDS |= _UNMIXED


def draw(kind, seed, magnitude=None):
    """The model of this kind and seed. `a+b` names a mixture, and `mixture` draws one."""
    rng = random.Random(f"{kind} {seed}")
    parts = kind.split("+")
    if kind == "mixture":
        # In the order of KINDS, whose last entries rework what the others have added.
        parts = sorted(rng.sample(_LINEAR, 2), key=_LINEAR.index)
    sketch = Sketch(rng)
    if sketch.continuous_costs or "min-max" in parts:
        del sketch.costs[rng.choice([2, 2, 2, 3]) :]
    for part in parts:
        drawn = 10 ** rng.randint(*KINDS[part].exponents)
        KINDS[part].add(sketch, magnitude or drawn)
    return sketch.problem(f"{kind}-{seed}")
