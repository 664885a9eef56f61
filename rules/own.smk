# The user's own rules, and what lets them take result files as inputs.


def _record_behind(step, file):
    """Nothing for a file that an earlier config has left."""
    if step and campaign.standings[step].record is None:
        force_rerun(workflow, file)
    return [step.output] if step else []


rule result:
    """Stand for a file that a run's record lists."""
    input:
        lambda w: _record_behind(
            own_rules.step_of_run(plan, w.instance, w.run, w.file),
            f"{RESULTS}/runs/{w.instance}/{w.run}/{w.file}",
        ),
    output:
        update(RUN + "/{file}"),
    wildcard_constraints:
        file=own_rules.RESULT_FILES,
    localrule: True
    script:
        "../scripts/result.py"


use rule result as result_model with:
    input:
        lambda w: _record_behind(
            own_rules.step_of_model(plan, w.instance),
            f"{RESULTS}/instances/{w.instance}/{own_rules.GENERATED_MODEL}",
        ),
    output:
        update(INSTANCE + "/" + own_rules.GENERATED_MODEL),


expect_outputs_of("result|result_model", logger)


def result_files(variant, name="front.csv"):
    """The file of every run of a variant, for the input of a user's rule."""
    return lambda _: own_rules.result_files(plan, variant, name)


for own_file in own_rules.rule_files():

    include: own_file
