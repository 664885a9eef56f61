"""Exact rewritings of a problem, from its stated form to the one that a method searches."""
