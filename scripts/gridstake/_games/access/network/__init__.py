"""A queue on a network model, and the headroom at each of its buses."""
