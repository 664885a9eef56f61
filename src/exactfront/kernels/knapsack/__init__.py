"""Compiled parts of the knapsack kernel. docs/methods/knapsack-kernel.md explains the method.

A *state* is a set of items that are flipped from the relaxation's choice, held as one row of
int64 with these columns. An *item* is the same without `NODE`.
"""

Z1, Z2, ROW1, ROW2, COST, NODE = range(6)
COLUMNS = 6
GAVE_UP = -1
"""Returned in place of a count when memory or work ran out, or the run was stopped."""
