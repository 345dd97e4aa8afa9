"""Reanalyses, satellite series and typical years."""
