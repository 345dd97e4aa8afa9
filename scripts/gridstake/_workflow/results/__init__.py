"""Results folders, opened for reading."""
