"""The access game's chapter of the report."""
