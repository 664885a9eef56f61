# yaml-language-server: $schema=schema.json
# The three tables of Bökler, Parragh, Sinnl and Tricoire on the outer approximation of the
# Edgeworth-Pareto hull. docs/papers.md says where they depart from the paper.
#
#   exactfront run --configfile config/hull.yaml                      minutes
#   exactfront run --configfile config/hull.yaml --config size=full   sized for an hour on two cores
title: The Edgeworth-Pareto hull by outer and inner approximation
studies: [hull]
verb: hull
time_limit: {quick: 60, full: 2min}

instances:
  assignment:
    family: assignment
    parameters: {objectives: 3}
    grid: {size: {quick: [5, 10], full: [5, 10, 15, 20, 25, 30, 35, 40]}}
    count: &count {quick: 2, full: 10}

  # The paper has no hull with two objectives; this one is here for its picture.
  knapsack-p2:
    family: knapsack
    parameters: {objectives: 2, items: 50}
  knapsack-p3:
    family: knapsack
    parameters: {objectives: 3}
    grid: {items: {quick: [10, 20], full: [10, 20, 30, 40, 50, 60, 70, 80, 90, 100]}}
    count: *count
  knapsack-p4:
    family: knapsack
    parameters: {objectives: 4}
    grid: {items: {quick: [10], full: [10, 20, 30, 40]}}
    count: *count
  knapsack-p5:
    family: knapsack
    parameters: {objectives: 5}
    grid: {items: {quick: [10], full: [10, 20]}}
    count: *count

  # With `seed` given, both forms are the same model.
  covering:
    family: quadratic-covering
    parameters: {objectives: 3, seed: 1}
    grid:
      items: {quick: [12], full: [10, 20, 30, 40]}
      linearised: [false, true]
    count: *count

algorithms:
  auto: {time_limit: null}
  outer-sep: &outer
    # Raise this and `time_limit` to go on towards the whole study.
    sample: {full: 4}
  outer-tsep: *outer
