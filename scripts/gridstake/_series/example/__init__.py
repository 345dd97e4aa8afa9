"""The synthetic example data."""
