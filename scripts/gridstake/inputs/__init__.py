"""Readers, gap filling, power curves, example data and downloads. Private: see `gridstake.__all__`."""
