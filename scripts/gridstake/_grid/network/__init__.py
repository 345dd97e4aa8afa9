"""A network model as a source of constraints. `grid.Grid` is the way in, and docs/network.md has the method."""
