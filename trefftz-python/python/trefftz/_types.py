"""Names for types that many modules use."""

import os
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Reals: TypeAlias = NDArray[np.float64]
Complexes: TypeAlias = NDArray[np.complex128]
PathName: TypeAlias = str | os.PathLike[str]
