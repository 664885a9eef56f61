"""Certifying a true result, and offering the checker changed copies of the certificate."""

import random

from support.certificates import changed, is_true, read, rejection

from exactfront.certificates import certify
from exactfront.deadline import Deadline
from exactfront.errors import UnsupportedError, WrongResult
from fuzzing.expect import Wrong, expect
from fuzzing.routes import received

_SECONDS = 3
_CHANGES = 4
_REACH = 4


def examine(problem, out, seed):
    """Raise `Wrong` if the true claim is not accepted, or a false one is."""
    try:
        if not certify(received(problem), out, Deadline(_SECONDS)):
            return
    except UnsupportedError:
        return
    except WrongResult as error:
        raise Wrong(f"certify refutes a true result: {error}") from None
    lines, rng = read(out), random.Random(seed)
    if reason := rejection(lines):
        raise Wrong(f"the checker rejects a true certificate: {reason}")
    for turn in range(_CHANGES if len(lines) < 1000 else 0):
        other = changed(lines, rng)
        if other[0] != lines[0] and rejection(other) is None:
            expect(
                is_true(other[0], _REACH), "the checker accepts the false claim of change {}", turn
            )
