# yaml-language-server: $schema=schema.json
# The experiments of De Santis, Grani and Palagi, "Branching with hyperplanes in the criterion
# space: the frontier partitioner algorithm for biobjective integer programming", EJOR 283 (2020).
# docs/papers.md says where they depart from the paper.
#
#   exactfront run --configfile config/partitioner.yaml                      minutes
#   exactfront run --configfile config/partitioner.yaml --config size=full   sized for an hour on two cores
title: The frontier partitioner against the balanced box method
studies: [partitioner]
time_limit: {quick: 60, full: 30}

instances:
  knapsack:
    family: knapsack
    grid: {items: {quick: [15, 25], full: [10, 20, 30, 40, 50, 60, 70, 80, 90, 100]}}
    count: &count {quick: 2, full: 10}
  assignment:
    family: assignment
    grid: {size: {quick: [6, 9], full: [5, 10, 15, 20, 25, 30, 35, 40, 45, 50]}}
    count: *count
  integer-linear:
    family: integer-linear
    grid: {variables: {quick: [8, 12], full: [10, 20, 30, 40, 50, 60, 70, 80, 90, 100]}}
    count: *count
  convex-quadratic:
    family: convex-quadratic
    parameters: {bound: {quick: 2, full: 5}}
    grid: {variables: {quick: [3, 4], full: [5, 10, 15]}}
    count: *count

algorithms:
  auto: {time_limit: null}
  fpa:
    # Raise this and `time_limit` to go on towards the whole study.
    sample: &sample {full: 1}
  balanced-box: {sample: *sample}
  fpa-star: {sample: *sample}

  # `fpa` above is the weighted sum.
  fpa-norm-1:
    algorithm: fpa
    options: {scalarisation: norm-1}
    sample: *sample
    instances: &some
      quick: [knapsack-items15-1, assignment-size6-1, integer-linear-variables8-1, "convex-*3-1"]
      full: ["*"]
  fpa-norm-2:
    algorithm: fpa
    options: {scalarisation: norm-2}
    sample: *sample
    instances: *some
  fpa-tchebycheff:
    algorithm: fpa
    options: {scalarisation: tchebycheff}
    sample: *sample
    instances: *some

  fpa-parallel:
    algorithm: fpa
    threads: &threads 2
    sample: *sample
    instances: &larger {quick: ["knapsack-items25-*", "assignment-size9-*"], full: ["*"]}
  balanced-box-parallel:
    algorithm: balanced-box
    threads: *threads
    sample: *sample
    instances: *larger

  fpa-gradient: {sample: *sample, instances: [convex-quadratic]}
  fpa-norm-box: {sample: *sample, instances: [convex-quadratic]}
