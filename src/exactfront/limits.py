"""Stated limits on input. Each lies well above real use."""

MAX_FILE_BYTES = 2**30
MAX_DECOMPRESSED_BYTES = 2**30
MAX_NESTING = 200
MAX_EXPONENT = 400
MAX_DIGITS = 400
MAX_OBJECTIVES = 100
MAX_DEGREE = 64
MAX_EXPANDED_TERMS = 5_000_000

INFINITE_BOUND = 10**20
"""Solvers take a bound or a side of this size for none."""

# Sizes after γ scaling, beyond which a floating-point solver cannot be held to one step.
MAX_ROW_COEFFICIENT = 10**40
MAX_MIXED_COEFFICIENT = 10**12
MAX_LINEAR_VALUE = 10**15
MAX_NONLINEAR_VALUE = 10**12
MAX_VARIABLE_VALUE = 10**12
MAX_CPSAT_VALUE = 10**12
# Beyond this, or below its inverse, the product of two numbers leaves the range of floats.
MAX_MAGNITUDE = 10**150
