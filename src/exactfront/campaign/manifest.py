"""The list of runs that the report is made from, and how each run stands."""

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from exactfront.campaign.receipts import DONE, FAILED, PARTIAL, SKIPPED, Ledger, Step
from exactfront.campaign.sources import File, local_path
from exactfront.files import write_atomically
from exactfront.results.names import CHECKPOINT

if TYPE_CHECKING:
    from exactfront.campaign.plan import Plan

MANIFEST = "manifest.json"
STALE, WAITING = "stale", "waiting"
STATES = (DONE, PARTIAL, SKIPPED, FAILED, STALE, WAITING)


@dataclass(frozen=True)
class Roster:
    """A manifest without the outcomes, which are known only once the jobs have run."""

    results: Path
    heading: Mapping[str, Any]
    runs: Sequence[tuple[Mapping[str, Any], Step]]

    @classmethod
    def of(cls, plan: "Plan") -> "Roster":
        models = {name: _relative(plan.model_path(name), plan.results) for name in plan.instances}
        runs = []
        for (instance, name), run in plan.runs.items():
            variant, parameters = run.variant, run.instance.parameters.items()
            entry = {
                "instance": run.instance.name,
                "set": run.instance_set,
                "family": run.instance.family,
                "parameters": {
                    k: local_path(v).name if isinstance(v, File) else v for k, v in parameters
                },
                "model": models[instance],
                "verb": variant.verb,
                "label": variant.label,
                "algorithm": variant.algorithm,
                "options": variant.options,
                "solver": None if variant.command else variant.solver,
                "threads": run.threads,
                "repetition": run.repetition,
                "time_limit": variant.settings.time_limit,
                "memory_limit": variant.settings.memory_limit,
                "shards": variant.settings.shards,
            }
            runs.append((entry, plan.finish(instance, name)))
        config = plan.config
        sets = {n: each.model_dump(exclude_defaults=True) for n, each in config.instances.items()}
        heading = {"title": config.title, "studies": config.studies, "sets": sets}
        return cls(plan.results, heading, runs)

    def write(self) -> Path:
        ledger = Ledger()
        runs = [{**entry, **self._outcome(step, ledger)} for entry, step in self.runs]
        text = json.dumps({**self.heading, "runs": runs}, indent=1, default=str)
        write_atomically(self.results / MANIFEST, text + "\n")
        return self.results / MANIFEST

    def _outcome(self, step: Step, ledger: Ledger) -> dict[str, Any]:
        standing = ledger.standing(step)
        if standing.receipt is None or standing.stale:
            return {"status": "missing", "message": standing.stale, "folder": None}
        receipt = standing.receipt
        shown = receipt.files or receipt.status == FAILED
        folder = step.folder.relative_to(self.results).as_posix() if shown else None
        return {"status": receipt.status, "message": receipt.message, "folder": folder}


def state(step: Step, ledger: Ledger) -> tuple[str, str | None]:
    """One of `STATES`, and what there is to say of it."""
    standing = ledger.standing(step)
    if standing.stale:
        return STALE, standing.stale
    if receipt := standing.receipt:
        return receipt.status if receipt.status in STATES else DONE, receipt.message
    if (step.folder / CHECKPOINT).exists():
        return PARTIAL, "it is running, or was interrupted"
    earlier = [state(need, ledger) for need in step.needs]
    if failure := next((pair for pair in earlier if pair[0] == FAILED), None):
        return failure
    if step.rule == "merge" and any(name in (DONE, PARTIAL) for name, _ in earlier):
        done = sum(name == DONE for name, _ in earlier)
        return PARTIAL, f"{done} of {len(earlier)} shards are done"
    return WAITING, None


def _relative(path: Path, folder: Path) -> str:
    # Resolved, since `..` would lead astray out of a results folder that is a link.
    return os.path.relpath(path.resolve(), folder.resolve())
