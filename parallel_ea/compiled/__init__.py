"""What the search and the bound share. `jit`, `bits`, `lanes` and `lookups` load Numba."""
