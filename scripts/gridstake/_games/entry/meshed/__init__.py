"""Solvers for any constraints and any terms, which know the market only through its hourly rule."""
