"""The compiled loops of the line game, and the code that prepares their arrays."""

BATCH = 16
"""Realisations that go through a kernel together, one in each vector lane."""
FEW_PAIRS = 3000
"""With more distinct pairs of outputs than this, it is quicker to bin hours by their ratio than to group them."""
MOST_KEPT_HOURS = 5_000_000
"""Of realisations that stay in memory while a plan is refined. Any more are drawn again."""
