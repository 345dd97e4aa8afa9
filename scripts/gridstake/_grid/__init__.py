"""Plant, batteries and constraints, and who is cut under each access rule."""
