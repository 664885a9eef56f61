"""What `rules/own.smk` needs to let a user's rules depend on result files.

A run's job declares only its receipt. A second job, which writes nothing, takes that receipt and
declares the result file, so that Snakemake knows where the file comes from.
"""

import logging
import re
from collections.abc import Sequence
from pathlib import Path

from exactfront.campaign.jobs import refusing
from exactfront.campaign.places import workflow_folder
from exactfront.campaign.plan import GENERATED_MODEL, Plan
from exactfront.campaign.receipts import Receipt
from exactfront.errors import InputError
from exactfront.results.names import RECORD
from exactfront.search.options import unknown

STAND_INS = ("result", "result_model")
RESULT_FILES = rf"[a-z_]+\.(?:csv|parquet)|{re.escape(RECORD)}"

_FOLDER = Path("rules")
_UNTRUE = re.compile(
    rf"(the following output files of rule|Removing output files of failed job) "
    rf"({'|'.join(STAND_INS)}) |^Deleting .*/(runs/[^/]+/[^/]+/({RESULT_FILES})|{GENERATED_MODEL})$"
)


def rule_files() -> list[str]:
    """In a clone, the workflow's rules lie in the same folder as the user's."""
    shipped = workflow_folder().glob("rules/*.smk") if Path("Snakefile").exists() else ()
    taken = {path.name for path in shipped}
    found = sorted(_FOLDER.glob("[!.]*.smk"))
    return [str(path.absolute()) for path in found if path.is_file() and path.name not in taken]


def receipt_of_run(plan: Plan, instance: str, run: str, name: str) -> list[str]:
    """Nothing for a file that an earlier config has left."""
    if (instance, run) in plan.runs:
        return [plan.ledger.path(plan.finish(instance, run))]
    path = plan.results / "runs" / instance / run / name
    if instance in plan.instances:
        known = [other for of, other in plan.runs if of == instance]
        return _left_over(path, unknown("run", run, known))
    return _left_over(path, unknown("instance", instance, plan.instances))


def receipt_of_model(plan: Plan, instance: str) -> list[str]:
    generated = [name for name, each in plan.instances.items() if each.family]
    if instance in generated:
        return [plan.ledger.path(plan.generate(instance))]
    path = plan.results / "instances" / instance / GENERATED_MODEL
    return _left_over(path, unknown("generated instance", instance, generated))


def result_files(plan: Plan, variant: str, name: str) -> list[str]:
    chosen = [folders for folders, run in plan.runs.items() if run.variant.entry == variant]
    with refusing():
        if not chosen:
            raise InputError(f"result_files: {unknown('variant', variant, plan.config.algorithms)}")
    return [f"{plan.results}/runs/{instance}/{run}/{name}" for instance, run in chosen]


def confirm(receipts: Sequence[str], file: str) -> None:
    """A failed run may leave the file of an earlier one, which no rule must take for its own."""
    with refusing():
        for receipt in filter(None, map(Receipt.read, receipts)):
            if Path(file).name not in receipt.files:
                cause = receipt.message or f"it gives {', '.join(receipt.files)}"
                raise InputError(f"{file}: the run, which is {receipt.status}, has none: {cause}")


def is_true_of_results(record: logging.LogRecord) -> bool:
    """Snakemake wonders at a file that is there before its job, and says that it removes it."""
    return not _UNTRUE.search(str(record.msg))


def _left_over(path: Path, cause: str) -> list[str]:
    with refusing():
        if not path.exists():
            raise InputError(f"{path}: no run of this campaign gives it: {cause}")
    return []
