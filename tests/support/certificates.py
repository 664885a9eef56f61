"""Reading and changing certificates, and judging their claims with none of the checker's code."""

import copy
import io
import itertools
import json
import lzma
import math
import operator
from fractions import Fraction

from exactfront.verification.check_certificate import Rejected, check

_MOST_SOLUTIONS = 20_000


def read(folder):
    """Its lines, with each decimal as a text, which the checker takes as well."""
    with lzma.open(folder / "certificate.jsonl.xz") as file:
        return [json.loads(line, parse_float=str) for line in file]


def text_of(lines):
    return "".join(f"{json.dumps(line)}\n" for line in lines).encode()


def rejection(lines):
    """None if the checker accepts them."""
    try:
        check(io.BytesIO(text_of(lines)))
    except Rejected as error:
        return str(error)
    return None


def is_true(head, reach=None):
    """By enumeration. Only False is certain with too many solutions, or if `reach` ends a range."""
    model, points = head["model"], [tuple(map(Fraction, point)) for point in head["points"]]
    ratios = {Fraction(a): Fraction(b) for a, b in model["exactfront"]["fractions"].items()}
    stored = 1 if model["objective"]["sense"] == "min" else -1
    signs = [1 if each["sense"] == "min" else -1 for each in model["exactfront"]["objectives"]]

    def number(value):
        return value if type(value) is int else ratios.get(Fraction(value), Fraction(value))

    def values(function, x):
        if function["type"] == "Variable":
            return [x[function["name"]]]
        sums = list(map(number, function.get("constants") or [function["constant"]]))
        for term in function["terms"]:
            own = term.get("scalar_term", term)
            sums[term.get("output_index", 1) - 1] += number(own["coefficient"]) * x[own["variable"]]
        return sums

    def sides(limits):
        ends = {"lower": 0, "upper": 1} if limits["type"] == "ZeroOne" else limits
        lower, upper = (ends.get(key, ends.get("value")) for key in ("lower", "upper"))
        return -math.inf if lower is None else number(lower), math.inf if upper is None else number(
            upper
        )

    def holds(constraint, x):
        limits, (*switch, value) = constraint["set"], values(constraint["function"], x)
        if switch and switch[0] != (limits["activate_on"] == "one"):
            return True
        lower, upper = sides(limits["set"] if switch else limits)
        return lower <= value <= upper and (limits["type"] != "Integer" or value % 1 == 0)

    def image(x):
        """Minimised; None for what is no solution within the limits."""
        z = [stored * value for value in values(model["objective"]["function"], x)]
        limits = zip(z, signs, head["limits"], strict=False)
        within = all(most is None or own <= sign * Fraction(most) for own, sign, most in limits)
        return tuple(z) if within and all(holds(c, x) for c in model["constraints"]) else None

    names, ranges = [variable["name"] for variable in model["variables"]], []
    for name in names:
        own = [sides(c["set"]) for c in model["constraints"] if c["function"].get("name") == name]
        lower, upper = max(end for end, _ in own), min(end for _, end in own)
        lower = min(upper, 0) - reach if lower == -math.inf else math.ceil(lower)
        ranges.append(
            range(lower, max(lower, 0) + reach if upper == math.inf else int(upper // 1) + 1)
        )
    listed = [tuple(map(operator.mul, signs, point)) for point in points]
    solutions = ({**dict.fromkeys(names, 0), **x} for x in head["solutions"])
    solutions = [{name: Fraction(value) for name, value in x.items()} for x in solutions]
    if list(map(image, solutions)) != listed or any(v % 1 for x in solutions for v in x.values()):
        return False
    if any(all(map(operator.le, a, b)) for a, b in itertools.permutations(listed, 2)):
        return False
    allowed = [Fraction(head["tolerance"]) * (max(z) - min(z)) for z in zip(*listed, strict=True)]
    allowed = list(map(operator.add, allowed, map(Fraction, head["resolution"])))
    covering = [list(map(operator.sub, point, allowed)) for point in listed]
    if math.prod(max(each.stop - each.start, 0) for each in ranges) > _MOST_SOLUTIONS:
        return True
    images = {image(dict(zip(names, x, strict=True))) for x in itertools.product(*ranges)}
    return all(any(all(map(operator.le, z, y)) for z in covering) for y in images - {None})


def _places(value):
    """Each container and key at any depth."""
    for key in value if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from _places(value[key])


def _change_number(value, rng):
    if places := [(c, key) for c, key in _places(value) if type(c[key]) is int]:
        container, key = rng.choice(places)
        old = container[key]
        container[key] = rng.choice([old + 1, old - 1, -old, 0, 2 * old, old + rng.randint(-9, 9)])


def _drop_point(lines, rng):
    if lines[0]["points"]:
        at = rng.randrange(len(lines[0]["points"]))
        del lines[0]["points"][at], lines[0]["solutions"][at]


def _drop_row(lines, rng):
    """Its sides go, so that the other rows keep their numbers."""
    constraints = lines[0]["model"]["constraints"]
    if rows := [c for c in constraints if c["function"]["type"] != "Variable"]:
        row = rng.choice(rows)
        (row["set"] if "set" in row["set"] else row)["set"] = {"type": "Reals"}


def _turn_switch(lines, rng):
    sets = [c["set"] for c in lines[0]["model"]["constraints"] if "activate_on" in c["set"]]
    for each in rng.sample(sets, min(len(sets), 1)):
        each["activate_on"] = {"one": "zero", "zero": "one"}[each["activate_on"]]


def _widen_claim(lines, rng):
    head = lines[0]
    head["tolerance"] = str(Fraction(head["tolerance"]) * rng.choice([0, Fraction(3, 4), 1]))
    head["resolution"] = [rng.choice([size, 0, 1]) for size in head["resolution"]]
    head["limits"] = [rng.choice([limit, None]) for limit in head["limits"]]


def _steps(lines):
    return [(line, at) for line in lines[2:] if type(line) is list for at in range(len(line))]


def _drop_step(lines, rng):
    for line, at in rng.sample(steps := _steps(lines), min(len(steps), 1)):
        del line[at]


def _branch_at_fraction(lines, rng):
    steps = [line[at] for line, at in _steps(lines) if line[at][0] in ("below", "above")]
    for step in rng.sample(steps, min(len(steps), 1)):
        step[2] += rng.choice([0.5, -0.5])


def _forge_step(lines, rng):
    """One that would close a node, or all of them, if the checker were careless."""
    p, small = len(lines[0]["limits"]), lambda: rng.randint(-3, 6)
    weights, row = [rng.choice([0, 0, 1, -1]) for _ in range(p)], [small(), small()]
    if rng.random() < 0.3:
        forged = [["cap", small(), rng.choice([1, -1]), small()], ["imply", *row]]
        lines[1]["bounds"].insert(0, rng.choice(forged))
    for line, at in rng.sample(steps := _steps(lines), min(len(steps), 1)):
        line.insert(at, rng.choice([weights, weights + row, ["on", small()], ["divide", *row]]))


def _cut_lines(lines, rng):
    """With or without the last one."""
    at = rng.randrange(2, max(len(lines), 3))
    del lines[at : rng.choice([at + 1, -1, None])]


CLAIM_CHANGES = [
    *[_drop_point] * 3,
    _drop_row,
    _turn_switch,
    _widen_claim,
    lambda lines, rng: _change_number(lines[0]["points"], rng),
    lambda lines, rng: _change_number(lines[0]["solutions"], rng),
    lambda lines, rng: _change_number(lines[0]["model"]["objective"], rng),
    *[lambda lines, rng: _change_number(lines[0]["model"]["constraints"], rng)] * 2,
]
PROOF_CHANGES = [
    _drop_step,
    _branch_at_fraction,
    _forge_step,
    _cut_lines,
    lambda lines, rng: _change_number(lines[1], rng),
    lambda lines, rng: _change_number(lines[2:], rng),
]


def changed(lines, rng):
    """A copy whose claim has changed, and mostly its proof too."""
    lines = copy.deepcopy(lines)
    for change in [rng.choice(CLAIM_CHANGES), *rng.choices(PROOF_CHANGES, k=rng.randint(0, 2))]:
        change(lines, rng)
    return lines
