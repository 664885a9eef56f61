rule scale:
    input:
        of_step(inputs_of, lambda w: plan.scale(w.instance)),
    output:
        update(INSTANCE + "/scaling.json"),
    log:
        INSTANCE + "/scale.log",
    localrule: True
    params:
        **params_of(lambda w: plan.scale(w.instance)),
    message:
        "{params.order}"
    script:
        "../scripts/scale.py"


rule scaled:
    """Stop once every model is read and scaled."""
    input:
        lambda _: [plan.scale(name).output for name in plan.instances],
