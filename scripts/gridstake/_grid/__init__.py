"""The physics and money that games share."""
