"""The kernel `dynamic-programming`. docs/methods/dynamic-programming.md explains the method.

An *item* is a choice between two values of a variable. A *label* stands for the choices made so
far, as a row of int64: the objectives, the load of each open side of a row, and its *trail*, which
leads back to those choices. All but the trail are at least 0, and less is better.
"""

from typing import Any

from numpy.typing import NDArray

# Compiled modules import little, since all that they import is hashed at every start.
Array = NDArray[Any]
