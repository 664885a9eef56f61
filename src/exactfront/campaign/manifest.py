"""The list of runs that the report is made from, and how each run stands."""

import contextlib
import functools
import json
import os
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from exactfront.campaign import records
from exactfront.campaign.records import CAMPAIGN, SKIPPED, Record
from exactfront.campaign.sources import File, local_path
from exactfront.campaign.staleness import Standings
from exactfront.campaign.steps import CODE, MODEL, SOLVER_VERSION, Step
from exactfront.errors import InputError
from exactfront.files import write_atomically

if TYPE_CHECKING:
    from exactfront.campaign.plan import Plan

MANIFEST = "manifest.json"


@dataclass(frozen=True)
class Roster:
    """A manifest without the outcomes, which are known only once the jobs have run."""

    results: Path
    heading: Mapping[str, Any]
    runs: Sequence[tuple[Mapping[str, Any], Step]]
    versions: Mapping[str, str] | None = None
    """The `params` of the rules that summarise, if it is they that write the manifest."""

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
        if record and standing.changes and _answers_still(record, step):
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
        }


def _answers_still(record: Record, step: Step) -> bool:
    """Whether a result from before there were keys differs from the step's in its code alone."""
    if CAMPAIGN in record or records.damage(step.folder, record):
        return False
    stored, wanted = records.stored_key(record, step), step.settings
    same = all(
        stored.get(n) == wanted.get(n) for n in {*stored, *wanted} - {CODE, MODEL, SOLVER_VERSION}
    )
    return same and stored[MODEL] == _model_hash(step.arguments["instance"])


@functools.cache
def _model_hash(scale: Step) -> str | None:
    """Without a job, and without touching the instance's folder."""
    from exactfront.campaign.families import generated
    from exactfront.formats import read_problem, write_problem

    model = scale.arguments["model"]
    with contextlib.suppress(InputError), tempfile.TemporaryDirectory() as scratch:
        for generate in scale.needs:
            problem = generated(generate.arguments["family"], generate.arguments["parameters"])
            write_problem(problem, model := Path(scratch, model.name))
        return read_problem(model, **scale.arguments["reading"]).digest()
    return None


def _relative(path: Path, folder: Path) -> str:
    # Resolved, since `..` would lead astray out of a results folder that is a link.
    return os.path.relpath(path.resolve(), folder.resolve())
