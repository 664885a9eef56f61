# What the rules share. A step's output is its record, which `update()` keeps until it is replaced.

import inspect
import os
import re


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
        present = {repr(campaign.key(step)), repr(campaign.limits(step))}
        if last_params(workflow, step.output) <= present:
            force_rerun(workflow, step.output)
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
            not last_params(workflow, output)
            and campaign.summarised_with.get(rule) != campaign.versions[rule]
        ):
            force_rerun(workflow, output)
        return campaign.versions[rule]

    return version


def runs_of(rule):
    """A pattern for the names of the runs that this rule ends."""
    names = {name for (_, name), run in plan.runs.items() if run.rule == rule}
    return "|".join(map(re.escape, sorted(names))) or "(?!)"
