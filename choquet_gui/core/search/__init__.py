"""The searches. Importing a module that holds kernels imports Numba."""
