"""Lists, limits and titles as a report spells them."""

from collections.abc import Sequence

from exactfront.results.wording import joined


def some(names: Sequence[str], most: int = 4) -> str:
    """
    >>> some(["a"]), some(["a", "b", "c"], 2), some(["a", "b", "c", "d"], 2)
    ('a', 'a, b and c', 'a, b and 2 more')
    """
    if len(names) > most + 1:
        names = [*names[:most], f"{len(names) - most:,} more"]
    return joined(names)


def duration(seconds: float) -> str:
    """
    >>> duration(0.25), duration(90), duration(600), duration(5400), duration(12345.6)
    ('0.25 s', '90 s', '10 min', '90 min', '3.43 h')
    """
    size, unit = (3600, "h") if seconds >= 7200 else (60, "min") if seconds >= 120 else (1, "s")
    return f"{float(f'{seconds / size:.3g}'):,g} {unit}"


def unique(wish: str, taken: set[str], numbered: str = "{} ({})") -> str:
    """Take a name, with a number if it is taken already."""
    name, number = wish, 1
    while name in taken:
        name = numbered.format(wish, number := number + 1)
    taken.add(name)
    return name
