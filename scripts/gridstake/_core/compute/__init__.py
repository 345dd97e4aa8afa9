"""Compiled kernels and their vector lanes, and the solver of linear programmes."""
