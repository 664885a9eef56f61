"""Branch and bound over search zones, for any linear model in bounded integers.

| module | job |
|---|---|
| `fit`, `cliques` | Which models it takes, and their arrays |
| `search`, `batches`, `race` | Tasks and passes; open zones and points; the race with a solver |
| `optima` | Single subproblems, for `hull` and `select` |
| `explorer` | One thread's buffers, and the calls of compiled code |
| `walk`, `branching` | The tree |
| `nodes`, `simplex` | A node's memory and its LP, in floats, which only guide |
| `proofs`, `domains`, `solutions` | All decisions, in integers |
| `trace`, `spelling`, `prover` | The reasons for those decisions, as the lines of a certificate |
"""
