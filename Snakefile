# A campaign: generate → scale → solve → aggregate → plot → report. See docs/campaigns.md.

import atexit
import gc
import sys

import snakemake_executor_plugin_slurm
from snakemake.logging import logger
from snakemake.utils import min_version

from exactfront.campaign import own_rules
from exactfront.campaign.jobs import refusing
from exactfront.campaign.plan import Plan
from exactfront.campaign.workflow import Workflow, has_ended
from exactfront.workarounds.slurm_executor import watch_for_lost_jobs
from exactfront.workarounds.snakemake import expect_outputs_of, force_rerun, last_params

min_version("9.27")
# A large plan is millions of lasting objects, which frequent collections would scan in vain.
gc.set_threshold(2_000_000)
atexit.register(gc.freeze)

# Loaded here and not by `configfile:`, so that another campaign replaces the default one.
with refusing():
    plan = Plan.load(workflow.config_settings.configfiles, workflow.config_settings.config)
RESULTS = str(plan.results)
campaign = Workflow(
    plan,
    cores=min(
        workflow.resource_settings.cores or sys.maxsize,
        workflow.resource_settings.max_threads or sys.maxsize,
    ),
    on_cluster=workflow.remote_exec,
)

if workflow.is_main_process:
    watch_for_lost_jobs(snakemake_executor_plugin_slurm, has_ended)
    for warning in campaign.warnings():
        logger.warning(f"exactfront: warning: {warning}")


wildcard_constraints:
    instance="[^/]+",
    run="[^/]+",
    shard=r"\d+",


include: "rules/steps.smk"
include: "rules/instances.smk"
include: "rules/scale.smk"
include: "rules/solve.smk"
include: "rules/certify.smk"
include: "rules/aggregate.smk"
include: "rules/plot.smk"


rule all:
    default_target: True
    input:
        rules.collect.output,
        rules.aggregate.output,
        rules.plot.output,
        rules.page.output,
        rules.cross_check.output,


include: "rules/own.smk"


onstart:
    campaign.begin()


onsuccess:
    if campaign.conclude().errors:
        sys.exit("exactfront: some runs failed; the same command tries them again")


onerror:
    campaign.conclude()
