"""The levels of a lexicographic solve, from the user's flags and the model's priorities."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from exactfront.errors import InputError
from exactfront.model.numbers import Number, divide, parse_number
from exactfront.model.preference import Preference, completed
from exactfront.model.problem import Objective
from exactfront.search.options import unknown


@dataclass(frozen=True)
class Level:
    """A weighted sum of objectives, which later levels may worsen by the larger of two losses."""

    weights: dict[int, Number]
    """Positive, by the objective's number. A lone objective has the weight 1."""
    absolute: Number
    relative: Number


def levels_of(
    objectives: Sequence[Objective], order: Sequence[str], allow: Sequence[str]
) -> list[Level]:
    """In the order in which they are solved. An objective of weight 0 is in none."""
    names = [objective.name for objective in objectives]
    if order:
        rank = {name: -at for at, name in enumerate(_ordered(order, names))}
        preferences = [Preference(rank[name]) for name in names]
    else:
        preferences = completed([objective.preference for objective in objectives])
    allowances = [allowance(text, names) for text in allow]
    levels = []
    for priority in sorted({each.priority for each in preferences}, reverse=True):
        members = {k: each for k, each in enumerate(preferences) if each.priority == priority}
        weights = {k: each.weight for k, each in members.items() if each.weight}
        # The file's tolerance is on the weighted objective, and the user's on the objective.
        lone = next(iter(weights.values())) if len(weights) == 1 else 1
        losses = [(absolute, relative) for k, absolute, relative in allowances if k in members]
        for k, each in {} if losses else members.items():
            if min(each.absolute_tolerance, each.relative_tolerance) < 0:
                raise InputError(f"objective {names[k]!r} has a negative AbsTol or RelTol")
            losses.append((divide(each.absolute_tolerance, lone), each.relative_tolerance))
        if weights:
            absolute, relative = map(max, zip(*losses, strict=True))
            levels.append(
                Level({k: divide(w, lone) for k, w in weights.items()}, absolute, relative)
            )
    return levels


def _ordered(order: Sequence[str], names: Sequence[str]) -> list[str]:
    listed = [name for text in order for name in _names_in(text, names)]
    for at, name in enumerate(listed):
        if name in listed[:at]:
            raise InputError(f"the order names {name!r} twice")
    return [*listed, *(name for name in names if name not in listed)]


def _names_in(text: str, names: Sequence[str]) -> Iterator[str]:
    """Commas part the names, and may also stand inside one, as in cost[1,2]."""
    parts = text.split(",")
    while parts:
        most = min(len(parts), 1 + max(name.count(",") for name in names))
        joined = {count: ",".join(parts[:count]) for count in range(most, 0, -1)}
        count = next((n for n, each in joined.items() if each in names or each.strip() in names), 1)
        yield _known(joined[count], names, "the order")
        parts = parts[count:]


def _known(name: str, names: Sequence[str], place: str) -> str:
    name = name if name in names else name.strip()
    if name not in names:
        raise InputError(f"{place}: {unknown('objective', name, names)}")
    return name


def allowance(text: str, names: Sequence[str]) -> tuple[int, Number, Number]:
    """The objective, and its absolute and its relative loss."""
    place = f"the allowance {text!r}"
    name, equals, amount = text.rpartition("=")
    amount = amount.strip()
    try:
        loss = parse_number(amount.removesuffix("%").strip())
    except InputError:
        loss = -1
    if not equals or loss < 0:
        raise InputError(
            f"{place}: give an objective and a loss of 0 or more, "
            f"as in {names[0]}=2.5 or {names[0]}=2.5%"
        )
    objective = names.index(_known(name, names, place))
    return (objective, 0, divide(loss, 100)) if amount.endswith("%") else (objective, loss, 0)
