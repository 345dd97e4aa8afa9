"""What rules and steps share, the registry of games, and the study as a whole."""
