# yaml-language-server: $schema=schema.json
# The experiment of De Santis, Eichfelder and Patria, "On the exactness of the ε-constraint method
# for biobjective nonlinear integer programming", Operations Research Letters 50 (2022).
# The paper does not list its subsets of stocks, so these fronts match its tables in size only.
#
#   exactfront run --configfile config/portfolio.yaml
#
# Append `--config` and any of these:
#   prices=FILE                   a local price file, in place of the download
#   algorithms=quadratic-kernel   all 60 instances on the kernel alone
#   size=full                     the paper's methods on every size, sized for an hour on two cores
title: Integer mean-variance portfolios of EuroStoxx50 stocks
studies: [portfolio]

# Weekly prices, 2003 to 2008, by Cesarone, Scozzari and Tardella, from the R package FRAPO
# (GPL ≥ 3). Reading .rda takes the extra `rda`.
prices:
  url: https://raw.githubusercontent.com/bpfaff/FRAPO/f897bc1c486abdbca979a46ecb0326e2d5f9bd35/data/EuroStoxx50.rda
  sha256: 797ef0e099a55485e97993430ce67d546b707bbd4adc2fc40173fc77305acbe2

time_limit: {quick: 2min, full: 4min}
memory_limit: 1GB

# 209 weeks are March 2003 to March 2007.
instances:
  n5: {family: portfolio, count: 15, parameters: {assets: 5, window: 209}}
  n10: {family: portfolio, count: 15, parameters: {assets: 10, window: 209}}
  n25: {family: portfolio, count: 15, parameters: {assets: 25, window: 209}}
  n30: {family: portfolio, count: 15, parameters: {assets: 30, window: 209}}

algorithms:
  auto: {time_limit: null}
  epsilon: &on_a_solver
    solvers: [scip]
    # The quick size takes the two shortest fronts.
    instances: {quick: [n5-4, n5-13], full: ["*"]}
    # Raise this and `time_limit` to go on towards the whole study.
    sample: {full: 3}
  fpa-star: *on_a_solver
  fpa: {quick: *on_a_solver}
