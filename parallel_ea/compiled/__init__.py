"""What the compiled search and the compiled bound share. Only `cache` is free of Numba."""
