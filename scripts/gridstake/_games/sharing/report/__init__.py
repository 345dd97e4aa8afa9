"""The sharing game's chapter of the report."""
