"""The errors and warnings that users meet, and the ways in which a search ends early."""


class InputError(ValueError):
    """Refused input. The message names the file, the place and the cause."""


class UnsupportedError(InputError):
    """The chosen algorithm or solver does not take this model."""


class TooManySteps(InputError):
    """An objective's value is too large for its step. Computed floats are then rounded."""


class InputWarning(UserWarning):
    """Input that was accepted, but that the user should look at."""


class NoPoint(LookupError):
    """No point of a result meets the limits. The message names the nearest."""


class WrongResult(Exception):
    """`certify` has shown that what a result claims is false. The message says how."""


class Stopped(Exception):
    """A subproblem was left unanswered, so the run is partial. The message says why."""


class NotStarted(Exception):
    """A run was stopped before its search could start, and has written nothing."""


class Unbounded(Exception):
    """The objective with this index has no best value."""

    def __init__(self, objective: int) -> None:
        super().__init__(objective)
        self.objective = objective


class UnboundedProgram(Exception):
    """A linear program is feasible and has no minimum."""
