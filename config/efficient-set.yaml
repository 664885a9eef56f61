# yaml-language-server: $schema=schema.json
# The study of Sierra-Altamiranda and Charkhgard on optimising a linear function over the efficient
# set of a bi-objective mixed-integer program. docs/papers.md says where it departs from the paper.
#
#   exactfront run --configfile config/efficient-set.yaml                      minutes
#   exactfront run --configfile config/efficient-set.yaml --config size=full   sized for an hour on two cores
title: The best efficient solution of a bi-objective mixed-integer program
studies: [efficient-set]
time_limit: {quick: 60, full: 3min}

instances:
  # With `seed` given, a model stays the same while `function_seed` changes its third function.
  mixed:
    family: mixed
    parameters: {seed: 1}
    grid:
      size: {quick: [20, 40], full: [20, 40, 80, 160, 320]}
      function_seed: {quick: [1, 2], full: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]}
    count: {quick: 2, full: 5}

algorithms:
  auto-select: {algorithm: auto, verb: select, time_limit: null}
  triangle-bounds:
    # Raise this and `time_limit`, and widen `instances`, to go on towards the whole study.
    sample: &sample {full: 1}
    instances: {quick: [mixed], full: ["*-function_seed1-*"]}

  # A frontier does not depend on the third function, so one of each model is enough.
  auto: {options: {function: f}, instances: &models ["*-function_seed1-*"], time_limit: null}
  triangle-splitting: {options: {function: f}, sample: *sample, instances: *models}

  without-e1:
    algorithm: triangle-bounds
    options: {e1: false}
    sample: *sample
    instances: &small {quick: ["*-size20-*"], full: *models}
  without-e2: {algorithm: triangle-bounds, options: {e2: false}, sample: *sample, instances: *small}
  without-e3: {algorithm: triangle-bounds, options: {e3: false}, sample: *sample, instances: *small}
  without-e4: {algorithm: triangle-bounds, options: {e4: false}, sample: *sample, instances: *small}
  without-any:
    algorithm: triangle-bounds
    options: {e1: false, e2: false, e3: false, e4: false}
    sample: *sample
    instances: *small

  within:
    algorithm: triangle-bounds
    grid: {gap: [0.001, 0.01, 0.1, 0.2]}
    sample: *sample
    # The paper tries these on C320, where no run ends within the limit.
    instances: {quick: ["*-size20-*"], full: ["*-function_seed1-size80-*"]}
