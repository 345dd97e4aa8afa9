"""Self-build or lease: an operator sets tariffs and a rent, and users choose. Private: see `gridstake.__all__`."""
