"""CP-SAT, through OR-Tools. It takes integer variables only, and computes in 64-bit integers."""

from exactfront.solvers.cpsat.session import Session

__all__ = ["Session"]
