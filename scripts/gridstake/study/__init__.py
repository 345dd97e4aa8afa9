"""The study file's models, and the one home of every default. Private: see `gridstake.__all__`."""
