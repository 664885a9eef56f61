"""What the kernels share.

| module | job |
|---|---|
| `program`, `terms`, `ranges` | The one way from a model to integer arrays, and back to points |
| `bound` | What an LP's multipliers prove about a program, in integers |
| `compiled`, `vectors` | How Numba is called, and bare pointers for compiled code |
| `zones` | Local upper bounds, compiled |

Compiled modules import little, since all that they import is hashed at every start.
"""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]

NARROW = 32
"""A variable with a wider range, such as a makespan, is measured and branched on differently."""
MULTIPLIER_ROOM = 2.0**60
"""For Σ |yᵢ| · sizeᵢ in a safe bound. No number in it exceeds four times that, or overflows."""
