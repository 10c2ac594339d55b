"""Short names for the types that the package passes around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]
Seed = int | np.random.Generator | None

# A float in a run; a Fraction or a sympy expression where the same code must be exact.
Number = Any
