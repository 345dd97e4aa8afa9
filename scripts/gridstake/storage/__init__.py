"""The storage game: a leader builds, then local generators and a battery compete. Private: see `gridstake.__all__`."""
