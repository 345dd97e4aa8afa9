"""The chapters that belong to no game."""
