"""Files of binary variables: pseudo-Boolean .opb and .mopb, and the clauses of .mcnf."""
