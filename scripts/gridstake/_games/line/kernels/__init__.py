"""The compiled loops of the line game, and the code that prepares their arrays."""
