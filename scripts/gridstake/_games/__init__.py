"""One folder for each game. The registry in `_workflow` lists them."""
