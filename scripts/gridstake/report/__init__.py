"""Charts and the page. Private: see `gridstake.__all__`."""
