"""Solvers for one line, where every hour has one limit and profits are concave."""
