"""What `rules/own.smk` needs to let a user's rules depend on result files.

Which files a run gives is known only once it has ended, so its rule declares `run.json` alone. A
second rule, which writes nothing, takes that record and declares one of the files in it.
"""

from collections.abc import Sequence
from pathlib import Path

from exactfront.campaign import records
from exactfront.campaign.jobs import refuse
from exactfront.campaign.places import workflow_folder
from exactfront.campaign.plan import GENERATED_MODEL, Plan
from exactfront.campaign.steps import Step
from exactfront.search.options import unknown

RESULT_FILES = r"[a-z_]+\.(?:csv|parquet)"

_FOLDER = Path("rules")


def rule_files() -> list[str]:
    """In a clone, the workflow's rules lie in the same folder as the user's."""
    shipped = workflow_folder().glob("rules/*.smk") if Path("Snakefile").exists() else ()
    taken = {path.name for path in shipped}
    found = sorted(_FOLDER.glob("[!.]*.smk"))
    return [str(path.absolute()) for path in found if path.is_file() and path.name not in taken]


def planned_run(plan: Plan, instance: str, run: str) -> Step:
    if (instance, run) not in plan.runs:
        refuse(f"{plan.results / 'runs' / instance / run}: {_unknown_run(plan, instance, run)}")
    return plan.finish(instance, run)


def step_of_run(plan: Plan, instance: str, run: str, name: str) -> Step | None:
    """None for a file that an earlier config has left."""
    if (instance, run) in plan.runs:
        return plan.finish(instance, run)
    _require(plan.results / "runs" / instance / run / name, _unknown_run(plan, instance, run))
    return None


def step_of_model(plan: Plan, instance: str) -> Step | None:
    if instance in plan.instances and plan.instances[instance].family:
        return plan.generate(instance)
    generated = [name for name, each in plan.instances.items() if each.family]
    path = plan.results / "instances" / instance / GENERATED_MODEL
    _require(path, unknown("generated instance", instance, generated))
    return None


def result_files(plan: Plan, variant: str, name: str) -> list[str]:
    chosen = [folders for folders, run in plan.runs.items() if run.variant.entry == variant]
    if not chosen:
        refuse(f"result_files: {unknown('variant', variant, plan.config.algorithms)}")
    return [f"{plan.results}/runs/{instance}/{run}/{name}" for instance, run in chosen]


def confirm(inputs: Sequence[str], file: str) -> None:
    """A file that the record does not list is of no present run, so no rule must take it."""
    for record in filter(None, map(records.read, inputs)):
        if Path(file).name not in record["files"]:
            cause = record.get("message") or f"it gives {', '.join(record['files'])}"
            refuse(f"{file}: the run, which is {record['status']}, has none: {cause}")


def _unknown_run(plan: Plan, instance: str, run: str) -> str:
    if instance not in plan.instances:
        return unknown("instance", instance, plan.instances)
    return unknown("run", run, [other for of, other in plan.runs if of == instance])


def _require(path: Path, cause: str) -> None:
    if not path.exists():
        refuse(f"{path}: no run of this campaign gives it: {cause}")
