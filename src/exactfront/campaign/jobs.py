"""One job: from the records of earlier steps, through its work, to its own record."""

import contextlib
import functools
import math
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NoReturn

from exactfront.campaign import records, reuse
from exactfront.campaign.checksums import Signature, signature
from exactfront.campaign.isolation import isolated
from exactfront.campaign.records import CAMPAIGN, FAILED, PARTIAL, SKIPPED, Record
from exactfront.campaign.sources import local_path
from exactfront.campaign.staleness import code_file
from exactfront.campaign.steps import CODE, MODEL, NO_LIMITS, RECORDS, Key, Limits, Step
from exactfront.errors import InputError, InputWarning
from exactfront.results import folder
from exactfront.results.names import RECORD

_TRIES = 2
_NO_RESULT = {"points": 0, "format_version": 1}
_LEAST_MARGIN_SECONDS, _MARGIN_SHARE = 30, 0.05


@dataclass(frozen=True)
class Order:
    """What a job is to do. Snakemake does not look into `params` of such a type."""

    step: Step
    results: Path
    reason: str = ""
    limits_param: str = ""
    sources: Sequence[reuse.Source] = ()
    on_cluster: bool = False

    def __str__(self) -> str:
        return f"{self.step.rule} {self.step.folder.relative_to(self.results)}: {self.reason}"


@dataclass(frozen=True)
class Job:
    step: Step
    key: Key
    earlier: Sequence[Record]
    threads: int
    limits_param: str = ""

    def facts(self, limits: Limits | None = None) -> Record:
        """What the campaign adds to the job's record. `limits` are those that held."""
        held = [*(limits or self.step.limits)]
        stored = {"key": self.key, "limits": held, "params": self.limits_param}
        return {CODE: self.key[CODE], CAMPAIGN: stored}


Work = Callable[..., Record]
"""Takes the job and its step's arguments. A result it publishes itself, with `CAMPAIGN` in it."""


def refuse(message: str) -> NoReturn:
    """End the process with no traceback."""
    print(f"exactfront: {message}", file=sys.stderr)
    sys.exit(2)


@contextlib.contextmanager
def refusing(log: str | Path | None = None) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        # Snakemake says only that a job failed, and refers to its log.
        if log:
            _note(Path(log), str(error))
        refuse(str(error))


@contextlib.contextmanager
def summarising(snakemake: Any) -> Iterator[Path]:
    """Gives the results folder to a rule that sums up the runs."""
    with refusing(snakemake.log[0]), warnings.catch_warnings(record=True) as heard:
        yield Path(snakemake.output[0]).parent
    for warning in heard:
        _note(Path(snakemake.log[0]), str(warning.message))
        if warning.category is InputWarning:
            print(f"exactfront: warning: {warning.message}", file=sys.stderr)


def perform(work: Work, snakemake: Any) -> None:
    order: Order = snakemake.params.order
    minutes = snakemake.resources.get("runtime") if order.on_cluster else None
    with refusing(snakemake.log[0]):
        carry_out(work, order, Path(snakemake.log[0]), snakemake.threads, minutes)


def carry_out(
    work: Work, order: Order, log: Path, threads: int = 1, minutes: float | None = None
) -> Record:
    """Bring the step's record up to date, which takes no work if its result exists.

    A failure is a record like any other, and so stops no other job. Only a job that is
    interrupted fails for Snakemake, whose retry then resumes it.
    """
    stop_at = math.inf if minutes is None else _deadline(minutes)
    earlier = [_required(need.output) for need in order.step.needs]
    for _ in range(_TRIES + 1):
        step, before = _with_present_code(order.step), _signatures(order.step)
        key = step.own_key() | step.key_from(earlier)
        job = Job(step, key, earlier, threads, order.limits_param)
        if not (parts := code_file(order.results, step.code.digest)).exists():
            records.write(parts, dict(step.code.parts))
        with folder.locked(step.folder):
            kept = _kept_run(job, order.sources) if _is_run(step) else _kept(job)
        record = kept or _inherited(job, log) or _attempt(work, job, log, stop_at)
        # The key must be that of the bytes that were read.
        if _signatures(step) == before:
            break
    else:
        record = records.failure("its files kept changing while they were read", again=True)
    _note(log, f"{record['status']} {record.get('message') or ''}{' (kept)' * bool(kept)}")
    return _store(job, record)


def _note(log: Path, line: str) -> None:
    with contextlib.suppress(OSError), log.open("a", errors="replace") as file:
        print(line, file=file)


def _deadline(minutes: float) -> float:
    seconds = 60 * minutes
    return time.monotonic() + seconds - max(_LEAST_MARGIN_SECONDS, _MARGIN_SHARE * seconds)


def _required(path: str) -> Record:
    if record := records.read(path):
        return record
    raise InputError(f"{path}: cannot be read; run the campaign again")


def _is_run(step: Step) -> bool:
    return RECORDS[step.rule] == RECORD


def _signatures(step: Step) -> list[Signature]:
    return [signature(local_path(file)) for file in step.files.values()]


def _with_present_code(step: Step) -> Step:
    """The job loads the code as it is now, which may have been edited since the plan was made."""
    if all(signature(path) == planned for path, planned in step.code.signatures.items()):
        return step
    from exactfront.campaign import versions

    function, *arguments = step.code.call
    return replace(step, code=getattr(versions, function)(*arguments))


def _kept(job: Job) -> Record | None:
    step = job.step
    record = records.read(step.output)
    if not record or records.why_again(record, step):
        return None
    return _intact(step.folder, record) if records.stored_key(record, step) == job.key else None


def _kept_run(job: Job, sources: Sequence[reuse.Source]) -> Record | None:
    """The result that needs no more work. Else the folder is left with this run's work alone."""
    step, out = job.step, job.step.folder
    attempt = records.read_json(out / reuse.ATTEMPT)
    record = _intact(out, records.read(step.output))
    begun = (attempt.get("key"), attempt.get("threads")) == (job.key, job.threads)
    # Snakemake undoes the output of a job that fails or is lost, but not the files beside it.
    if attempt and not (record and record["files"]):
        record = _intact(out, attempt.get("record"))
        if record:
            records.write(step.output, record)
    ours = reuse.serves(record, step, job.key, job.threads) if record else begun
    if not ours:
        folder.set_aside(out)
        record = reuse.take_over(step, job.key, job.threads, sources)
    _remember(job, record)
    return _renewed(job, record) if record and not records.why_again(record, step) else None


def _intact(out: Path, record: Record | None) -> Record | None:
    return record if record and not records.damage(out, record) else None


def _renewed(job: Job, record: Record) -> Record:
    """A kept result has the limits that held for it, and may be of a model that was moved."""
    limits = records.limits_held(record, job.step)
    model = {MODEL: job.earlier[0][MODEL]} if MODEL in job.earlier[0] else {}
    return record | model | job.facts(limits)


def _remember(job: Job, record: Record | None) -> None:
    threads = record.get("threads", job.threads) if record else job.threads
    attempt = {"key": job.key, "threads": threads, "record": record}
    records.write(job.step.folder / reuse.ATTEMPT, attempt)


def _inherited(job: Job, log: Path) -> Record | None:
    for need, record in zip(job.step.needs, job.earlier, strict=True):
        if record["status"] in (FAILED, SKIPPED):
            with contextlib.suppress(OSError):
                _note(log, (need.folder / f"{need.rule}.log").read_text(errors="replace").strip())
            return {key: record.get(key) for key in ("status", "message", "again")}
    return None


def _attempt(work: Work, job: Job, log: Path, stop_at: float) -> Record:
    step = job.step
    # The limits of an outside contender are on its own processes, and its work keeps them.
    limits = NO_LIMITS if step.rule == "contend" else step.limits
    for _ in range(_TRIES):
        ending = isolated(functools.partial(work, job, **step.arguments), log, limits, stop_at)
        if ending.interrupted and ending.record["status"] in (PARTIAL, FAILED):
            if _is_run(step):
                _remember(job, ending.record if CAMPAIGN in ending.record else None)
            cause = "its job ran out of time" if time.monotonic() > stop_at else "it was stopped"
            raise InputError(f"{step.folder}: {cause}; the next attempt continues from here")
        if not ending.crashed:
            break
    if ending.record["status"] == FAILED:
        print(f"exactfront: {step.folder} failed: {ending.record['message']}", file=sys.stderr)
    return ending.record


def _store(job: Job, record: Record) -> Record:
    step = job.step
    if CAMPAIGN not in record:
        record = {"files": {}, "model_hash": job.key.get(MODEL), **record}
        record |= {"threads": job.threads, **job.facts()}
        if _is_run(step):
            with folder.locked(step.folder):
                record = folder.publish(step.folder, {}, record | _NO_RESULT)
    if records.read(step.output) != record:
        records.write(step.output, record)
    if _is_run(step):
        _remember(job, record)
    return record
