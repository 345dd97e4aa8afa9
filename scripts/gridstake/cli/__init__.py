"""The command line. Private: see `gridstake.__all__`."""
