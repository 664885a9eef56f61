def certificate_step(w):
    own_rules.planned_run(plan, w.instance, w.run)
    return plan.certify(w.instance, w.run)


rule certify:
    """Prove a run's result, and check the proof. The record lists the certificate if both succeed."""
    input:
        of_step(inputs_of, certificate_step),
    output:
        update(RUN + "/certificate.json"),
    log:
        RUN + "/certify.log",
    resources:
        mem_mb=per_run("megabytes"),
        runtime=per_run("minutes"),
    params:
        **params_of(certificate_step),
    message:
        "{params.order}"
    script:
        "../scripts/certify.py"
