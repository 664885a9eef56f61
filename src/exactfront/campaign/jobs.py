"""One job: from the receipts of earlier steps, through its work, to its own receipt."""

import contextlib
import functools
import math
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from exactfront.campaign.isolation import isolated
from exactfront.campaign.receipts import FAILED, PARTIAL, SKIPPED, Limits, Receipt, Step
from exactfront.errors import InputError
from exactfront.results.folder import locked

_TRIES = 2
_LEAST_MARGIN_SECONDS, _MARGIN_SHARE = 30, 0.05


@dataclass(frozen=True)
class Site:
    """Where a job runs. Snakemake ignores params of such a type, so moving reruns nothing."""

    on_cluster: bool


@dataclass(frozen=True)
class Job:
    step: Step
    earlier: Sequence[Receipt]
    threads: int


@dataclass(frozen=True)
class Order:
    """What Snakemake tells a job."""

    step: Step
    inputs: Sequence[str]
    output: Path
    log: Path
    threads: int
    minutes: float | None
    """What the cluster grants the job, if it runs on one."""

    @classmethod
    def of(cls, **given: Any) -> "Order":
        """From the attributes of a script's `snakemake` object."""
        site, output, log = given["params"].get("site"), given["output"][0], given["log"][0]
        minutes = given["resources"].runtime if site and site.on_cluster else None
        inputs, paths = list(map(str, given["input"])), (Path(str(output)), Path(str(log)))
        return cls(given["params"].step, inputs, *paths, given["threads"], minutes)


Work = Callable[..., Receipt]


@contextlib.contextmanager
def refusing(log: str | None = None) -> Iterator[None]:
    """End the process with the message of a refusal, and no traceback."""
    try:
        yield
    except InputError as error:
        tell_cause(str(error), log)
        sys.exit(2)


def tell_cause(message: str, log: str | None) -> None:
    """Snakemake says only that a job failed, and refers to its log."""
    print(f"exactfront: {message}", file=sys.stderr)
    if log:
        with contextlib.suppress(OSError), Path(log).open("a", errors="replace") as file:
            print(message, file=file)


def perform(work: Work, snakemake: Any) -> None:
    names = "params", "input", "output", "log", "threads", "resources"
    carry_out(work, Order.of(**{name: getattr(snakemake, name) for name in names}))


def carry_out(work: Work, order: Order) -> None:
    """Call `work` with the job and its step's arguments.

    A failure is a receipt like any other, and so stops no other job. Only a job that is
    interrupted fails for Snakemake, whose retry then resumes it.
    """
    step, log = order.step, order.log
    stop_at = math.inf if order.minutes is None else _deadline(order.minutes)
    with refusing(str(log)):
        with locked(step.folder):
            step.forget(keep=log)
        earlier = [_required(path) for path in order.inputs[: len(step.needs)]]
        call = functools.partial(work, Job(step, earlier, order.threads), **step.arguments)
        receipt = _inherited(earlier) or _attempt(call, step, log, stop_at)
        with log.open("a", errors="replace") as file:
            print(receipt.status, receipt.message or "", file=file)
        replace(receipt, key=step.key).write(order.output)


def _deadline(minutes: float) -> float:
    seconds = 60 * minutes
    return time.monotonic() + seconds - max(_LEAST_MARGIN_SECONDS, _MARGIN_SHARE * seconds)


def _required(path: str) -> Receipt:
    if receipt := Receipt.read(path):
        return receipt
    raise InputError(f"{path}: cannot be read; run the campaign again")


def _inherited(earlier: Sequence[Receipt]) -> Receipt | None:
    for receipt in earlier:
        if receipt.status in (FAILED, SKIPPED):
            return Receipt(receipt.status, receipt.message, again=receipt.again)
    return None


def _attempt(call: Callable[[], Receipt], step: Step, log: Path, stop_at: float) -> Receipt:
    # The limits of an outside contender are on its own processes, and its work keeps them.
    limits = Limits() if step.rule == "contend" else step.limits
    for _ in range(_TRIES):
        ending = isolated(call, log, limits, stop_at)
        if ending.interrupted and ending.receipt.status in (PARTIAL, FAILED):
            cause = "its job ran out of time" if time.monotonic() > stop_at else "it was stopped"
            raise InputError(f"{step.folder}: {cause}; the next attempt continues from here")
        if not ending.crashed:
            break
    if ending.receipt.status == FAILED:
        print(f"exactfront: {step.folder} failed: {ending.receipt.message}", file=sys.stderr)
    return ending.receipt
