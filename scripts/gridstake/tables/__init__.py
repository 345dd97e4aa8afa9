"""The one definition of each result table, and how tables are stored. Private: see `gridstake.__all__`."""
