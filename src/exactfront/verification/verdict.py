"""What a verification found."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from exactfront.model.numbers import Value, format_number
from exactfront.wording import for_terminal

Point = tuple[Value, ...]


@dataclass(repr=False)
class Verdict:
    """True if the whole claim is proven. Points are in the model's own units, order and senses."""

    faults: list[str] = field(default_factory=list)
    checks: list[str] = field(default_factory=list)
    """What was found to hold."""
    notes: list[str] = field(default_factory=list)
    """What was assumed."""
    doubts: list[str] = field(default_factory=list)
    """Why the claim is not proven, even if no fault was found."""
    missing: list[Point] = field(default_factory=list)
    """Nondominated points that are not listed."""
    dominated: list[Point] = field(default_factory=list)
    unattainable: list[Point] = field(default_factory=list)
    """Listed points that no solution reaches."""
    gaps: int = 0
    gaps_proven: int = 0
    sampled: bool = False
    """Whether some of the solver's checks were left undone."""
    sample_suffices: bool = False
    """The caller has set the time, and only its end has kept the claim from being proven."""

    @property
    def passed(self) -> bool:
        return not self.faults and not self.doubts

    def __bool__(self) -> bool:
        return self.passed or (self.sample_suffices and not self.faults)

    def __repr__(self) -> str:
        lines = [
            f"{kind}: {entry if isinstance(entry, str) else spell(entry)}"
            for kind, entries in (
                ("missing", self.missing),
                ("dominated", self.dominated),
                ("unattainable", self.unattainable),
                ("ok", self.checks),
                ("note", self.notes),
                ("unproven", self.doubts),
                ("fault", self.faults),
            )
            for entry in entries
        ]
        lines.append("passed" if self.passed else "FAILED" if self.faults else "NOT PROVEN")
        return "\n".join(map(for_terminal, lines))


def spell(point: Sequence[Value]) -> str:
    return f"({', '.join(map(format_number, point))})"
