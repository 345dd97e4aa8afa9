"""What the rules and steps share. Private: see `gridstake.__all__`."""
