"""Names for the array types in use."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Flags: TypeAlias = NDArray[np.bool_]
Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int32]
Fixed: TypeAlias = NDArray[np.int64]
"""Resource values, in millionths."""
Amounts: TypeAlias = NDArray[Any]
"""Resource values as given: doubles, or objects if some are Fractions with more digits than a double has."""
