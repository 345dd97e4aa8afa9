"""Where on the feeder the panels go."""
