"""The line game's chapter of the report."""
