"""Clause learning on an incremental SAT solver, for linear models in small integers.

| module | job |
|---|---|
| `fit` | Which models it takes, and which of their rows are clauses |
| `formula`, `counters` | The model in CaDiCaL; sums as clauses |
| `boosting` | An objective rewritten around its lower bound |
| `search` | P-minimal search and BiOptSat |
"""
