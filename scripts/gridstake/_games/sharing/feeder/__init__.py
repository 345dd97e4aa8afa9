"""Reading a distribution feeder."""
