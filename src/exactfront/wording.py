"""Small pieces of the text that people read."""

import difflib
from collections.abc import Iterable


def counted(number: int, noun: str) -> str:
    """
    >>> counted(1, "point"), counted(1200, "point")
    ('1 point', '1,200 points')
    """
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def percent(share: float) -> str:
    """
    >>> percent(0.05), percent(0.03127)
    ('5%', '3.127%')
    """
    return f"{100 * share:.6g}%"


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """The message for a name that is not among the known ones."""
    known = list(known)
    close = difflib.get_close_matches(name, known, n=1)
    hint = f"did you mean {close[0]!r}?" if close else f"known: {', '.join(known) or 'none'}"
    return f"unknown {kind} {name!r} ({hint})"


def for_terminal(text: str) -> str:
    """A name from a user's file must not steer the terminal."""
    return "".join(character if character.isprintable() else "?" for character in text)
