INSTANCE = RESULTS + "/instances/{instance}"


rule fetch:
    output:
        RESULTS + "/downloads/{sha256}/{name}",
    log:
        RESULTS + "/logs/fetch-{sha256}-{name}.log",
    localrule: True
    params:
        download=lambda w: plan.downloads[f"{RESULTS}/downloads/{w.sha256}/{w.name}"],
    script:
        "../scripts/fetch.py"


rule generate:
    input:
        of_step(inputs_of, lambda w: plan.generate(w.instance)),
    output:
        update(INSTANCE + "/instance.json"),
    log:
        INSTANCE + "/generate.log",
    localrule: True
    params:
        **params_of(lambda w: plan.generate(w.instance)),
    message:
        "{params.order}"
    script:
        "../scripts/generate.py"


rule generated:
    """Stop once every generated model is written."""
    input:
        lambda _: [
            plan.generate(name).output for name, each in plan.instances.items() if each.family
        ],
