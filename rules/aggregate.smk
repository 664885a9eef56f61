MANIFEST = RESULTS + "/manifest.json"


def finished_runs(_):
    # Snakemake lets a missing input be while its rule's output exists, as after deleting a run.
    deleted = any(campaign.standings[step].record is None for step in campaign.last_steps)
    if deleted or campaign.summarised_with.get("collect") != campaign.versions["collect"]:
        force_rerun(workflow, rules.collect.output[0])
    return [step.output for step in campaign.last_steps]


rule collect:
    input:
        finished_runs,
    output:
        MANIFEST,
    log:
        RESULTS + "/logs/collect.log",
    localrule: True
    params:
        version=lambda _: campaign.versions["collect"],
        roster=lambda _: campaign.roster,
    script:
        "../scripts/collect.py"


rule aggregate:
    input:
        manifest=MANIFEST,
    output:
        csv=report(RESULTS + "/runs.csv", category="Tables"),
        parquet=RESULTS + "/runs.parquet",
    log:
        RESULTS + "/logs/aggregate.log",
    params:
        version=version_of("aggregate", RESULTS + "/runs.csv"),
    script:
        "../scripts/aggregate.py"


rule cross_check_tables:
    input:
        runs=rules.aggregate.output.parquet,
    output:
        RESULTS + "/logs/agreement.txt",
    log:
        RESULTS + "/logs/cross-check-tables.log",
    localrule: True
    script:
        "../scripts/cross_check.py"


rule tables:
    """Stop once runs.csv is written and the fronts are cross-checked."""
    input:
        rules.collect.output,
        rules.aggregate.output,
        rules.cross_check_tables.output,
