"""What the kernels share.

| module | job |
|---|---|
| `program`, `terms`, `ranges` | The one way from a model to integer arrays, and back to points |
| `bound` | What an LP's multipliers prove about a program, in integers |
| `compiled` | How Numba is called |

Compiled modules import little, since all that they import is hashed at every start.
"""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]

NARROW = 32
"""A variable with a wider range, such as a makespan, is measured and branched on differently."""
MULTIPLIER_ROOM = 2.0**60
"""For Σ |yᵢ| · sizeᵢ in a safe bound. No number in it exceeds four times that, or overflows."""
