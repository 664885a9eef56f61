RUN = RESULTS + "/runs/{instance}/{run}"


def per_run(name):
    """A constant if all runs agree, since a function costs Snakemake time for every job."""
    values = {getattr(run, name) for run in plan.runs.values()}
    if len(values) == 1:
        return values.pop()
    return lambda w: getattr(plan.runs[w.instance, w.run], name)


def run_step(w):
    return own_rules.planned_run(plan, w.instance, w.run)


def shard_step(w):
    return plan.shard(w.instance, w.run, int(w.shard))


rule compile:
    """Fill Numba's cache once, so that parallel runs do not each compile the kernel."""
    input:
        of_step(inputs_of, lambda w: plan.compile(w.kernel)),
    output:
        update(RESULTS + "/kernels/{kernel}/kernel.json"),
    log:
        RESULTS + "/kernels/{kernel}/compile.log",
    priority: 1
    params:
        **params_of(lambda w: plan.compile(w.kernel)),
    message:
        "{params.order}"
    script:
        "../scripts/compile.py"


rule solve:
    """The checkpoint is not declared, since Snakemake would roll it back after a failure."""
    input:
        of_step(inputs_of, run_step),
    output:
        update(RUN + "/run.json"),
    log:
        RUN + "/solve.log",
    wildcard_constraints:
        run=runs_of("solve"),
    threads: per_run("threads")
    resources:
        mem_mb=per_run("megabytes"),
        runtime=per_run("minutes"),
    params:
        **params_of(run_step),
    message:
        "{params.order}"
    script:
        "../scripts/solve.py"


rule contend:
    """Run another program on the model."""
    input:
        of_step(inputs_of, run_step),
    output:
        update(RUN + "/run.json"),
    log:
        RUN + "/solve.log",
    wildcard_constraints:
        run=runs_of("contend"),
    threads: per_run("threads")
    resources:
        mem_mb=per_run("megabytes"),
        runtime=per_run("minutes"),
    params:
        **params_of(run_step),
    message:
        "{params.order}"
    script:
        "../scripts/contend.py"


rule split:
    input:
        of_step(inputs_of, lambda w: plan.split(w.instance, w.run)),
    output:
        update(RUN + "/shards/ranges.json"),
    log:
        RUN + "/shards/split.log",
    resources:
        mem_mb=per_run("megabytes"),
    params:
        **params_of(lambda w: plan.split(w.instance, w.run)),
    message:
        "{params.order}"
    script:
        "../scripts/split.py"


use rule solve as solve_shard with:
    input:
        of_step(inputs_of, shard_step),
    output:
        update(RUN + "/shards/{shard}/run.json"),
    log:
        RUN + "/shards/{shard}/solve.log",
    wildcard_constraints:
        run=runs_of("merge"),
    params:
        **params_of(shard_step),


rule merge:
    input:
        of_step(inputs_of, run_step),
    output:
        update(RUN + "/run.json"),
    log:
        RUN + "/solve.log",
    wildcard_constraints:
        run=runs_of("merge"),
    resources:
        mem_mb=per_run("megabytes"),
    params:
        **params_of(run_step),
    message:
        "{params.order}"
    script:
        "../scripts/merge.py"


rule solved:
    """Stop once every run has ended."""
    input:
        lambda _: [step.output for step in campaign.runs],
