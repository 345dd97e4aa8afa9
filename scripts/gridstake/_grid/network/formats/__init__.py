"""The files that a network model can come in. They are parsed as data, and nothing in them is run."""
