# What the rules share. A step's output is its record, which `update()` keeps until it is replaced.

import inspect
import os
import re

from snakemake.io import IOFile


def _last_params(output):
    """What Snakemake remembers of the job that wrote this file."""
    return set(workflow.persistence.params(IOFile(output, rule=rules.all.rule)) or ())


def _force(output):
    """As `--forcerun` does, but only if the job is needed for the targets."""
    if workflow.is_main_process and os.path.exists(output):
        workflow.dag.forcefiles.add(output)


def inputs_of(step):
    """Snakemake reruns a step whose `params` have changed. It is told of what it cannot see:
    an altered file, a failure that is worth another try, or any change once `.snakemake/` is gone.
    """
    records = [need.output for need in step.needs]
    others = step.downloads + ([step.kernel.output] if step.kernel else [])
    if not campaign.standings[step].due:
        # Its record has the content of these, so their times say nothing.
        return [*map(ancient, records + others)]
    if os.path.exists(step.output):
        if _last_params(step.output) <= {repr(campaign.key(step)), repr(campaign.limits(step))}:
            _force(step.output)
    return records + [*map(ancient, others)]


def of_step(function, step_for):
    """A function of the wildcards. Snakemake would work out its signature thrice for every job."""

    def of_wildcards(wildcards):
        return function(step_for(wildcards))

    of_wildcards.__signature__ = inspect.signature(of_wildcards)
    return of_wildcards


def params_of(step_for):
    return {name: of_step(getattr(campaign, name), step_for) for name in ("key", "limits", "order")}


def version_of(rule, output):
    """The `params` of a rule that summarises. Without `.snakemake/`, the manifest has the last."""

    def version(_):
        if (
            not _last_params(output)
            and campaign.summarised_with.get(rule) != campaign.versions[rule]
        ):
            _force(output)
        return campaign.versions[rule]

    return version


def runs_of(rule):
    """A pattern for the names of the runs that this rule ends."""
    names = {name for (_, name), run in plan.runs.items() if run.rule == rule}
    return "|".join(map(re.escape, sorted(names))) or "(?!)"
