"""The access rules: who is curtailed when output exceeds what the network can take."""
