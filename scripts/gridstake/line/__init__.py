"""The line game: a leader builds a line, and local generators follow. Private: see `gridstake.__all__`."""
