"""Who builds what: responses and equilibria, on the grid and off it."""
