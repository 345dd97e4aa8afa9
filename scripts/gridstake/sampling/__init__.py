"""Samplers of possible futures, and their diagnostics. Private: see `gridstake.__all__`."""
