"""The kinds with global constraints or disjunctions. The key () holds a constant term."""

import itertools


def _priced(s, lower, upper):
    s.price(j := s.unpriced(lower, upper))
    return j


def _side_row(s, variables):
    if s.rng.random() < 0.5:
        s.row(s.terms(s.some(variables, 2)), None, s.rng.randint(0, 20))


def all_different(s, magnitude):
    xs = [_priced(s, -s.rng.randrange(2), s.rng.randint(2, 3)) for _ in range(s.rng.randint(3, 4))]
    for _ in range(s.rng.randint(1, 2)):
        factors = [1, 1, 1, -1, 2, magnitude]
        operands = [{j: s.rng.choice(factors), (): s.rng.randrange(2)} for j in s.some(xs, 2)]
        extra = s.rng.choice([[], [{(): 1}], [{xs[0]: 1, xs[1]: 1}]])
        s.logical("all_different", None, operands + extra)
    _side_row(s, xs)


def no_overlap(s, magnitude):
    """With starts that are continuous, or count in large units, and with optional tasks."""
    switch, stretch = _priced(s, 0, 1), _priced(s, -s.rng.randrange(2), 1)
    if continuous := s.continuous_costs:
        xs = [s.helper(0, 6) for _ in range(3)]
        for j in xs:
            s.price(j)
    else:
        xs = [_priced(s, 0, s.rng.randint(2, 4)) for _ in range(3)]
    unit = 1 if continuous else s.rng.choice([1, 1, magnitude])
    durations = [{(): unit * s.rng.randint(0, 3), stretch: s.rng.random() < 0.25} for _ in xs]
    present = [s.rng.choice([{(): 1}, {(): 1}, {switch: 1}, {switch: -1, (): 1}]) for _ in xs]
    durations = [{key: int(a) for key, a in each.items()} for each in durations]
    s.logical("no_overlap", None, [*({j: unit} for j in xs), *durations, *present])
    _side_row(s, xs)


def cumulative(s, magnitude):
    xs = [_priced(s, 0, s.rng.randint(2, 3)) for _ in range(3)]
    switch, amount = _priced(s, 0, 1), _priced(s, -s.rng.randrange(2), 2)
    unit = s.rng.choice([1, 1, magnitude])

    def size(unit):
        fixed = {(): unit * s.rng.randint(0, 3)}
        return s.rng.choice([fixed, fixed, fixed, {switch: 2 * unit}, {amount: unit}])

    starts = [{j: 1} for j in [*xs, *s.some(xs, 0, 1)]]
    capacity = {(): unit * s.rng.randint(2, 4), amount: s.rng.choice([0, 0, unit, -unit])}
    sizes = [size(each) for each in (1, unit) for _ in starts]
    s.logical("cumulative", None, [*starts, *sizes, capacity])
    _side_row(s, xs)


def circuit(s, magnitude):
    if s.rng.random() < 0.3:
        xs = [_priced(s, s.rng.choice([0, 1, 1, 1]), 4) for _ in range(4)]
        s.logical("successors", None, [{j: 1} for j in xs])
    else:
        ring = [(i, (i + 1) % 4) for i in range(4)]
        loops = [(i, i) for i in s.some(range(4), 0)]
        arcs = (*ring, *loops, *s.rng.choices(list(itertools.permutations(range(4), 2)), k=6))[:10]
        xs = [_priced(s, 0, 1) for _ in arcs]
        literals = [s.rng.choice([{j: 1}, {j: 1}, {j: -1, (): 1}]) for j in xs]
        s.logical("circuit", None, literals, arcs)
    for costs in s.costs:
        costs[s.rng.choice(xs)] = s.small(magnitude)
    _side_row(s, xs)


def disjunctions(s, magnitude):
    """As pairs of conditions or of big-M rows. Some M are too small, and some pairs are loose."""
    real = s.rng.random() < 0.45
    xs = [s.helper(0, 5) if real else _priced(s, 0, s.rng.randint(3, 4)) for _ in range(3)]
    if real and s.continuous_costs:
        for costs in s.costs:
            costs.update({j: s.rng.randint(0, 9) for j in xs})
    lengths, spare = [s.rng.randint(1, 2) for _ in xs], _priced(s, 0, 1)
    for a, b in itertools.combinations(range(3), 2):
        first = _priced(s, 0, 1) if real else s.unpriced(0, 1)
        second = s.rng.choice([(first, 0)] * 5 + [(spare, 1), (first, 1)])
        if second[0] == spare and s.rng.random() < 0.7:
            s.row({first: 1, spare: 1}, 1, s.rng.choice([1, None]))
        for i, j, (binary, active) in ((a, b, (first, 1)), (b, a, second)):
            gap, lag = {xs[i]: 1, xs[j]: -1}, lengths[i] + (s.rng.random() < 0.2)
            if s.rng.random() < 0.3:
                s.indicator(binary, active, gap, None, -lag)
            else:
                big = s.rng.choice([4, 8, magnitude])
                s.row({**gap, binary: big if active else -big}, None, big * active - lag)
