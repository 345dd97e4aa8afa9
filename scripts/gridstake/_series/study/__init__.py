"""The keys of a study that name its series."""
