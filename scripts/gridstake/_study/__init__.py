"""The sections of a study that belong to no game."""
