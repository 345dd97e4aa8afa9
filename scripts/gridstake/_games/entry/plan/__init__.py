"""What is made of the equilibria once all are solved: bands, picks, ranges and the constraints that bind."""
