"""The kernel `dynamic-programming`. docs/methods/dynamic-programming.md explains the method.

An *item* is a choice between two values of a variable. A *label* stands for the choices made so
far, as a row of int64: the objectives, the load of each open side of a row, and its *trail*, which
leads back to those choices. All but the trail are at least 0, and less is better.

| module | job |
|---|---|
| `search`, `fit`, `items` | Which of the three algorithms a model gets |
| `layer_*`, `path_*`, `switch_*` | One item after another; shortest paths; independent parts |
| `label_search` | What their searches share: early points, stored labels and giving up |
| `reach`, `sums`, `weights`, `kd_tree`, `lanes`, `chunks` | Bound sets and dominance |
"""
