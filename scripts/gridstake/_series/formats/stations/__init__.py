"""Weather stations and buoys."""
