"""How loops are compiled."""

from collections.abc import Callable
from typing import Any

import numba

# Kernels release the interpreter lock and are run on plain threads: numba's own parallel
# layer aborts the process when two callers use it at once.
kernel: Callable[[Callable[..., Any]], Any] = numba.njit(
    cache=True, nogil=True, error_model="numpy"
)
