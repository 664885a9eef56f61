"""Models whose rows are mostly logical, so that their linear relaxation is weak."""
