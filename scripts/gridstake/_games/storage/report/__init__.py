"""The storage game's chapter of the report."""
