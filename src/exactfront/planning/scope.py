"""Which part of a front is wanted: limits and rates, as people type them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from exactfront.errors import InputError
from exactfront.limits import MAX_MAGNITUDE
from exactfront.model.numbers import Number, as_number
from exactfront.reductions.limits import Limit
from exactfront.reductions.scaling import Scale, ScaledModel
from exactfront.reductions.worth import Worth, may_tie, rays
from exactfront.wording import unknown

_SPELLINGS = {"≤": "<=", "=<": "<=", "≥": ">=", "=>": ">="}
# The value holds no such sign, so a name may.
_LIMIT = re.compile(r"(.+?)(<=|>=|=<|=>|[<>≤≥])([^<>=≤≥]+)", re.DOTALL)
_RATE = r"[-+−]?[\d.,_/]*\d(?:[eE][-+]?\d+)?"
_WORTH = re.compile(rf"(.+?)=\s*(?:({_RATE})\s*\.\.\s*({_RATE}|inf)?|({_RATE}))\s+(.+)", re.DOTALL)


@dataclass(frozen=True)
class Scope:
    """What `complete` refers to: of the points within the limits, those that are not beaten."""

    limits: tuple[Limit, ...] = ()
    """At most one for each objective, in their order."""
    worths: tuple[Worth, ...] = ()

    @classmethod
    def of(cls, limits: Sequence[str], worths: Sequence[str], model: ScaledModel) -> "Scope":
        scales, in_percent = model.scales, "portfolio" in model.stated.provenance
        names, tightest = [scale.name for scale in scales], dict[int, Limit]()
        for text in limits:
            limit = parse_limit(text, names, in_percent=in_percent)
            _require_worst_value(limit, scales[limit.objective])
            if limit.implies(tightest.get(limit.objective, limit)):
                tightest[limit.objective] = limit
        return cls(tuple(sorted(tightest.values())), parse_worths(worths, names))

    @classmethod
    def recorded(cls, record: dict[str, Any], names: Sequence[str]) -> "Scope":
        limits = (parse_limit(text, names, in_percent=False) for text in record.get("limits", ()))
        return cls(tuple(limits), parse_worths(record.get("worth", ()), names))

    @staticmethod
    def is_recorded(record: dict[str, Any]) -> bool:
        return bool(record.get("limits") or record.get("worth"))

    def __bool__(self) -> bool:
        return bool(self.limits or self.worths)

    def facts(self) -> dict[str, list[str]]:
        """For `run.json`."""
        parts = {"limits": self.limits, "worth": self.worths}
        return {key: list(map(str, part)) for key, part in parts.items() if part}

    def described(self) -> str:
        limits = f" with {' and '.join(map(str, self.limits))}" * bool(self.limits)
        rates = f" that no other beats at every rate of {' and '.join(map(str, self.worths))}"
        return f"the points{limits}{rates * bool(self.worths)}"

    def covers(self, other: "Scope") -> bool:
        """Whether the other's points can be picked from a complete list of its own."""
        # What was beaten by a point beyond a tighter limit, or ties at one rate, is now wanted.
        if self.worths and (self.limits != other.limits or may_tie(other.worths)):
            return False
        if not all(any(theirs.implies(own) for theirs in other.worths) for own in self.worths):
            return False
        return all(any(theirs.implies(own) for theirs in other.limits) for own in self.limits)

    def rules_out(self, point: Sequence[float | None]) -> bool:
        """Whether it is beyond a limit, by more than rounding. A value of None is unknown."""
        pairs = ((point[limit.objective], limit._replace(is_noisy=True)) for limit in self.limits)
        return any(z is not None and z != float(at.value) and not at.admits(z) for z, at in pairs)


def _require_worst_value(limit: Limit, scale: Scale) -> None:
    sign = "<=" if scale.sense == "min" else ">="
    if limit.is_upper != (scale.sense == "min"):
        raise InputError(
            f"the limit '{limit}' must say how bad {scale.name!r} may be, and that is "
            f"{scale.sense}imised; write {sign}, or make it a row of the model"
        )
    if limit.is_strict and not scale.gamma:
        raise InputError(
            f"the limit '{limit}' needs {sign}, since {scale.name!r} does not move in steps"
        )


def objective_index(name: str, names: Sequence[str]) -> int:
    for spelling in (name, str(name).strip()):
        if spelling in names:
            return names.index(spelling)
    raise InputError(unknown("objective", str(name).strip(), names))


def parse_limit(text: str, names: Sequence[str], *, in_percent: bool) -> Limit:
    """
    >>> print(parse_limit("a<b ≥ −1.50", ["cost", "a<b"], in_percent=False))
    a<b >= -1.5
    """
    match = _LIMIT.fullmatch(text) if isinstance(text, str) else None
    if not match:
        raise InputError(
            f'the limit {text!r} is not of the form "NAME<=VALUE" or "NAME>=VALUE"; '
            "a shell needs the quotes"
        )
    objective = objective_index(match[1], names)
    value = parse_number(match[3], f"the limit {text!r}", in_percent)
    return Limit(objective, names[objective], _SPELLINGS.get(match[2], match[2]), value)


def parse_worths(texts: Sequence[str], names: Sequence[str]) -> tuple[Worth, ...]:
    """
    >>> print(*parse_worths(["co2 = 50 .. 2e2 cost", "co2=0.5.. time"], ["cost", "co2", "time"]))
    co2=0.5.. time co2=50..200 cost
    """
    worths = tuple(sorted({_worth(text, names) for text in texts}, key=str))
    rays(worths, len(names) * bool(worths))  # This refuses rates that rule each other out.
    return worths


def _worth(text: str, names: Sequence[str]) -> Worth:
    place, match = f"the worth {text!r}", _WORTH.fullmatch(text) if isinstance(text, str) else None
    if not match or "..." in text[match.end(1) : match.start(5)]:
        raise InputError(
            f'{place} is not of the form "NAME=LOW..HIGH OTHER", such as "co2=50..200 cost"; '
            "a shell needs the quotes"
        )
    objective, other = objective_index(match[1], names), objective_index(match[5], names)
    least, most = match[4] or match[2], match[4] or match[3]
    low = parse_number(least, place)
    high = None if most in (None, "inf") else parse_number(most, place)
    if objective == other:
        raise InputError(f"{place} needs two different objectives")
    if low < 0 or (high is not None and not (high >= low and high > 0)):
        raise InputError(f"{place} needs a range that rises from 0 or more to above 0")
    return Worth(objective, other, names[objective], names[other], low, high)


def spelt(text: str, *, is_worth: bool) -> str:
    """A limit or a worth in its one spelling, where no model is at hand to tell the names."""
    match = (_WORTH if is_worth else _LIMIT).fullmatch(text)
    names = [match[at].strip() for at in (1, 5)[: 1 + is_worth]] if match else []
    return str(_worth(text, names) if is_worth else parse_limit(text, names, in_percent=True))


def parse_number(given: object, place: str, in_percent: bool = False) -> Number:
    text = str(given).strip().replace("−", "-")
    try:
        number = as_number(text.removesuffix("%") if in_percent else text)
    except InputError as error:
        raise InputError(f"{place}: {error}; write a plain number such as 1234.5") from None
    if not -MAX_MAGNITUDE <= number <= MAX_MAGNITUDE:
        raise InputError(f"{place}: {text} is beyond the limit of {MAX_MAGNITUDE:.0e}")
    return number
