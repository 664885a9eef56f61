"""The frontier of a mixed-integer program with two objectives, between two positions.

A point u has the position u₁ − u₂ and the height u₁ + u₂. A solution's height *at* a position p
is that of the lowest point there which it dominates: the larger of 2u₁ − p and 2u₂ + p.

| module | job |
|---|---|
| `program`, `arrays` | The model in floats, and what the compiled code reads and writes |
| `simplex` | The least height at a position, over a node's relaxation |
| `proofs` | Safe bounds and checked solutions, which rest on the program alone |
| `envelope`, `tracing` | The least known height at each position, and how a slice lowers it |
| `tree` | The branch and bound |
| `interval` | The calls from Python |
"""
