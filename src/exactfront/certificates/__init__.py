"""Proving a result after the fact, in a form that `verification/check_certificate.py` can check.

| module | job |
|---|---|
| `bounds` | Finite bounds for the variables |
| `formulation` | The tree's program, and the proofs of its big-M rows and cliques |
| `proof` | The zones, and the tree's walk through them |

Nothing here has to be right for a certificate to be right, since the checker trusts none of it.
"""

import contextlib
import lzma
import numbers
from pathlib import Path

from exactfront.certificates.proof import Proof
from exactfront.deadline import Deadline
from exactfront.errors import InputError, Stopped, UnsupportedError, WrongResult
from exactfront.files import streamed, write_atomically
from exactfront.formats.text import placed
from exactfront.model.problem import Problem
from exactfront.planning.registry import algorithms_for
from exactfront.results.folder import locked
from exactfront.results.names import CERTIFICATE, CHECKER, RECORD
from exactfront.runs import compilation
from exactfront.runs.attempt import Progress, Watcher
from exactfront.runs.supervisor import supervise
from exactfront.verification import certificates, check_certificate, gaps, why_another_model
from exactfront.verification.check_certificate import Claim, Rejected
from exactfront.verification.records import read_claims
from exactfront.verification.verdict import Verdict, spell

# Even so, packing takes about as long as proving.
_QUICKEST = [{"id": lzma.FILTER_LZMA2, "preset": 0, "mf": lzma.MF_HC4, "depth": 1, "pb": 0}]


def deadline_after(seconds: float | None) -> Deadline:
    if seconds is not None and not (isinstance(seconds, numbers.Real) and seconds >= 0):
        raise InputError(f"the time limit must be 0 seconds or more, not {seconds!r}")
    return Deadline(seconds)


def certify(
    problem: Problem, folder: Path, deadline: Deadline, watcher: Watcher | None = None
) -> Verdict:
    """Raises `WrongResult` if the result's claim is false."""
    folder = folder.parent if folder.name == RECORD else folder
    if not (folder / RECORD).is_file():
        raise InputError(f"{folder}: this is no result folder, as it holds no {RECORD}")
    with locked(folder):
        line, claim = _claim(problem, folder)
        with placed(problem.source):
            proof = Proof(claim, deadline)

        def tick() -> None:
            if watcher and proof.zones:
                closed = proof.zones - proof.open_zones
                watcher(Progress("certify", closed / proof.zones, len(claim.points), closed))

        verdict = Verdict()
        try:
            supervise(lambda: _write(folder, line, proof, deadline), deadline, tick)
        except UnsupportedError as error:
            raise UnsupportedError(f"{problem.source}: {error}") from None
        except Stopped as stop:
            verdict.gaps, verdict.gaps_proven = proof.zones, proof.zones - proof.open_zones
            share = (
                f"{verdict.gaps_proven:,} of {proof.zones:,} gaps are"
                if proof.zones
                else "no gap is"
            )
            verdict.doubts.append(f"{share} proven empty, as {stop}")
            return verdict
    certificates.report_proven(claim, proof.zones, verdict)
    return verdict


def _claim(problem: Problem, folder: Path) -> tuple[bytes, Claim]:
    record = read_claims(folder)
    if reason := certificates.why_no_certificate(problem, record):
        raise UnsupportedError(f"{folder}: {reason}")
    if reason := why_another_model(problem, record):
        raise InputError(f"{folder}: {reason}")
    try:
        line = certificates.first_line(problem, folder, record)
        if len(line) > check_certificate.MAX_CLAIM_BYTES:
            raise InputError(f"{folder}: a certificate takes up to 256 MB of model and solutions")
        claim = Claim(check_certificate.parsed(line))
    except Rejected as error:
        raise WrongResult(f"{folder}: the result is wrong: {error}") from None
    if gaps.dominated(claim.points):
        raise WrongResult(f"{folder}: the result is wrong: a point is dominated by another")
    if claim.points and record["status"] == "infeasible":
        raise WrongResult(f"{folder}: the result is wrong: it is infeasible, and has points")
    return line, claim


def _write(folder: Path, first_line: bytes, proof: Proof, deadline: Deadline) -> None:
    """An unfinished proof is kept too, unless it would replace another of the same claim."""
    compilation.prepare(algorithms_for("solve")["branch-and-bound"], deadline, quiet=False)
    path, stop = folder / CERTIFICATE, None
    with streamed(path) as file, lzma.open(file, "wb", filters=_QUICKEST) as packed:
        packed.write(first_line)
        try:
            for text in proof.text():
                packed.write(text)
        except Stopped as error:
            if _begins_with(path, first_line):
                raise
            stop = error
        if proof.uncovered is not None:
            raise WrongResult(
                f"{folder}: the result is wrong: a point is missing, since "
                f"{spell(proof.uncovered)} is feasible and no listed point covers it"
            )
    write_atomically(folder / CHECKER, Path(check_certificate.__file__).read_bytes())
    if stop:
        raise stop


def _begins_with(path: Path, line: bytes) -> bool:
    with contextlib.suppress(OSError, EOFError, lzma.LZMAError), lzma.open(path) as file:
        return file.read(len(line)) == line
    return False
