"""Electricity meters whose files follow a published layout."""
