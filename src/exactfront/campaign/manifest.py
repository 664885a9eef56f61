"""The list of runs that the report is made from, and how each run stands."""

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from exactfront.campaign import migrations, records
from exactfront.campaign.plan import Plan
from exactfront.campaign.records import CAMPAIGN, DONE, SKIPPED
from exactfront.campaign.staleness import Standings
from exactfront.campaign.steps import Step
from exactfront.files import write_atomically
from exactfront.report import CHECKED, WRONG

MANIFEST = "manifest.json"


@dataclass(frozen=True)
class Roster:
    """A manifest without the outcomes, which are known only once the jobs have run."""

    results: Path
    heading: Mapping[str, Any]
    runs: Sequence[tuple[Mapping[str, Any], Step]]
    versions: Mapping[str, str] | None = None
    """The `params` of the rules that summarise, if it is they that write the manifest."""
    certificates: Mapping[Step, Step] = field(default_factory=dict)
    """Of each run that asks for one."""

    @classmethod
    def of(cls, plan: Plan) -> "Roster":
        models = {name: _relative(plan.model_path(name), plan.results) for name in plan.instances}
        runs, certificates = [], {}
        for (instance, name), run in plan.runs.items():
            variant = run.variant
            entry = {
                "instance": run.instance.name,
                "set": run.instance_set,
                "family": run.instance.family,
                "parameters": run.instance.shown_parameters,
                "model": models[instance],
                "verb": variant.verb,
                "label": variant.label,
                "algorithm": variant.algorithm,
                "options": {**variant.options, **variant.scope_texts},
                "solver": None if variant.command else variant.solver,
                "threads": run.threads,
                "repetition": run.repetition,
                "time_limit": variant.settings.time_limit,
                "memory_limit": variant.settings.memory_limit,
                "shards": variant.settings.shards,
            }
            if run.is_certified:
                entry["certificate"] = "none"
                certificates[plan.finish(instance, name)] = plan.certify(instance, name)
            runs.append((entry, plan.finish(instance, name)))
        config = plan.config
        sets = {n: each.model_dump(exclude_defaults=True) for n, each in config.instances.items()}
        heading = {"title": config.title, "studies": config.studies, "sets": sets}
        return cls(plan.results, heading, runs, certificates=certificates)

    def write(self) -> Path:
        standings = Standings(self.results)
        runs = [{**entry, **self._outcome(step, standings)} for entry, step in self.runs]
        # A model that is edited while the jobs run may yet be reverted, which reruns none of them.
        is_final = not any(standings[step].changes for _, step in self.runs)
        content = {**self.heading, "versions": self.versions if is_final else None, "runs": runs}
        text = json.dumps(content, indent=1, default=str)
        write_atomically(self.results / MANIFEST, text + "\n")
        return self.results / MANIFEST

    def _outcome(self, step: Step, standings: Standings) -> dict[str, Any]:
        standing = standings[step]
        record, message = standing.record, "; ".join(standing.changes) or None
        is_old = record and CAMPAIGN not in record and not records.damage(step.folder, record)
        if record and is_old and standing.changes and migrations.answers_still(record, step):
            message = "an earlier release found it, so its time does not compare"
        elif record is None or standing.changes:
            return {"status": "missing", "message": message, "folder": None}
        limits = records.limits_held(record, step)
        folder = step.folder.relative_to(self.results).as_posix()
        return {
            "status": record["status"],
            "message": record.get("message") or message,
            "folder": None if record["status"] == SKIPPED else folder,
            "threads": record["threads"],
            "time_limit": limits.seconds,
            "memory_limit": limits.megabytes,
            **self._certificate(step, standings),
        }

    def _certificate(self, run: Step, standings: Standings) -> dict[str, Any]:
        standing = standings[self.certificates[run]] if run in self.certificates else None
        if not standing or not standing.record or standing.changes:
            return {}
        record = standing.record
        if record.get("refuted"):
            return {"status": WRONG, "message": record["message"]}
        return {
            "certificate": CHECKED if record["status"] == DONE else f"none: {record['message']}"
        }


def _relative(path: Path, folder: Path) -> str:
    # Resolved, since `..` would lead astray out of a results folder that is a link.
    return os.path.relpath(path.resolve(), folder.resolve())
