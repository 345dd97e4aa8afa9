"""The entry game's chapter of the report."""
