"""Branch and bound for one subproblem with quadratic objectives under linear rows.

| module | job |
|---|---|
| `fit`, `lines` | Which models it takes, and their functions as convex ones in floats |
| `optima` | The exact check of solutions, and the race with the solver |
| `subproblem` | One tree, which can be paused |
| `arrays`, `walk` | The tree's memory, and the compiled walk through it |
| `bound` | What any point and any multipliers prove. Nothing else discards a solution. |
| `tableau` | The dual active-set method that finds good ones |
"""
