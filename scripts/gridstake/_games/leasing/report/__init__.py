"""The leasing game's chapter of the report."""
